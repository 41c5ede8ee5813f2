/* Stability on x' = lambda(t) x + g(t) with lambda < 0 (Bellen, Jackiewicz and Zennaro, section 4).
 * With X = diag(h lambda) at the stages and u' = b' (I - XA)^-1, a step gives R x + h u . g, where
 * R = 1 + u' X 1. Definitions 4.3 to 4.6 ask that R and u be at least 0: for b, and in a split
 * method also for the extension's weights at each node. */
#ifndef CRK_METHOD_ANALYSIS_RADII_H
#define CRK_METHOD_ANALYSIS_RADII_H

#include "method/method.h"

/* What holds up to this |h lambda| is taken to hold for all. */
#define CRK_FARTHEST 1e7L

/* How far below 0 h lambda can be if it is the same at all stages, and if it is not. */
long double crk_radius_af(const crk_method *method);
long double crk_radius_anf(const crk_method *method);

/* The least sum of u while each -h lambda is between `near` and `far`. NaN unless the conditions
 * hold for all those. */
long double crk_radius_least_gain(const crk_method *method, long double near, long double far);

#endif
