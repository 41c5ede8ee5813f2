/* Results as CSV, with one row for each member and saved time. */
#ifndef CRK_RESULTS_RESULT_CSV_H
#define CRK_RESULTS_RESULT_CSV_H

#include "results/result_format.h"

extern const crk_result_format crk_result_csv;

#endif
