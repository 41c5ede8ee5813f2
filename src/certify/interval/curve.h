/* The range of a function of one variable over an interval, and the range of its slope. */
#ifndef CRK_CERTIFY_INTERVAL_CURVE_H
#define CRK_CERTIFY_INTERVAL_CURVE_H

#include "certify/interval/interval.h"
#include "graph/activation.h"

/* Bits: what may keep a formula from being a continuous function with a slope. */
enum { CRK_FLAW_DOMAIN = 1, CRK_FLAW_JUMP = 2 };

typedef struct crk_curve {
    crk_interval value;
    crk_interval slope; /* at a kink, both sides' */
    unsigned flaws;
    bool steep; /* defined, but the slope is not, as for sqrt at 0 */
} crk_curve;

/* For a function that may be undefined. */
crk_curve crk_curve_undefined(void);

/* Encloses the number that the C library gave as y. */
crk_interval crk_library_value(double y);

/* Any function of one argument but fabs and floor. */
crk_curve crk_curve_of(crk_function function, crk_interval x);

/* Its parts in ratios.c and gamma.c. */
crk_curve crk_curve_ratio(crk_function function, crk_interval x);
crk_curve crk_curve_lgamma(crk_interval x);

/* x^exponent as C's pow defines it, and its slope in x. */
crk_curve crk_curve_power(crk_interval x, crk_interval exponent);

/* x^m / (c + k x^n), as in the laws of Michaelis and Menten and of Hill, and its slope in x. A
 * negative m stands for n. */
crk_curve crk_curve_saturation(crk_interval x, int32_t m, crk_interval c, crk_interval k,
                               crk_interval n);

/* CRK_SIGMOID, CRK_SILU, CRK_ELU, CRK_SOFTPLUS or CRK_GELU. */
crk_curve crk_curve_activation(crk_activation activation, crk_interval x);

/* CRK_OP_FIND. If `strict`, a knot at the low end of x counts both ways. */
crk_interval crk_series_find(const crk_series *knots, crk_interval x, bool strict);

/* CRK_OP_ENTRY. */
crk_interval crk_series_entries(const crk_series *series, crk_interval places);

/* The piecewise polynomial whose `terms` series of coefficients follow its knots, in powers of the
 * distance from a piece's knot. */
crk_curve crk_curve_spline(const crk_series *knots, int32_t terms, crk_interval x, bool strict);

#endif
