/* Numbers as text, the same in every locale. */
#ifndef CRK_BASE_NUMBER_H
#define CRK_BASE_NUMBER_H

#include <locale.h>
#include <stddef.h>

/* Room for any formatted number and its NUL. */
enum { CRK_NUMBER_BYTES = 32 };

/* The C locale, for uselocale. */
locale_t crk_number_locale(void);

/* strtod in the C locale. */
double crk_number_parse(const char *text, const char **end);

/* Writes the shortest text that reads back as `value` ("0.1", "3", "1e-07", "nan", "-inf") and a
 * NUL, and gives its length. */
size_t crk_number_format(double value, char out[CRK_NUMBER_BYTES]);
size_t crk_number_format_single(float value, char out[CRK_NUMBER_BYTES]);

/* For messages: crk_number_show(x).text lives to the end of the full expression. */
typedef struct crk_shown {
    char text[CRK_NUMBER_BYTES];
} crk_shown;

crk_shown crk_number_show(double value);

/* The same to six digits, for a number that was computed. */
crk_shown crk_number_round(double value);

#endif
