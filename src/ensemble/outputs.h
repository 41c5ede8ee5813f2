/* All that a run writes, which is on rank 0. */
#ifndef CRK_ENSEMBLE_OUTPUTS_H
#define CRK_ENSEMBLE_OUTPUTS_H

#include "base/atomic_file.h"
#include "ensemble/checkpoint.h"
#include "ensemble/report.h"
#include "ensemble/unfinished.h"

/* Starts as {setup}. */
typedef struct crk_outputs {
    const crk_setup *setup;
    crk_writer *writer; /* NULL unless the run wants results */
    crk_reducer *reducer;
    crk_output *report;
    crk_run_record record;

    crk_unfinished place;    /* not held if the run cannot be resumed */
    crk_checkpoint leftover; /* of an earlier run, until this one begins */
    json_t *facts;           /* NULL if neither a state nor other ranks need them */
    bool in_step;            /* the run has begun, and the reducer has just the record's members */
    size_t saved;            /* members in this run's state */
    double save_due;
} crk_outputs;

/* Checks that everything can be written, and changes no file. It follows crk_resume_claim. */
crk_status crk_outputs_open(crk_outputs *files);

/* Adds the next piece. */
crk_status crk_outputs_take(crk_outputs *files, const crk_text *solved);

/* Once there is every member. Nothing is replaced before everything is written. */
crk_status crk_outputs_commit(crk_outputs *files);

void crk_outputs_free(crk_outputs *files);

#endif
