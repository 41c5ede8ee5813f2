/* Before a run, each rank shows rank 0 that it would compute the same. Failures are printed. */
#ifndef CRK_CLI_GREETING_H
#define CRK_CLI_GREETING_H

#include "facts.h"
#include "ranks.h"

bool greeting_send(const cluster *group, const job *run);

/* Fills `records` [ranks], and refuses a rank whose facts are not `facts`. Those may be NULL if
 * there is no other rank. */
bool greetings_gather(cluster *group, const job *run, json_t *facts, rank_record *records);

#endif
