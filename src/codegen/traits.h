/* What the form of a model's formulas tells. */
#ifndef CRK_CODEGEN_TRAITS_H
#define CRK_CODEGEN_TRAITS_H

#include "model/model.h"

/* How a formula depends on the states. Each kind includes those before it. */
typedef enum crk_linearity {
    CRK_STATELESS,
    CRK_AFFINE,
    CRK_AFFINE_IN_TIME, /* with slopes that depend on the time */
    CRK_NONLINEAR
} crk_linearity;

typedef struct crk_traits {
    crk_linearity rates;
} crk_traits;

crk_status crk_traits_find(const crk_model *model, crk_traits *traits);

#endif
