/* All that a run writes, which is on rank 0. Failures are printed. */
#ifndef CRK_CLI_OUTPUTS_H
#define CRK_CLI_OUTPUTS_H

#include "account.h"
#include "checkpoint.h"
#include "draft.h"
#include "unfinished.h"

/* Starts as {0}. */
typedef struct outputs {
    const job *run;
    crk_writer *writer; /* NULL unless the run wants results */
    digest *digest;
    draft report;
    account account;
    bool may_reach_terminal; /* the results, directly or through a pipe */

    unfinished place;    /* not held if the run cannot be resumed */
    checkpoint leftover; /* of an earlier run, until this one begins */
    json_t *facts;       /* NULL if neither a state nor other ranks need them */
    bool in_step;        /* the run has begun, and the digest has just the account's members */
    size_t saved;        /* members in this run's state */
    double save_due;
} outputs;

/* Checks that everything can be written, and changes no file. */
bool outputs_open(outputs *files, const job *run, size_t ranks);

/* Adds the next piece. */
bool outputs_take(outputs *files, const buffer *solved);

/* Once there is every member. Nothing is replaced before everything is written. */
bool outputs_commit(outputs *files);

void outputs_free(outputs *files);

/* The rest is in resume.c. */

/* The time between two states. */
double checkpoint_seconds(const settings *given);

/* Takes the folder if the run can be resumed, and looks at what an earlier run has left there. */
bool outputs_claim(outputs *files);

/* Goes on from that, or drops it. */
bool outputs_begin(outputs *files);

bool outputs_save_if_due(outputs *files);

/* Saves what it can of a run that has failed or was interrupted, and says how to go on. */
void outputs_suspend(outputs *files);

#endif
