/* What every rank of a run makes from the command line. Failures are printed. */
#ifndef CRK_CLI_JOB_H
#define CRK_CLI_JOB_H

#include "digest.h"
#include "settings.h"

/* Starts as {given}, and does not change once it is compiled. */
typedef struct job {
    settings *given; /* job_read sets its run.atols */
    crk_model *model;
    crk_members *members;
    double t0;
    double t1;
    double *times; /* [time_count] */
    size_t time_count;
    double *atols; /* [states] as given, or NULL */

    crk_contraction contraction;  /* its rate is NaN if the run uses none */
    crk_certificate *certificate; /* holds its weights */
    crk_solver_options options;
    crk_solver *solver;
    crk_report used;    /* the device, the method and the tolerances; no counts */
    double *used_atols; /* [states], as crk_run_atols gives them */
} job;

/* Reads the model and the members. */
bool job_read(job *run);

bool job_compile(job *run);

/* Whether the trajectories are written, or only a summary or a plot of them. */
bool wants_results(const settings *given);

bool job_open_digest(const job *run, bool writes, digest **opened);

void job_free(job *run);

#endif
