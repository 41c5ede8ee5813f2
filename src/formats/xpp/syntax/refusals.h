/* Why parts of XPPAUT's language are refused. Each follows the name of the part. */
#ifndef CRK_FORMATS_XPP_SYNTAX_REFUSALS_H
#define CRK_FORMATS_XPP_SYNTAX_REFUSALS_H

#include "model/names.h"

#define CRK_NOT_AN_ODE ", so the model is not an ODE; contrakt integrates only ODEs"

#define CRK_NOISE "is noise" CRK_NOT_AN_ODE
#define CRK_DELAY "makes a delay equation" CRK_NOT_AN_ODE
#define CRK_VOLTERRA "is a Volterra integral" CRK_NOT_AN_ODE
#define CRK_MAP "makes a map" CRK_NOT_AN_ODE
#define CRK_ALGEBRAIC "defines an algebraic variable" CRK_NOT_AN_ODE
#define CRK_MARKOV "is a Markov process" CRK_NOT_AN_ODE
#define CRK_DLL                                                                                    \
    "calls a DLL, so the model is not an ODE that contrakt can read; write out its formulas"
#define CRK_UNSUPPORTED "is not supported"
#define CRK_NEEDS_NAME "takes the name of a tensor, in double quotes, as its first argument"

/* Whether a model may not define this name. */
bool crk_builtin_reserves(crk_word name);

/* Why a call of this name, which is not built in or defined, is refused; or NULL. */
const char *crk_builtin_refusal(crk_word name);

#endif
