/* The source of a kernel: what is generated, and its assembly with kernels/. */
#ifndef CRK_CODEGEN_SOURCE_H
#define CRK_CODEGEN_SOURCE_H

#include "codegen/generated.h"

/* The caller frees `generated` whatever the status. */
crk_status crk_generate(const crk_model *model, const crk_solver_options *options,
                        crk_generated *generated);

void crk_generated_free(crk_generated *generated);

typedef enum crk_target { CRK_TARGET_CPU, CRK_TARGET_FUSED, CRK_TARGET_STAGED } crk_target;

/* Appends the whole kernel to `source`, after any macros that the target's prelude needs. */
crk_status crk_assemble(const crk_generated *generated, crk_target target, crk_text *source);

#endif
