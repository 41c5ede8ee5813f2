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
    crk_linearity conditions; /* of the events */
    bool timed_conditions;    /* one depends on both the states and the time */
    /* The rates or the conditions can change with no warning in the states: they depend on the time
     * between switches, or have corners or bumps. A network's time input and activations do not
     * count. */
    bool can_surprise;
    bool unlocated_jumps; /* in the states, that are no switching surfaces */
    bool steep_at_zero;   /* it divides by states, or takes their logarithm, root or power */
    bool watches;         /* it has a feature other than the error */
    bool estimates_error;
    int32_t exponentials; /* of states, outside vectors */
} crk_traits;

/* Whether a node is one of the functions of kernels/math/exponential.h. */
bool crk_is_exponential(const crk_node *node);

crk_status crk_traits_find(const crk_model *model, crk_traits *traits);

#endif
