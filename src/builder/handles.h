/* The expressions of the public API, and the functions there that make them from others. */
#ifndef CRK_BUILDER_HANDLES_H
#define CRK_BUILDER_HANDLES_H

#include "builder/builder.h"

/* Ends a public function that makes an expression, as crk_build_result does. */
crk_status crk_handle_give(crk_model_builder *builder, crk_status status, const crk_handle *handle,
                           int32_t *expression);

/* The node of a scalar or a vector. `user` stands for what needs it in messages. */
crk_status crk_handle_node(const crk_model_builder *builder, const char *user, int32_t expression,
                           crk_expr *node);

#endif
