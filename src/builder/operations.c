#include "builder/operations.h"

#include "graph/removable.h"
#include "graph/vector.h"
#include "model/limits.h"

#include <string.h>

/* *value is what the built-in has made of the operands. */
static crk_symbolic take_limits(crk_model_builder *builder, const crk_builtin *builtin,
                                const crk_expr *operands, const crk_symbolic *forms,
                                crk_expr *value) {
    const crk_expr written = *value;
    *value = crk_take_limits(&builder->nodes, written);
    if (*value != written) {
        builder->took_limits = true;
        return CRK_ABSENT;
    }
    const int32_t count = builder->model->graph.count;
    const crk_symbolic form =
        crk_unfolded_apply(&builder->unfolded, &builder->nodes, builtin, operands, forms, value);
    builder->took_limits |= *value != written || builder->model->graph.count != count;
    builder->took_unfolded_limits |=
        *value != written && crk_is_undefined(&builder->nodes, written);
    return form;
}

crk_status crk_apply_builtin(crk_model_builder *builder, const crk_builtin *builtin, crk_word name,
                             const crk_expr *operands, const crk_symbolic *forms, crk_expr *value,
                             crk_symbolic *form) {
    int32_t width = 0;
    for (int32_t i = 0; i < builtin->arity; i++) {
        const int32_t own = crk_node_of(&builder->nodes, operands[i]).width;
        if (own > 0 && width > 0 && own != width) {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "'%.*s' has vectors of widths %d and %d, which must be equal",
                            CRK_WORD(name), width, own);
        }
        width = own > 0 ? own : width;
    }
    *value = builtin->make(&builder->nodes, builtin->variant, operands);
    *form =
        builder->as_written ? CRK_ABSENT : take_limits(builder, builtin, operands, forms, value);
    /* Simplification can drop a vector, as in v^0. */
    *value = crk_make_spread(&builder->nodes, *value, width);
    return CRK_OK;
}

/* By halves, so that an element is few steps from the top. */
static crk_expr join(crk_builder *builder, const crk_expr *parts, int32_t count) {
    if (count == 1) {
        return parts[0];
    }
    const crk_expr left = join(builder, parts, count / 2);
    return crk_make_concat(builder, left, join(builder, parts + count / 2, count - count / 2));
}

crk_status crk_apply_concat(crk_model_builder *builder, const crk_expr *operands, int32_t count,
                            crk_expr *value) {
    int32_t width = 0;
    for (int32_t i = 0; i < count; i++) {
        width += crk_size_of(&builder->nodes, operands[i]);
        if (width > CRK_MAX_WIDTH) {
            return CRK_FAIL(CRK_ERROR_INPUT, "this vector is wider than the limit of %d",
                            CRK_MAX_WIDTH);
        }
    }
    *value = join(&builder->nodes, operands, count);
    return CRK_OK;
}

crk_status crk_add_tensor(crk_model_builder *builder, const char *name, const char *shown,
                          int32_t rank, int64_t rows, int64_t columns, int32_t *index) {
    if (rows < 1 || rows > CRK_MAX_WIDTH || columns < 1 || columns > CRK_MAX_WIDTH) {
        return CRK_FAIL(CRK_ERROR_INPUT, "each dimension of %s must be from 1 to %d", shown,
                        CRK_MAX_WIDTH);
    }
    builder->weights += rows * columns;
    if (builder->weights > CRK_MAX_WEIGHTS) {
        return CRK_FAIL(CRK_ERROR_INPUT, "with %s the model has more than the limit of %d weights",
                        shown, CRK_MAX_WEIGHTS);
    }
    CRK_TRY(crk_model_add_tensor(builder->model, (int32_t)rows, (int32_t)columns, index));
    crk_tensor *tensor = &builder->model->tensors[*index];
    tensor->rank = rank;
    tensor->name = strdup(name);
    return tensor->name != NULL ? CRK_OK : CRK_FAIL_MEMORY();
}
