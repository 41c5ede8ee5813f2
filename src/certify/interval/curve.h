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

/* Any function of one argument but fabs, floor, lgamma and the ratios. */
crk_curve crk_curve_elementary(crk_function function, crk_interval x);

/* x^exponent as C's pow defines it, and its slope in x. */
crk_curve crk_curve_power(crk_interval x, crk_interval exponent);

#endif
