/* What stands for the Jacobian in a model with vectors: tangents, a diagonal and a pattern. */
#ifndef CRK_MODEL_NETWORK_H
#define CRK_MODEL_NETWORK_H

#include "graph/builder.h"
#include "model/model.h"

/* The model owns the arrays whatever the status. */
crk_status crk_network_build(crk_builder *builder, crk_model *model);

#endif
