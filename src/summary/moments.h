/* The mean and the deviation from exact sums. All that can cancel is done in integers. */
#ifndef CRK_SUMMARY_MOMENTS_H
#define CRK_SUMMARY_MOMENTS_H

#include <stdbool.h>

#include "kernels/reductions/summary.h"

/* Leaves 32 bits in each of `digits` [CRK_DIGITS]; a negative sum is in two's complement. */
void crk_digits_carry(crk_bits *digits);

/* Of `count` values, at least one, whose sums are in `digits`. */
void crk_digits_moments(const crk_bits *digits, crk_bits count, double *mean, double *deviation);

#endif
