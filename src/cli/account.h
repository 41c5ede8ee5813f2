/* How a run went, told to people and to scripts. */
#ifndef CRK_CLI_ACCOUNT_H
#define CRK_CLI_ACCOUNT_H

#include "rounds.h"

typedef struct account {
    const job *run;
    /* With those of the runs that this one resumes. */
    tally sums;
    double solve_seconds; /* on the rank that took longest */
    double write_seconds;
    rank_record *ranks; /* [rank_count] */
    size_t rank_count;
} account;

/* Prints warnings, the closing line and failures on standard error. */
void account_print(const account *books);

/* The text of --report, which the caller frees. NULL if memory runs out. */
char *account_json(const account *books);

#endif
