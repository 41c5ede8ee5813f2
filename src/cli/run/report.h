/* How a run went, told to people and to scripts. */
#ifndef CRK_CLI_ACCOUNT_H
#define CRK_CLI_ACCOUNT_H

#include <jansson.h>

#include "rounds.h"

typedef struct account {
    const job *run;
    /* With those of the runs that this one resumes. */
    tally sums;
    double solve_seconds; /* on the rank that took longest */
    double write_seconds;
    rank_record *ranks; /* [rank_count] */
    size_t rank_count;
    json_t *computed_by; /* each release that had a part in the run, with its first member */
    warned_list warned;
    /* Why the first member with each warning has it, and why the first that is not finite failed.
     * NULL where there is none, or that is not known. */
    char *warning_causes[WARNINGS];
    char *not_finite_cause;
} account;

/* Finds those causes, for which it runs the members again. */
void account_explain(account *books);

void account_free(account *books);

/* Prints the closing line, warnings and failures on standard error. */
void account_print(const account *books);

/* The text of --report, which the caller frees. NULL if memory runs out. */
char *account_json(const account *books);

#endif
