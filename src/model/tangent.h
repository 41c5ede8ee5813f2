/* The Jacobian times a seed vector, by forward differentiation of whole vectors. */
#ifndef CRK_MODEL_TANGENT_H
#define CRK_MODEL_TANGENT_H

#include "graph/builder.h"
#include "model/model.h"

/* Fills model->tangents. `needed` [count] marks the nodes that they need the derivatives of. */
crk_status crk_tangents_build(crk_builder *builder, crk_model *model, const bool *needed,
                              crk_expr count);

#endif
