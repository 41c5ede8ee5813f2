#include "builder/handles.h"

#include "base/number.h"
#include "base/suggest.h"
#include "builder/operations.h"
#include "graph/vector.h"
#include "model/limits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

crk_status crk_handle_give(crk_model_builder *builder, crk_status status, const crk_handle *handle,
                           int32_t *expression) {
    if (status == CRK_OK) {
        status = builder->handles.count < INT32_MAX ? CRK_PUSH(builder->handles, *handle)
                                                    : CRK_FAIL_MEMORY();
    }
    status = crk_build_result(builder, status);
    if (expression != NULL) {
        *expression = status == CRK_OK ? (int32_t)builder->handles.count : 0;
    }
    return status;
}

static crk_status find(const crk_model_builder *builder, const char *user, int32_t expression,
                       crk_handle *handle) {
    if (expression < 1 || (size_t)expression > builder->handles.count) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: %d is not an expression of this builder", user,
                        expression);
    }
    *handle = builder->handles.items[expression - 1];
    return CRK_OK;
}

crk_status crk_handle_node(const crk_model_builder *builder, const char *user, int32_t expression,
                           crk_expr *node) {
    crk_handle handle = {0};
    CRK_TRY(find(builder, user, expression, &handle));
    *node = handle.node;
    return handle.matrix == CRK_ABSENT
               ? CRK_OK
               : CRK_FAIL(CRK_ERROR_INPUT,
                          "%s: '%s' is a matrix, which can only be the first operand of 'matvec'",
                          user, builder->model->tensors[handle.matrix].name);
}

crk_status crk_build_number(crk_model_builder *builder, double value, int32_t *expression) {
    const crk_status status = crk_build_check(builder, __func__, expression != NULL);
    const crk_handle made = {
        status == CRK_OK ? crk_make_constant(&builder->nodes, value) : CRK_ZERO, CRK_ABSENT, false};
    return crk_handle_give(builder, status, &made, expression);
}

static crk_status make_tensor(crk_model_builder *builder, const char *name, size_t rows,
                              size_t columns, const double *values, crk_handle *made) {
    char shown[CRK_MAX_NAME_BYTES];
    (void)snprintf(shown, sizeof shown, "'%.*s'", CRK_WORD(crk_word_excerpt(crk_word_of(name))));
    const size_t width = columns > 0 ? columns : 1;
    int32_t index = 0;
    CRK_TRY(crk_add_tensor(builder, name, shown, columns > 0 ? 2 : 1, (int64_t)rows, (int64_t)width,
                           &index));
    for (size_t i = 0; i < rows * width; i++) {
        if (!isfinite(values[i])) {
            return CRK_FAIL(CRK_ERROR_INPUT, "element %zu of %s is %s, but weights must be finite",
                            i, shown, crk_number_show(values[i]).text);
        }
        builder->model->tensors[index].values[i] = values[i];
    }
    if (columns > 0) {
        made->matrix = index;
    } else {
        made->node = crk_make_tensor(&builder->nodes, builder->model->tensors, index);
    }
    return CRK_OK;
}

crk_status crk_build_tensor(crk_model_builder *builder, const char *name, size_t rows,
                            size_t columns, const double *values, int32_t *expression) {
    crk_handle made = {.matrix = CRK_ABSENT};
    crk_status status =
        crk_build_check(builder, __func__, name != NULL && values != NULL && expression != NULL);
    if (status == CRK_OK) {
        status = make_tensor(builder, name, rows, columns, values, &made);
    }
    return crk_handle_give(builder, status, &made, expression);
}

static const char APPLY[] = "crk_build_apply";

static crk_status fail_count(const char *operation, const char *needed, size_t count) {
    return CRK_FAIL(CRK_ERROR_INPUT, "'%s' takes %s, but is given %zu", operation, needed, count);
}

static crk_status fail_unknown(const char *operation) {
    const crk_word name = crk_word_excerpt(crk_word_of(operation));
    crk_suggestion near = crk_suggest_start(name.text, (size_t)name.length);
    crk_suggest_consider(&near, "concat", strlen("concat"));
    crk_suggest_consider(&near, "matvec", strlen("matvec"));
    for (const crk_builtin *builtin = crk_builtins; builtin->name != NULL; builtin++) {
        crk_suggest_consider(&near, builtin->name, strlen(builtin->name));
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "unknown function '%.*s'%s%s%s", CRK_WORD(name),
                    near.best != NULL ? "; did you mean '" : "", near.best != NULL ? near.best : "",
                    near.best != NULL ? "'?" : "");
}

