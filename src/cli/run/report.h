/* How a run went, told to people. */
#ifndef CRK_CLI_RUN_REPORT_H
#define CRK_CLI_RUN_REPORT_H

#include "job.h"

/* Prints the closing line, warnings and failures on standard error. */
void print_report(const job *run, const crk_ensemble *ensemble, const crk_report *totals);

#endif
