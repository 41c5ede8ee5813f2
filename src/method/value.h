/* The numbers of tableau files and of a method's options: fractions, roots and named constants. */
#ifndef CRK_METHOD_VALUE_H
#define CRK_METHOD_VALUE_H

#include "contrakt/base.h"

enum { CRK_MAX_CONSTANTS = 64 };

typedef struct crk_constant {
    const char *name; /* borrowed, with no NUL */
    size_t length;
    long double value;
} crk_constant;

/* A place in UTF-8 text that ends in a NUL. Starts with only `at` set. */
typedef struct crk_scanner {
    const char *at; /* after a failure, the place of the fault */
    crk_constant constants[CRK_MAX_CONSTANTS];
    int constant_count;
    int depth;
    /* The sum of half the last places of the decimals that look rounded. Readers reset it. */
    long double rounding;
    /* Where the last value had a minus between spaces and plain numbers, or NULL. That may have
     * been meant as two values. */
    const char *loose_minus;
} crk_scanner;

/* Moves past spaces and tabs, and tells whether there were any. */
bool crk_scan_blanks(crk_scanner *scanner);

/* Moves past `text` if it comes next. */
bool crk_scan_take(crk_scanner *scanner, const char *text);

/* The length of the name that comes next, 0 if none does. */
size_t crk_scan_name(const crk_scanner *scanner);

/* Whether the name of a constant comes next. */
bool crk_scan_knows(const crk_scanner *scanner);

/* Moves past the name `word` if it comes next, in either case. */
bool crk_scan_word(crk_scanner *scanner, const char *word);

/* Reads one value. A sign with a space before it and none after begins the next. The messages of
 * these three have no place in them. */
crk_status crk_scan_value(crk_scanner *scanner, long double *value);

/* Reads `name = value`. */
crk_status crk_scan_constant(crk_scanner *scanner);

/* Fails with "expected WHAT, not" what comes next. */
crk_status crk_scan_expected(const crk_scanner *scanner, const char *what);

#endif
