/* The numbers of tableau files and of a method's options: fractions, roots and named constants. */
#ifndef CRK_METHOD_VALUE_H
#define CRK_METHOD_VALUE_H

#include "method/scanner.h"

/* Whether the name of a constant comes next. */
bool crk_scan_knows(const crk_scanner *scanner);

/* Reads one value. A sign with a space before it and none after begins the next. */
crk_status crk_scan_value(crk_scanner *scanner, long double *value);

/* Reads `name = value`. */
crk_status crk_scan_constant(crk_scanner *scanner);

#endif
