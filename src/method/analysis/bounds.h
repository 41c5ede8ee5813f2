/* The theorems that bound the contraction factor of one step. */
#ifndef CRK_METHOD_ANALYSIS_BOUNDS_H
#define CRK_METHOD_ANALYSIS_BOUNDS_H

#include "method/method.h"

/* The constants of a crk_factor_query times the step: 0 <= rate <= diagonal <= lipschitz, finite.
 */
typedef struct crk_scaled {
    long double rate;
    long double lipschitz;
    long double diagonal;
    crk_norm norm;
} crk_scaled;

typedef struct crk_bound {
    long double factor; /* NaN if a condition fails */
    char condition[200];
} crk_bound;

/* For an explicit tableau, in any norm. */
crk_bound crk_bound_stagewise(const crk_tableau *tableau, const crk_scaled *system);
crk_bound crk_bound_mean_value(const crk_tableau *tableau, const crk_scaled *system);

/* For the 2-norm. `tolerance` is that of algebraic stability. */
crk_bound crk_bound_euclidean(const crk_tableau *tableau, long double tolerance,
                              const crk_scaled *system);

/* For the 1-norm and the maximum norm. */
crk_bound crk_bound_polyhedral(const crk_tableau *tableau, const crk_scaled *system);

/* For a split method. */
crk_bound crk_bound_split(const crk_method *method, const crk_scaled *system);

crk_bound crk_bound_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
