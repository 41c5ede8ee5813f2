/* Moving through a line of a tableau file, or a method's options. Messages have no place in them.
 */
#ifndef CRK_METHOD_SCANNER_H
#define CRK_METHOD_SCANNER_H

#include "base/ascii.h"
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

/* Moves past the name `word` if it comes next, in either case. */
bool crk_scan_word(crk_scanner *scanner, const char *word);

/* Fails with "expected WHAT, not" what comes next. */
crk_status crk_scan_expected(const crk_scanner *scanner, const char *what);

bool crk_is_blank(char letter);

/* How much of a text of this length a message shows. */
int crk_scan_shown(size_t length);

#endif
