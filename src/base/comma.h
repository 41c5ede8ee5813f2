/* Decimal commas, where a comma otherwise separates. */
#ifndef CRK_BASE_COMMA_H
#define CRK_BASE_COMMA_H

#include "contrakt/base.h"

/* Whether `comma` is between the digits of what could be one number, such as 0,5 but not k1,5 or
 * 1.5,2. Nothing before `start` is read. */
bool crk_comma_is_decimal(const char *start, const char *comma);

/* For such a comma: "'0,5' seems to have a decimal comma; write 0.5". The text lives to the end of
 * the full expression. */
typedef struct crk_comma_advice {
    char text[192];
} crk_comma_advice;

crk_comma_advice crk_comma_advise(const char *start, const char *comma);

#endif
