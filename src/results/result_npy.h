/* Results as a .npy array of members x times x variables. */
#ifndef CRK_RESULTS_RESULT_NPY_H
#define CRK_RESULTS_RESULT_NPY_H

#include "results/result_format.h"

extern const crk_result_format crk_result_npy;

#endif
