/* For the rate that is element e, and the column j at which its own state enters the first layer,
 * a path adds
 *
 *     f0[e]                                             through no layer,
 *     f1[e] W1[e][j] f0[j]                              through one,
 *     f2[e] sum_k (W2[e][k] W1[k][j]) f1[k] f0[j]       through two.
 *
 * The weights in these are gathered into derived tensors. Through three there is no such form. */
#include "model/diagonal.h"

#include "graph/derivative.h"
#include "graph/vector.h"
#include "model/limits.h"

#include <stdlib.h>

static int32_t larger(int32_t a, int32_t b) {
    return a > b ? a : b;
}

static int32_t smaller(int32_t a, int32_t b) {
    return a < b ? a : b;
}

/* The elements of a block that a path reaches from their own states. The count may be negative. */
static crk_range own_elements(const crk_path *path, crk_block block) {
    const crk_leg last = path->legs[path->layers];
    const crk_range states = crk_path_states(path);
    if (path->layers == 0 && last.step == 1 && last.offset != block.shift) {
        return (crk_range){0, 0};
    }
    const int32_t low = larger(larger(block.low, last.low), states.low - block.shift);
    const int32_t high =
        smaller(smaller(block.high, last.high), states.low + states.count - block.shift);
    return (crk_range){low, high - low};
}

static int32_t derived_columns(const crk_path *path) {
    return path->layers == 2 ? path->legs[1].high - path->legs[1].low : 1;
}

static double weight(const crk_model *model, crk_leg leg, int32_t element, int32_t column) {
    const crk_tensor *tensor = &model->tensors[leg.tensor];
    return tensor
        ->values[(size_t)crk_leg_source(leg, element) * (size_t)tensor->columns + (size_t)column];
}

/* The weights of a path between its first and last factor. `column` is j of the first element. */
static crk_status derive(crk_builder *builder, crk_model *model, const crk_path *path,
                         crk_range own, int32_t column, crk_expr *value) {
    const crk_leg inner = path->legs[1];
    const int32_t columns = derived_columns(path);
    int32_t index = 0;
    CRK_TRY(crk_model_add_tensor(model, own.count, columns, &index));
    double *out = model->tensors[index].values;
    for (int32_t i = 0; i < own.count; i++) {
        for (int32_t k = inner.low; k < inner.low + columns; k++) {
            *out++ = path->layers == 1 ? weight(model, inner, own.low + i, column + i)
                                       : weight(model, path->legs[2], own.low + i, k) *
                                             weight(model, inner, k, column + i);
        }
    }
    *value = path->layers == 1
                 ? crk_make_tensor(builder, model->tensors, index)
                 : crk_make_linear(builder, model->tensors, index,
                                   crk_make_slice(builder, inner.factor, inner.low, columns));
    return CRK_OK;
}

static crk_expr beside(crk_builder *builder, crk_expr a, int32_t zeros, bool before) {
    if (zeros == 0) {
        return a;
    }
    const crk_expr padding = crk_make_spread(builder, CRK_ZERO, zeros);
    return before ? crk_make_concat(builder, padding, a) : crk_make_concat(builder, a, padding);
}

static crk_status add_path(crk_builder *builder, crk_model *model, const crk_path *path,
                           crk_block block, crk_expr *sum) {
    const crk_range own = own_elements(path, block);
    if (own.count <= 0) {
        return CRK_OK;
    }
    crk_expr term = crk_make_slice(builder, path->legs[path->layers].factor, own.low, own.count);
    if (path->layers > 0) {
        const crk_leg first = path->legs[0];
        const int32_t column = first.low + own.low + block.shift - crk_path_states(path).low;
        crk_expr weights = CRK_ZERO;
        CRK_TRY(derive(builder, model, path, own, column, &weights));
        const crk_expr entering = crk_make_slice(builder, first.factor, column, own.count);
        term =
            crk_derivative_times(builder, term, crk_derivative_times(builder, entering, weights));
    }
    if (own.count < block.high - block.low) {
        term =
            beside(builder, crk_make_spread(builder, term, own.count), own.low - block.low, true);
        term = beside(builder, term, block.high - own.low - own.count, false);
    }
    *sum = crk_make_add(builder, *sum, term);
    return builder->status;
}

static bool is_cheap(const crk_model *model, const crk_paths *paths) {
    int64_t weights = 0;
    for (int32_t state = 0; state < (int32_t)model->state_count;) {
        const crk_block block = crk_block_at(model, state);
        for (size_t i = paths->starts[block.node]; i < paths->starts[block.node + 1]; i++) {
            const crk_path *path = &paths->all.items[i];
            const int64_t count = larger(own_elements(path, block).count, 0);
            weights += count * derived_columns(path);
            if ((count > 0 && path->layers == CRK_OPAQUE) || weights > CRK_MAX_WEIGHTS) {
                return false;
            }
        }
        state = block.high + block.shift;
    }
    return true;
}

crk_status crk_diagonal_build(crk_builder *builder, crk_model *model, const crk_paths *paths) {
    if (!is_cheap(model, paths)) {
        return CRK_OK;
    }
    model->diagonal = calloc(model->state_count, sizeof *model->diagonal);
    if (model->diagonal == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (int32_t state = 0; state < (int32_t)model->state_count;) {
        const crk_block block = crk_block_at(model, state);
        crk_expr sum = CRK_ZERO;
        for (size_t i = paths->starts[block.node]; i < paths->starts[block.node + 1]; i++) {
            CRK_TRY(add_path(builder, model, &paths->all.items[i], block, &sum));
        }
        for (int32_t e = 0; e < block.high - block.low; e++) {
            model->diagonal[state++] = crk_make_slice(builder, sum, e, 1);
        }
    }
    return builder->status;
}
