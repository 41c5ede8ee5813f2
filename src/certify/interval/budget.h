/* The work that a proof has done, and its temporary arrays. Budgets count work and not time, so
 * that a verdict does not depend on the machine's load. */
#ifndef CRK_CERTIFY_INTERVAL_BUDGET_H
#define CRK_CERTIFY_INTERVAL_BUDGET_H

#include "base/clock.h"
#include "base/list.h"

typedef struct crk_meter {
    double work;       /* in units of roughly a nanosecond */
    crk_status status; /* once it is an error, no result counts */
    crk_watch watch;
    CRK_LIST(void *) loans;
} crk_meter;

/* An array of zeros that lasts until it is returned, or NULL after a failure. */
void *crk_meter_borrow(crk_meter *meter, size_t count, size_t size);

/* Frees the arrays that were borrowed since there were `kept` loans. */
void crk_meter_return(crk_meter *meter, size_t kept);

/* False after a failure, or if the caller has asked to stop. */
bool crk_meter_goes_on(crk_meter *meter);

void crk_meter_free(crk_meter *meter);

#endif
