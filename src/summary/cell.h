/* All that a summary keeps of one variable at one time. */
#ifndef CRK_SUMMARY_CELL_H
#define CRK_SUMMARY_CELL_H

#include <string.h>

#include "contrakt/base.h"
#include "kernels/reductions/summary.h"

/* How many words a cell may have. */
typedef struct crk_allowance {
    size_t resolution; /* for a list, and for buckets as a rule */
    size_t most;       /* for buckets that would otherwise be wider than 1/128 of their values */
} crk_allowance;

/* Its buckets follow from its extent alone, and those of more values are unions of those of fewer.
 * That is why the order of values and merges leaves no trace. */
typedef struct crk_cell {
    crk_extent extent;
    crk_buckets buckets;
    crk_bits *words; /* [buckets.count]: counts, or the bits of the values in any order */
    size_t capacity;
    crk_bits digits[CRK_DIGITS];
} crk_cell;

static inline double crk_double_of(crk_bits bits) {
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* The bits of the least and the greatest magnitude with one sign, and whether there is any. */
typedef struct crk_extent_range {
    bool exists;
    crk_bits least;
    crk_bits most;
} crk_extent_range;

crk_extent_range crk_extent_side(const crk_extent *extent, int negative);

crk_buckets crk_buckets_for(const crk_extent *extent, crk_allowance allowance);

/* Frees a cell's words, if it has any, and leaves it empty. */
void crk_cell_clear(crk_cell *cell);

/* Adds up to CRK_BINADE_VALUES values, whose array it overwrites. `binades` [CRK_BINADES] is zero
 * before and after. */
crk_status crk_cell_add(crk_cell *cell, crk_allowance allowance, crk_bits *values, size_t count,
                        crk_binade *binades);

crk_status crk_cell_merge(crk_cell *cell, crk_allowance allowance, const crk_cell *other);

#endif
