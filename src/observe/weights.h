/* The weights of a norm. */
#ifndef CRK_OBSERVE_WEIGHTS_H
#define CRK_OBSERVE_WEIGHTS_H

#include "contrakt/observe.h"

/* Checks all about the norm but whether its matrix is positive definite. */
crk_status crk_weights_check(const crk_model *model, const crk_observe_options *options);

/* Writes the upper triangles of R and R^-1, by columns, where R'R is `matrix`. The rest of both
 * must be zeros. `condition` is how much R magnifies rounding, whatever the states' units. */
crk_status crk_weights_factor(const crk_model *model, const double *matrix, double *root,
                              double *inverse, double *condition);

#endif
