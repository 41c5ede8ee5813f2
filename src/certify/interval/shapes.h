/* Curves of saturating rates and of activations. */
#ifndef CRK_CERTIFY_INTERVAL_SHAPES_H
#define CRK_CERTIFY_INTERVAL_SHAPES_H

#include "certify/interval/curve.h"

/* x^m / (c + k x^n), as in the laws of Michaelis and Menten and of Hill, and its slope in x. A
 * negative m stands for n. */
crk_curve crk_curve_saturation(crk_interval x, int32_t m, crk_interval c, crk_interval k,
                               crk_interval n);

/* CRK_SIGMOID, CRK_SILU, CRK_ELU, CRK_SOFTPLUS or CRK_GELU. */
crk_curve crk_curve_activation(crk_activation activation, crk_interval x);

#endif
