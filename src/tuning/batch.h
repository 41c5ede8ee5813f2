/* Batches of any size that stand for a user's members. */
#ifndef CRK_TUNING_BATCH_H
#define CRK_TUNING_BATCH_H

#include "../cli/members.h"

/* The user's members or, if nothing varies in those, random ones near the model's values. */
typedef struct population {
    const crk_model *model;
    const member_settings *given;
    crk_members *members;
    const char *made_up; /* in words, what was varied; NULL if they are the user's */
} population;

/* Prints what is wrong. The caller frees `members` in either case. */
bool population_gather(population *all);

typedef struct batch {
    crk_members *members;
    double *values; /* which they borrow */
} batch;

/* Takes `count` members at even distances, or the whole population again and again. Prints what is
 * wrong. The caller frees the batch in either case. */
bool batch_make(const population *all, size_t count, batch *made);

void batch_free(batch *made);

#endif
