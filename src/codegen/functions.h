/* The model's functions in C, as kernels/ calls them. */
#ifndef CRK_CODEGEN_FUNCTIONS_H
#define CRK_CODEGEN_FUNCTIONS_H

#include "codegen/generated.h"
#include "codegen/lu_plan.h"
#include "piecewise/piecewise.h"

/* Appends the functions to the generated code, the lengths of their arrays to its sizes, and the
 * tensors that they read to its weights. */
crk_status crk_emit_functions(const crk_piecewise *piecewise, const crk_lu_plan *plan, bool staged,
                              crk_generated *generated);

#endif
