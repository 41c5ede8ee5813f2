/* What every rank of a run makes from the command line. Failures are printed. */
#ifndef CRK_CLI_RUN_JOB_H
#define CRK_CLI_RUN_JOB_H

#include "../flags/settings.h"

/* Starts as {given}, and must not move. */
typedef struct job {
    settings given; /* a copy, which points to what follows */
    crk_model *model;
    crk_members *members;
    double *atols;                /* [states] as given, or NULL */
    crk_contraction contraction;  /* its rate is NaN if the run uses none */
    crk_certificate *certificate; /* holds its weights */
    crk_solver_options options;
    crk_solver *solver;
} job;

/* Reads the model and the members, and sets the solver's options. */
bool job_read(job *run);

/* Finds the contraction rate, and makes the solver. */
bool job_compile(job *run);

void job_free(job *run);

#endif
