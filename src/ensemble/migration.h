/* Going on from a state that another release wrote. The same command can have other facts there,
 * since a release has its own graph for a model and its own defaults. Failures are printed. */
#ifndef CRK_CLI_MIGRATION_H
#define CRK_CLI_MIGRATION_H

#include "checkpoint.h"
#include "facts.h"

/* What a later release needs to tell such differences from a change by the user, or NULL. */
json_t *job_origin(const job *run);

/* Gives the facts of `old` the values in `facts` wherever only the release makes them differ. */
bool migrate_facts(checkpoint *old, const job *run, const json_t *facts);

/* After a refusal, tells what to do if the release may be why the members differ. */
void explain_members(const checkpoint *old, const job *run, const json_t *facts);

#endif
