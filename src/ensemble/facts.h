/* The facts that must agree between the ranks of a run, and between its parts. */
#ifndef CRK_CLI_FACTS_H
#define CRK_CLI_FACTS_H

#include <jansson.h>

#include "job.h"

/* All that decides what the compiled job writes, as an object of strings, or NULL. */
json_t *job_facts(const job *run);

enum { CHANGES_BYTES = 1024 };

/* Says how `now` differs from `before`, as in "members; rtol (0.001 in place of 1e-06)". The text
 * is empty if they agree, and is cut to fit. */
void facts_compare(json_t *before, json_t *now, char *text, size_t size);

/* The value of one, or "" if it is not there. */
const char *fact_of(const json_t *facts, const char *name);

#endif
