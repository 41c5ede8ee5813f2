/* The facts that must agree between the ranks of a run, and between its parts. */
#ifndef CRK_ENSEMBLE_FACTS_H
#define CRK_ENSEMBLE_FACTS_H

#include <jansson.h>

#include "ensemble/setup.h"

/* All that decides what the run writes, as an object of strings. The caller frees it whatever the
 * status. */
crk_status crk_facts_gather(const crk_setup *setup, json_t **facts);

enum { CRK_CHANGES_BYTES = 1024 };

/* Says how `now` differs from `before`, as in "members; rtol (0.001 in place of 1e-06)". The text
 * is empty if they agree, and is cut to fit. */
void crk_facts_compare(json_t *before, json_t *now, char text[CRK_CHANGES_BYTES]);

/* The value of one, or "" if it is not there. */
const char *crk_fact(const json_t *facts, const char *name);

#endif
