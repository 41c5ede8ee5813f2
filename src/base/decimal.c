/* The Schubfach method of R. Giulietti. The numbers that round to a value form an interval. Scaled
 * by a power of ten so that it is between 1 and 10 wide, it holds at most one multiple of ten,
 * which is then the shortest decimal, and otherwise an integer next to the value. */
#include "base/decimal.h"

#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

__extension__ typedef unsigned __int128 wide;

enum {
    LEAST_POWER = -292,
    GREATEST_POWER = 324,
    GREATEST_EXACT_POWER = 55, /* 5^55 < 2^128 */
    LIMBS = 20                 /* room for 10^324 * 2^128 and for 10^292 * 2^128 */
};

/* The leading 128 bits of each power of ten, rounded up. */
static wide powers[GREATEST_POWER - LEAST_POWER + 1];
static pthread_once_t powers_once = PTHREAD_ONCE_INIT;

static wide leading_bits(const uint64_t limbs[LIMBS]) {
    size_t top = LIMBS - 1;
    while (top > 2 && limbs[top] == 0) {
        top--;
    }
    const int shift = __builtin_clzll(limbs[top]);
    const wide high = (wide)limbs[top] << 64 | limbs[top - 1];
    return high << shift | (wide)limbs[top - 2] >> (64 - shift);
}

static void multiply_by_ten(uint64_t limbs[LIMBS]) {
    wide carry = 0;
    for (size_t i = 0; i < LIMBS; i++) {
        carry += (wide)limbs[i] * 10;
        limbs[i] = (uint64_t)carry;
        carry >>= 64;
    }
}

static void divide_by_ten(uint64_t limbs[LIMBS]) {
    wide rest = 0;
    for (size_t i = LIMBS; i-- > 0;) {
        rest = rest << 64 | limbs[i];
        limbs[i] = (uint64_t)(rest / 10);
        rest %= 10;
    }
}

static void compute_powers(void) {
    uint64_t rising[LIMBS] = {[2] = 1};
    for (int power = 0; power <= GREATEST_POWER; power++) {
        powers[power - LEAST_POWER] = leading_bits(rising) + (power > GREATEST_EXACT_POWER);
        multiply_by_ten(rising);
    }
    uint64_t falling[LIMBS] = {[LIMBS - 1] = 1};
    for (int power = -1; power >= LEAST_POWER; power--) {
        divide_by_ten(falling);
        powers[power - LEAST_POWER] = leading_bits(falling) + 1;
    }
}

/* power * factor / 2^128, made odd if it is no integer, so that comparing it with an even number
 * is exact. A remainder in the last place comes from rounding the power up. */
static uint64_t scale(wide power, uint64_t factor) {
    const wide product = (power >> 64) * factor + ((wide)(uint64_t)power * factor >> 64);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

crk_decimal crk_decimal_shortest(uint64_t bits, int fraction_bits, int bias) {
    (void)pthread_once(&powers_once, compute_powers);
    const uint64_t hidden = (uint64_t)1 << fraction_bits;
    const uint64_t fraction = bits & (hidden - 1);
    const int biased = (int)(bits >> fraction_bits);
    const uint64_t significand = biased > 0 ? hidden | fraction : fraction;
    const int binary = (biased > 0 ? biased : 1) - bias - fraction_bits;
    /* The neighbour below a power of two is half as far away as the one above. */
    const bool lopsided = fraction == 0 && biased > 1;

    /* The constants are log10(2), log10(4/3) and log2(10) in fixed point. */
    const int exponent = (binary * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    const int shift = binary + (-exponent * 1741647 >> 19) + 1;
    const wide power = powers[-exponent - LEAST_POWER];

    /* In quarters. Ties round to even, so an odd significand does not own its interval's ends. */
    const uint64_t odd = significand & 1;
    const uint64_t low = scale(power, (4 * significand - 2 + lopsided) << shift) + odd;
    const uint64_t value = scale(power, 4 * significand << shift);
    const uint64_t high = scale(power, (4 * significand + 2) << shift) - odd;

    const uint64_t units = value / 4;
    const uint64_t tens = units / 10;
    const bool ten_above = 40 * (tens + 1) <= high;
    if (tens > 0 && (low <= 40 * tens || ten_above)) {
        return (crk_decimal){tens + ten_above, exponent + 1};
    }
    const bool below = low <= 4 * units;
    const bool above = 4 * (units + 1) <= high;
    const bool nearer_above = value + (units & 1) > 4 * units + 2;
    return (crk_decimal){units + (below == above ? nearer_above : above), exponent};
}

/* 10^k is 5^k * 2^k. A product with 5^k is exact in 128 bits. A quotient has 63 bits or more, and
 * its last one is set if there is a remainder, so that it is never taken for a tie. Either is then
 * rounded once. */
double crk_decimal_nearest(crk_decimal decimal) {
    if (decimal.digits == 0) {
        return 0;
    }
    uint64_t fives = 1;
    uint64_t square = 5;
    for (int rest = abs(decimal.exponent); rest > 0; rest /= 2) {
        fives *= rest % 2 == 1 ? square : 1;
        square *= square;
    }
    if (decimal.exponent >= 0) {
        return (double)((wide)decimal.digits * fives) * (double)(1 << decimal.exponent);
    }
    const int shift = __builtin_clzll(decimal.digits) + 63 - __builtin_clzll(fives);
    const wide scaled = (wide)decimal.digits << shift;
    const uint64_t quotient = (uint64_t)(scaled / fives);
    return ldexp((double)(quotient | ((wide)quotient * fives != scaled)), decimal.exponent - shift);
}
