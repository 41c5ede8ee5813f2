/* The constant tables of a model in C. */
#ifndef CRK_CODEGEN_TABLES_H
#define CRK_CODEGEN_TABLES_H

#include "base/text.h"
#include "codegen/lu_plan.h"
#include "codegen/traits.h"

/* A table of ints, which has one entry if `count` is 0. */
void crk_emit_indices(crk_text *code, const char *name, const int32_t *values, size_t count);

/* Which states kernels/accuracy/crossing.h watches, which are all but those of a network's vector
 * equations, and which of them lie on loops. */
crk_status crk_emit_state_flags(const crk_model *model, const crk_traits *traits, crk_text *code);

/* Appends macros for its size to `sizes`. */
void crk_emit_lu_plan(const crk_lu_plan *plan, size_t states, crk_text *sizes, crk_text *code);

#endif
