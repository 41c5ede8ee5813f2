/* Batches of any size that stand for a user's members. */
#ifndef CRK_TUNING_BATCH_H
#define CRK_TUNING_BATCH_H

#include "members/subset.h"

/* Takes `count` members at even distances, or all of them again and again. The caller frees the
 * batch whatever the status. */
crk_status crk_batch_make(const crk_members *all, size_t count, crk_subset *batch);

/* Gives members in which nothing varies random values near the model's, and says in words which. */
const char *crk_batch_vary(crk_members *members);

#endif
