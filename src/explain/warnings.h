/* Explains the warnings that concern an event or a state. */
#ifndef CRK_EXPLAIN_WARNINGS_H
#define CRK_EXPLAIN_WARNINGS_H

#include "explain/replay.h"

void crk_explain_warning(const crk_replay *replay, const crk_interpreter *interpreter,
                         crk_warning warning, crk_text *text);

#endif
