/* How a run went, and the file that tells it to scripts. docs/files.md describes its keys. */
#ifndef CRK_ENSEMBLE_REPORT_H
#define CRK_ENSEMBLE_REPORT_H

#include <jansson.h>

#include "ensemble/rounds.h"

typedef struct crk_run_record {
    /* With those of the runs that this one resumes. */
    crk_counts sums;
    double solve_seconds; /* on the rank that took longest */
    double write_seconds;
    crk_rank_record *ranks; /* [rank_count] */
    size_t rank_count;
    json_t *computed_by; /* each release that had a part in the run, with its first member */
    crk_warned warned;
    /* Why the first member with each warning has it, and why the first that is not finite failed.
     * NULL where there is none, or that is not known. */
    char *warning_causes[CRK_WARNING_ROOM];
    char *not_finite_cause;
} crk_run_record;

/* Finds those causes, for which it runs the members again. */
void crk_run_record_explain(crk_run_record *record, const crk_setup *setup);

/* Fills the empty `text`, which the caller frees whatever the status. */
crk_status crk_run_record_json(const crk_run_record *record, const crk_setup *setup,
                               crk_text *text);

void crk_run_record_free(crk_run_record *record);

#endif
