/* The CSV of --summary. */
#ifndef CRK_RESULTS_SUMMARY_CSV_H
#define CRK_RESULTS_SUMMARY_CSV_H

#include "summary/variables.h"

/* Gives the text without its last line end, which the caller frees, or prints why it cannot. */
char *summary_table(const crk_summary *summary, const crk_model *model,
                    const column_choice *variables, const double *times, size_t time_count);

#endif
