/* The answer of contrakt bench, as a table or as JSON. */
#ifndef CRK_CLI_BENCH_REPORT_H
#define CRK_CLI_BENCH_REPORT_H

#include "contrakt.h"

typedef struct bench_report {
    double accuracy;
    crk_tuning *tuning;
    crk_tuning_report found;
} bench_report;

void bench_print_text(const bench_report *report);

/* Prints an error if memory runs out. */
bool bench_print_json(const bench_report *report);

#endif
