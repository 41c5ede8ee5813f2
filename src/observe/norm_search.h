/* Finds the largest 2-norms among a member's samples, with few eigenvalue problems. A sample is
 * passed over if a Cholesky factorisation, which is many times cheaper, shows it to be below the
 * largest so far. */
#ifndef CRK_OBSERVE_NORM_SEARCH_H
#define CRK_OBSERVE_NORM_SEARCH_H

#include "kernels/reductions/observe.h"

#include "contrakt/base.h"

/* Starts as {0}, and is for one thread. */
typedef struct crk_norm_search {
    const crk_sample_layout *layout;
    double *b; /* [states][states], as is the next */
    double *symmetric;
    double *eigenvalues; /* [states], and then LAPACK's workspace */

    /* The samples in hand. */
    const double *samples;
    crk_measure *measures;
    unsigned count;
    unsigned visits;
    unsigned cursor;
    crk_measure largest;
    unsigned worst;
} crk_norm_search;

/* The caller frees the search whatever the status. */
crk_status crk_norm_search_make(crk_norm_search *search, const crk_sample_layout *layout);
void crk_norm_search_free(crk_norm_search *search);

/* Takes the next samples, which were all reached. `measures` is [count]. */
void crk_norm_search_begin(crk_norm_search *search, const double *samples, unsigned count,
                           crk_measure *measures);

static inline bool crk_norm_search_is_done(const crk_norm_search *search) {
    return search->visits == search->count;
}

/* Sets the measure of one more sample. A number that cannot be the largest is left too low. */
void crk_norm_search_step(crk_norm_search *search);

#endif
