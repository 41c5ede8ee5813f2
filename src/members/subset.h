/* Some members of an ensemble, as members of their own. */
#ifndef CRK_MEMBERS_SUBSET_H
#define CRK_MEMBERS_SUBSET_H

#include "contrakt/members.h"

/* Starts as {0}. */
typedef struct crk_subset {
    crk_members *members;
    double *values; /* which they borrow */
} crk_subset;

/* Gives the number among all members of the one that comes at `index`. Numbers may repeat. */
typedef size_t crk_pick_callback(const void *context, size_t index);

/* The caller frees the subset whatever the status. */
crk_status crk_subset_make(const crk_members *all, size_t count, crk_pick_callback *pick,
                           const void *context, crk_subset *subset);

void crk_subset_free(crk_subset *subset);

#endif
