/* Exact conversions between decimals and binary floating-point numbers. */
#ifndef CRK_BASE_DECIMAL_H
#define CRK_BASE_DECIMAL_H

#include <stdint.h>

/* digits * 10^exponent. The digits may end in zeros. */
typedef struct crk_decimal {
    uint64_t digits;
    int exponent;
} crk_decimal;

/* Converts the IEEE 754 `bits` of a finite, positive float or double, whose fraction field has
 * `fraction_bits` bits and whose exponent has the bias `bias`. Of several shortest decimals it
 * gives the nearest. */
crk_decimal crk_decimal_shortest(uint64_t bits, int fraction_bits, int bias);

/* 5^27 fits in 63 bits. */
enum { CRK_DECIMAL_MOST_EXPONENT = 27 };

/* The nearest double, with ties to even, for an exponent of at most that size. */
double crk_decimal_nearest(crk_decimal decimal);

#endif
