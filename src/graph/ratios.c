#include "graph/ratios.h"

/* In the order of crk_function. */
static const crk_ratio RATIOS[] = {
    {CRK_FUNCTION_expm1,
     12,
     {1, -1.0 / 2, 1.0 / 12, 0, -1.0 / 720, 0, 1.0 / 30240, 0, -1.0 / 1209600, 0, 1.0 / 47900160}},
    {CRK_FUNCTION_expm1,
     12,
     {1, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880,
      1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600}},
    {CRK_FUNCTION_sin,
     12,
     {1, 0, -1.0 / 6, 0, 1.0 / 120, 0, -1.0 / 5040, 0, 1.0 / 362880, 0, -1.0 / 39916800}},
    {CRK_FUNCTION_sinh,
     12,
     {1, 0, 1.0 / 6, 0, 1.0 / 120, 0, 1.0 / 5040, 0, 1.0 / 362880, 0, 1.0 / 39916800}},
    {CRK_FUNCTION_tanh,
     18,
     {1, 0, -1.0 / 3, 0, 2.0 / 15, 0, -17.0 / 315, 0, 62.0 / 2835, 0, -1382.0 / 155925, 0,
      21844.0 / 6081075, 0, -929569.0 / 638512875, 0, 6404582.0 / 10854718875}},
};

_Static_assert(sizeof RATIOS / sizeof *RATIOS == CRK_FUNCTION_COUNT - CRK_FUNCTION_bernoulli,
               "the ratios are the last functions");

const crk_ratio *crk_ratio_of(crk_function function) {
    return function >= CRK_FUNCTION_bernoulli && function < CRK_FUNCTION_COUNT
               ? &RATIOS[function - CRK_FUNCTION_bernoulli]
               : NULL;
}
