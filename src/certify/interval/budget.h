/* The work that a proof has done, and its temporary arrays. Budgets count work and not time, so
 * that a verdict does not depend on the machine's load. */
#ifndef CRK_CERTIFY_INTERVAL_BUDGET_H
#define CRK_CERTIFY_INTERVAL_BUDGET_H

#include "base/clock.h"
#include "base/list.h"

typedef struct crk_budget {
    double work;       /* in units of roughly a nanosecond */
    crk_status status; /* once it is an error, no result counts */
    crk_watch watch;
    CRK_LIST(void *) arrays;
} crk_budget;

/* An array of zeros that lasts until it is released, or NULL after a failure. */
void *crk_budget_allocate(crk_budget *budget, size_t count, size_t size);

/* Frees all but the first `kept` arrays. */
void crk_budget_release(crk_budget *budget, size_t kept);

/* False after a failure, or if the caller has asked to stop. */
bool crk_budget_goes_on(crk_budget *budget);

void crk_budget_free(crk_budget *budget);

#endif
