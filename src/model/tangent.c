#include "model/tangent.h"

#include "graph/derivative.h"
#include "graph/vector.h"

#include <stdlib.h>

/* The product of a factor that is free of the seed and a base that is linear in it. Kept apart,
 * they let a whole activation cost one multiplication for each seed. Either may be a scalar that
 * stands for every element. */
typedef struct tangent {
    crk_expr factor; /* CRK_ZERO: the tangent is zero */
    crk_expr base;
} tangent;

static tangent whole(crk_expr base) {
    return (tangent){base == CRK_ZERO ? CRK_ZERO : CRK_ONE, base};
}

static crk_expr product(crk_builder *builder, tangent d) {
    return crk_derivative_times(builder, d.factor, d.base);
}

static tangent of_elementwise(crk_builder *builder, crk_expr x, tangent a, tangent b) {
    if (a.factor == CRK_ZERO || b.factor == CRK_ZERO || a.base == b.base) {
        return (tangent){crk_derivative(builder, x, a.factor, b.factor),
                         a.factor == CRK_ZERO ? b.base : a.base};
    }
    const crk_expr da = product(builder, a);
    return whole(crk_derivative(builder, x, da, product(builder, b)));
}

static crk_expr widened(crk_builder *builder, tangent d, crk_expr x) {
    return crk_make_spread(builder, product(builder, d), crk_size_of(builder, x));
}

static tangent differentiate(crk_builder *builder, const crk_model *model, const tangent *known,
                             crk_expr x) {
    const crk_node node = crk_node_of(builder, x);
    const int32_t size = crk_size_of(builder, x);
    if (node.op == CRK_OP_STATE || node.op == CRK_OP_STATES) {
        return whole(crk_make_inputs(builder, CRK_OP_SEED, node.index, size));
    }
    crk_expr inputs[2];
    crk_derivative_inputs(builder, x, inputs);
    const tangent a = known[inputs[0]];
    const tangent b = known[inputs[1]];
    if (a.factor == CRK_ZERO && b.factor == CRK_ZERO) {
        return whole(CRK_ZERO);
    }
    switch (node.op) {
    case CRK_OP_SPREAD:
        return a;
    case CRK_OP_SLICE:
        return whole(crk_make_slice(builder, product(builder, a), node.index, size));
    case CRK_OP_LINEAR:
        return whole(crk_make_linear(builder, model->tensors, node.index, product(builder, a)));
    case CRK_OP_CONCAT: {
        const crk_expr left = widened(builder, a, inputs[0]);
        return whole(crk_make_concat(builder, left, widened(builder, b, inputs[1])));
    }
    default:
        return of_elementwise(builder, x, a, b);
    }
}

crk_status crk_tangents_build(crk_builder *builder, crk_model *model, const bool *needed,
                              crk_expr count) {
    model->tangents = calloc(model->state_count, sizeof *model->tangents);
    tangent *known = calloc((size_t)count, sizeof *known);
    if (model->tangents == NULL || known == NULL) {
        free(known);
        return CRK_FAIL_MEMORY();
    }
    for (crk_expr x = 0; x < count; x++) {
        if (needed[x]) {
            known[x] = differentiate(builder, model, known, x);
        }
    }
    for (size_t i = 0; i < model->state_count; i++) {
        model->tangents[i] = product(builder, known[model->rates[i]]);
    }
    free(known);
    return builder->status;
}
