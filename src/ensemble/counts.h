/* How consecutive members ended, and what they cost. */
#ifndef CRK_CLI_TALLY_H
#define CRK_CLI_TALLY_H

#include "contrakt.h"

enum { OUTCOMES = CRK_OUTCOME_STEADY + 1, WARNINGS = CRK_WARNING_ROOM, EXAMPLES = 3 };

/* The members with one outcome or one warning. */
typedef struct ending {
    size_t count;
    size_t members[EXAMPLES]; /* the first ones */
    double reached[EXAMPLES];
} ending;

/* Starts as {0}. */
typedef struct tally {
    size_t members;
    int64_t steps;
    int64_t rejections;
    int64_t evaluations;
    int64_t iterations;
    ending ended[OUTCOMES];    /* but for CRK_OUTCOME_OK */
    size_t warned;             /* members with any warning */
    ending warnings[WARNINGS]; /* by the number of the warning's bit */
} tally;

/* Notes the outcomes and warnings of `count` members from number `first`. */
void tally_outcomes(tally *sums, const crk_results *results, size_t first, size_t count);

/* Adds the members that follow those of `sums`. */
void tally_append(tally *sums, const tally *next);

size_t tally_failed(const tally *sums);

static inline crk_warning warning_of_bit(int bit) {
    return (crk_warning)(1 << bit);
}

#endif
