/* Diagonal weights, in any norm. */
#ifndef CRK_CERTIFY_PERRON_H
#define CRK_CERTIFY_PERRON_H

#include "certify/fit.h"

/* Diagonal weights from the Perron vectors of a Metzler majorant. False if that is not stable. The
 * caller frees the weights in either case. */
bool crk_fit_diagonal(crk_budget *budget, const crk_jacobians *all, crk_norm norm,
                      crk_weights *weights);

#endif
