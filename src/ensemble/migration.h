/* Going on from a state that another release wrote. The same command can have other facts there,
 * since a release has its own graph for a model and its own defaults. */
#ifndef CRK_ENSEMBLE_MIGRATION_H
#define CRK_ENSEMBLE_MIGRATION_H

#include "ensemble/checkpoint.h"
#include "ensemble/facts.h"

/* What a later release needs to tell such differences from a change by the user, or NULL. */
json_t *crk_migration_origin(const crk_setup *setup);

/* Gives the facts of `old` the values in `facts` wherever only the release makes them differ. */
crk_status crk_migration_apply(crk_checkpoint *old, const crk_setup *setup, const json_t *facts);

/* Adds to the message of a refusal what to do if the release may be why the members differ. */
void crk_migration_explain(const crk_checkpoint *old, const crk_setup *setup, const json_t *facts);

#endif
