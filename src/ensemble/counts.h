/* How consecutive members ended, and what they cost. */
#ifndef CRK_ENSEMBLE_COUNTS_H
#define CRK_ENSEMBLE_COUNTS_H

#include "contrakt/ensemble.h"

enum { CRK_OUTCOMES = CRK_OUTCOME_STEADY + 1 };

/* The members with one outcome or one warning. */
typedef struct crk_examples {
    size_t count;
    size_t members[CRK_EXAMPLES]; /* the first ones */
    double reached[CRK_EXAMPLES];
} crk_examples;

/* Starts as {0}. */
typedef struct crk_counts {
    size_t members;
    int64_t steps;
    int64_t rejections;
    int64_t evaluations;
    int64_t iterations;
    crk_examples ended[CRK_OUTCOMES];        /* but for CRK_OUTCOME_OK */
    size_t warned;                           /* members with any warning */
    crk_examples warnings[CRK_WARNING_ROOM]; /* by the number of the warning's bit */
} crk_counts;

/* Notes the outcomes and warnings of `count` members from number `first`. */
void crk_counts_add(crk_counts *sums, const crk_results *results, size_t first, size_t count);

/* Adds the members that follow those of `sums`. */
void crk_counts_append(crk_counts *sums, const crk_counts *next);

size_t crk_counts_failed(const crk_counts *sums);

static inline crk_warning crk_warning_of_bit(int bit) {
    return (crk_warning)(1 << bit);
}

#endif
