/* Finds the formula that gave a member its NaN or infinity. */
#ifndef CRK_EXPLAIN_NOT_FINITE_H
#define CRK_EXPLAIN_NOT_FINITE_H

#include "explain/replay.h"

crk_status crk_explain_failure(const crk_replay *replay, const crk_interpreter *interpreter,
                               crk_text *text);
crk_status crk_explain_output(const crk_replay *replay, const crk_interpreter *interpreter,
                              crk_text *text);

#endif
