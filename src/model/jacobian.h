/* The exact Jacobian of a model without vectors. */
#ifndef CRK_MODEL_JACOBIAN_H
#define CRK_MODEL_JACOBIAN_H

#include "graph/builder.h"
#include "model/model.h"

/* Fills model->jacobian from model->rates. The model owns the arrays whatever the status. */
crk_status crk_jacobian_build(crk_builder *builder, crk_model *model);

#endif
