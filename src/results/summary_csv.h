/* A summary as CSV. */
#ifndef CRK_RESULTS_SUMMARY_CSV_H
#define CRK_RESULTS_SUMMARY_CSV_H

#include "base/text.h"
#include "contrakt/summary.h"
#include "solve/plan.h"
#include "summary/variables.h"

/* Appends the table without its last line end, and counts the rows in which a quantile is uncertain
 * by over 1%. */
crk_status crk_summary_csv(const crk_summary *summary, const crk_model *model,
                           const crk_variables *variables, const crk_plan *plan, crk_text *text,
                           size_t *coarse_rows);

#endif
