/* The activations of networks. */
#ifndef CRK_GRAPH_ACTIVATION_H
#define CRK_GRAPH_ACTIVATION_H

#include "graph/algebra.h"

typedef enum crk_activation {
    CRK_SIGMOID,
    CRK_SILU,
    CRK_RELU,
    CRK_LEAKY_RELU,
    CRK_SLOPED_RELU, /* with the slope as its second operand */
    CRK_ELU,
    CRK_SOFTPLUS,
    CRK_GELU
} crk_activation;

crk_expr crk_make_activation(crk_builder *builder, int32_t activation, const crk_expr *x);

#endif
