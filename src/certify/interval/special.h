/* Curves of lgamma and the ratios, which are built on those of the elementary functions. */
#ifndef CRK_CERTIFY_INTERVAL_SPECIAL_H
#define CRK_CERTIFY_INTERVAL_SPECIAL_H

#include "certify/interval/curve.h"

/* Any function of one argument but fabs and floor. */
crk_curve crk_curve_of(crk_function function, crk_interval x);

#endif
