/* The diagonal of a network's Jacobian. */
#ifndef CRK_MODEL_DIAGONAL_H
#define CRK_MODEL_DIAGONAL_H

#include "model/path.h"

/* Fills model->diagonal if it has a cheap form. */
crk_status crk_diagonal_build(crk_builder *builder, crk_model *model, const crk_paths *paths);

#endif
