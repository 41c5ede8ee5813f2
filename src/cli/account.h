/* How a run went, told to people and to scripts. */
#ifndef CRK_CLI_ACCOUNT_H
#define CRK_CLI_ACCOUNT_H

#include "settings.h"

enum { OUTCOMES = CRK_OUTCOME_CHATTERING + 1, EXAMPLES = 3 };

/* The members that failed for one reason. */
typedef struct failures {
    size_t count;
    size_t members[EXAMPLES]; /* the first ones */
    double reached[EXAMPLES];
} failures;

typedef struct account {
    crk_report totals;
    double t0;
    double t1;
    size_t time_count;
    double write_seconds;
    failures failed[OUTCOMES];
} account;

void account_add(account *run, const crk_chunk *chunk);

/* Prints warnings, the closing line and failures on standard error. */
void account_print(const account *run, const settings *given, const crk_members *members);

/* The text of --report, which the caller frees. NULL if memory runs out. */
char *account_json(const account *run);

#endif
