/* What kernels/reductions/contraction.h needs for steady states and the global error. */
#ifndef CRK_CODEGEN_CONTRACTION_H
#define CRK_CODEGEN_CONTRACTION_H

#include "codegen/generated.h"

/* Checks the options for them. Its numbers are run-time data, and come first in the weights. */
crk_status crk_emit_contraction(const crk_model *model, const crk_solver_options *options,
                                crk_generated *generated);

#endif
