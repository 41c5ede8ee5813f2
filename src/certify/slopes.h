/* A bound in the 2-norm that knows which entries of a Jacobian share a slope. */
#ifndef CRK_CERTIFY_SLOPES_H
#define CRK_CERTIFY_SLOPES_H

#include "certify/tape/enclosure.h"
#include "certify/weights.h"

/* Bounds the norm, or else the logarithmic norm, of left J right^-1 for an enclosure that is
 * focused on CRK_ALL and evaluated. Infinite if it does not apply. */
double crk_bound_by_slopes(crk_enclosure *enclosure, const crk_weights *left,
                           const crk_weights *right, bool of_norm);

#endif
