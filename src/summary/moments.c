#include "summary/moments.h"

#include <math.h>

enum { DIGIT_BITS = 32, LEAST_EXPONENT = -1074 };

/* Enough for the count times the sum of squares, and for the square of the sum. */
enum { PRODUCT_DIGITS = 2 * CRK_SUM_DIGITS };

static const crk_bits DIGIT_MASK = 0xffffffff;

static void carry(crk_bits *digits, int count) {
    long long carried = 0;
    for (int i = 0; i < count; i++) {
        const crk_bits total = digits[i] + (crk_bits)carried;
        digits[i] = total & DIGIT_MASK;
        carried = (long long)total >> DIGIT_BITS;
    }
}

void crk_digits_carry(crk_bits *digits) {
    carry(digits, CRK_SUM_DIGITS);
    carry(digits + CRK_SUM_DIGITS, CRK_SQUARE_DIGITS);
}

/* Adds or subtracts digits * factor * 2^(32 place). */
static void add_multiple(crk_bits *total, const crk_bits *digits, int count, crk_bits factor,
                         int place, bool negative) {
    for (int i = 0; i < count && factor != 0; i++) {
        crk_deposit(total, digits[i] * factor, DIGIT_BITS * (place + i), negative);
    }
}

/* A long double has the range for any such number, and 11 bits or more to spare. */
static long double value_of(const crk_bits *digits, int count) {
    long double value = 0;
    for (int i = count - 1; i >= 0; i--) {
        value = value * 0x1p32L + (long double)digits[i];
    }
    return value;
}

void crk_digits_moments(const crk_bits *digits, crk_bits count, double *mean, double *deviation) {
    const long double n = (long double)count;
    const bool negative = digits[CRK_SUM_DIGITS - 1] != 0;
    crk_bits sum[CRK_SUM_DIGITS];
    for (int i = 0; i < CRK_SUM_DIGITS; i++) {
        sum[i] = negative ? 0 - digits[i] : digits[i];
    }
    carry(sum, CRK_SUM_DIGITS);
    const double size = (double)ldexpl(value_of(sum, CRK_SUM_DIGITS) / n, LEAST_EXPONENT);
    *mean = negative ? -size : size;

    /* n (n - 1) variance = n sum(x^2) - sum(x)^2 */
    const crk_bits *squares = digits + CRK_SUM_DIGITS;
    crk_bits spread[PRODUCT_DIGITS] = {0};
    add_multiple(spread, squares, CRK_SQUARE_DIGITS, count & DIGIT_MASK, 0, false);
    add_multiple(spread, squares, CRK_SQUARE_DIGITS, count >> DIGIT_BITS, 1, false);
    for (int i = 0; i < CRK_SUM_DIGITS; i++) {
        add_multiple(spread, sum, CRK_SUM_DIGITS, sum[i], i, true);
    }
    carry(spread, PRODUCT_DIGITS);
    *deviation = count > 1 ? (double)ldexpl(sqrtl(value_of(spread, PRODUCT_DIGITS) / (n * (n - 1))),
                                            LEAST_EXPONENT)
                           : NAN;
}
