/* The builder's operations that can be refused: those on vectors, and those with a limit to take.
 */
#ifndef CRK_BUILDER_OPERATIONS_H
#define CRK_BUILDER_OPERATIONS_H

#include "builder/builder.h"

/* Applies a built-in that was written as `name`, and takes the limit at a removable 0/0. `forms`
 * are those of the operands (unfolded.h), and *form is that of the value. */
crk_status crk_apply_builtin(crk_model_builder *builder, const crk_builtin *builtin, crk_word name,
                             const crk_expr *operands, const crk_symbolic *forms, crk_expr *value,
                             crk_symbolic *form);

crk_status crk_apply_concat(crk_model_builder *builder, const crk_expr *operands, int32_t count,
                            crk_expr *value);

/* Adds a tensor of zeros for the caller to fill. `shown` stands for it in messages. */
crk_status crk_add_tensor(crk_model_builder *builder, const char *name, const char *shown,
                          int32_t rank, int64_t rows, int64_t columns, int32_t *index);

#endif