static crk_status apply_builtin(crk_model_builder *builder, const char *operation, size_t count,
                                const int32_t *operands, crk_expr *value) {
    static const char *const counts[] = {"", "1 operand", "2 operands", "3 operands"};
    static const crk_symbolic forms[] = {CRK_ABSENT, CRK_ABSENT, CRK_ABSENT};
    const crk_word name = crk_word_of(count == 1 && strcmp(operation, "-") == 0 ? "~" : operation);
    const crk_builtin *builtin = crk_builtin_find(name, count);
    if (builtin == NULL && strcmp(operation, "**") == 0) {
        return apply_builtin(builder, "^", count, operands, value);
    }
    if (builtin == NULL) {
        return fail_unknown(operation);
    }
    if ((size_t)builtin->arity != count) {
        return fail_count(operation, counts[builtin->arity], count);
    }
    crk_expr nodes[3] = {CRK_ZERO, CRK_ZERO, CRK_ZERO};
    for (size_t i = 0; i < count; i++) {
        CRK_TRY(crk_handle_node(builder, APPLY, operands[i], &nodes[i]));
    }
    crk_symbolic form = CRK_ABSENT;
    return crk_apply_builtin(builder, builtin, name, nodes, forms, value, &form);
}

static crk_status apply_concat(crk_model_builder *builder, size_t count, const int32_t *operands,
                               crk_expr *value) {
    if (count < 1 || count > CRK_MAX_WIDTH) {
        return CRK_FAIL(CRK_ERROR_INPUT, "'concat' takes 1 to %d operands, but is given %zu",
                        CRK_MAX_WIDTH, count);
    }
    crk_expr *nodes = calloc(count, sizeof *nodes);
    crk_status status = nodes != NULL ? CRK_OK : CRK_FAIL_MEMORY();
    for (size_t i = 0; i < count && status == CRK_OK; i++) {
        status = crk_handle_node(builder, APPLY, operands[i], &nodes[i]);
    }
    if (status == CRK_OK) {
        status = crk_apply_concat(builder, nodes, (int32_t)count, value);
    }
    free(nodes);
    return status;
}

static crk_status apply_matrix(crk_model_builder *builder, const int32_t *operands,
                               crk_expr *value) {
    crk_handle left = {0};
    crk_expr right = CRK_ZERO;
    CRK_TRY(find(builder, APPLY, operands[0], &left));
    if (left.matrix == CRK_ABSENT) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the first operand of 'matvec' must be a matrix");
    }
    CRK_TRY(crk_handle_node(builder, APPLY, operands[1], &right));
    const crk_tensor *matrix = &builder->model->tensors[left.matrix];
    if (matrix->columns != crk_size_of(&builder->nodes, right)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "'%s' has %d columns, but is multiplied by a vector of width %d",
                        matrix->name, matrix->columns, crk_size_of(&builder->nodes, right));
    }
    *value = crk_make_linear(&builder->nodes, builder->model->tensors, left.matrix, right);
    return CRK_OK;
}

static crk_status apply(crk_model_builder *builder, const char *operation, size_t count,
                        const int32_t *operands, crk_expr *value) {
    const crk_word name = crk_word_of(operation);
    if (crk_word_is(name, "t")) {
        *value = crk_make_node(&builder->nodes, CRK_OP_TIME, 0, 0, NULL);
        return count == 0 ? CRK_OK : fail_count(operation, "no operands", count);
    }
    if (crk_word_is(name, "matvec")) {
        return count == 2 ? apply_matrix(builder, operands, value)
                          : fail_count(operation, "2 operands", count);
    }
    return crk_word_is(name, "concat") ? apply_concat(builder, count, operands, value)
                                       : apply_builtin(builder, operation, count, operands, value);
}

crk_status crk_build_apply(crk_model_builder *builder, const char *operation, size_t count,
                           const int32_t *operands, int32_t *expression) {
    crk_handle made = {.matrix = CRK_ABSENT};
    crk_status status = crk_build_check(builder, __func__,
                                        operation != NULL && (operands != NULL || count == 0) &&
                                            expression != NULL);
    if (status == CRK_OK) {
        status = apply(builder, operation, count, operands, &made.node);
    }
    return crk_handle_give(builder, status, &made, expression);
}

static crk_status slice(crk_model_builder *builder, int32_t vector, size_t first, size_t count,
                        crk_expr *value) {
    CRK_TRY(crk_handle_node(builder, "crk_build_slice", vector, value));
    const size_t width = (size_t)crk_size_of(&builder->nodes, *value);
    if (count < 1 || first >= width || count > width - first) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "a vector of width %zu has no slice of width %zu from element %zu", width,
                        count, first);
    }
    *value = crk_make_slice(&builder->nodes, *value, (int32_t)first, (int32_t)count);
    return CRK_OK;
}

crk_status crk_build_slice(crk_model_builder *builder, int32_t vector, size_t first, size_t count,
                           int32_t *expression) {
    crk_handle made = {.matrix = CRK_ABSENT};
    crk_status status = crk_build_check(builder, __func__, expression != NULL);
    if (status == CRK_OK) {
        status = slice(builder, vector, first, count, &made.node);
    }
    return crk_handle_give(builder, status, &made, expression);
}
