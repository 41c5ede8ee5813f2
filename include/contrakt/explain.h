/* Explanations: why a member failed, or has a warning. */
#ifndef CONTRAKT_EXPLAIN_H
#define CONTRAKT_EXPLAIN_H

#include "run.h"

CRK_BEGIN_DECLARATIONS

/* Integrates one member again, and writes a sentence with the model's file and line, the cause and
 * the remedy into `text` [capacity]. It is cut to fit, and 1024 bytes are enough for most.
 *
 * `members` and `run` are those of the run and may be NULL, as there. `member` counts among all of
 * `members`, whatever `run->first_member` is. `warning` is one that the member has, or 0 for its
 * outcome. Only CRK_OUTCOME_NOT_FINITE has an explanation, and any other gives an empty text. */
CRK_API crk_status crk_solver_explain(crk_solver *solver, const crk_members *members,
                                      const crk_run_options *run, size_t member,
                                      crk_warning warning, char *text, size_t capacity);

CRK_END_DECLARATIONS

#endif
