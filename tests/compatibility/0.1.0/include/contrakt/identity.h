/* What is needed to do a run in pieces, at different times or on different machines. */
#ifndef CONTRAKT_IDENTITY_H
#define CONTRAKT_IDENTITY_H

#include "run.h"

CRK_BEGIN_DECLARATIONS

/* All that decides the bits of a run's results, as named facts. Files count by their content, and
 * options by the values in effect. Threads and the range of members are left out. */
typedef struct crk_identity crk_identity;

/* `options` are those that the solver was made with; they and `run` may be NULL. This reads the
 * members' whole table, none of which may be on a GPU. */
CRK_API crk_status crk_identity_create(const crk_solver *solver, const crk_solver_options *options,
                                       const crk_members *members, const crk_run_options *run,
                                       crk_identity **identity);

CRK_API void crk_identity_free(crk_identity *identity);

/* The name of fact number `index`, such as "rtol", or NULL past the last one. Its `value` is a line
 * of text, or '#' and a hash. The first fact is "release"; the others can be compared only between
 * identities that agree in it. */
CRK_API const char *crk_identity_fact(const crk_identity *identity, size_t index,
                                      const char **value);

/* How many members a solver that was made with `options` integrates at once. A piece of a run needs
 * many times as many to keep the device busy. 0 if the options are wrong. */
CRK_API size_t crk_solver_width(const crk_solver *solver, const crk_solver_options *options);

CRK_END_DECLARATIONS

#endif
