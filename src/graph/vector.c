#include "graph/vector.h"

int32_t crk_size_of(const crk_builder *builder, crk_expr x) {
    const int32_t width = crk_node_of(builder, x).width;
    return width > 0 ? width : 1;
}

static crk_expr make(crk_builder *builder, crk_op op, int32_t index, int32_t width, crk_expr a) {
    return crk_make_shaped(
        builder, (crk_node){.op = op, .index = index, .width = width, .arity = 1, .operands = {a}});
}

crk_expr crk_make_inputs(crk_builder *builder, crk_op op, int32_t first, int32_t count) {
    crk_node node = {.op = op, .index = first, .width = count > 1 ? count : 0};
    if (count == 1 && op != CRK_OP_SEED) {
        node.op = op == CRK_OP_STATES ? CRK_OP_STATE : CRK_OP_PARAMETER;
    }
    return crk_make_shaped(builder, node);
}

crk_expr crk_make_spread(crk_builder *builder, crk_expr a, int32_t count) {
    const bool needed = count > 1 && crk_node_of(builder, a).width == 0;
    return needed ? make(builder, CRK_OP_SPREAD, 0, count, a) : a;
}

/* Moves to the operand of *a that holds the whole slice, if there is one. */
static bool descend(const crk_builder *builder, crk_expr *a, int32_t *first, int32_t count) {
    const crk_node node = crk_node_of(builder, *a);
    const int32_t left = crk_size_of(builder, node.operands[0]);
    if (node.op == CRK_OP_SLICE && node.width > 0) {
        *first += node.index;
        *a = node.operands[0];
    } else if (node.op == CRK_OP_SPREAD || (node.op == CRK_OP_CONCAT && *first + count <= left)) {
        *a = node.operands[0];
    } else if (node.op == CRK_OP_CONCAT && *first >= left) {
        *first -= left;
        *a = node.operands[1];
    } else {
        return false;
    }
    return true;
}

crk_expr crk_make_slice(crk_builder *builder, crk_expr a, int32_t first, int32_t count) {
    if (crk_node_of(builder, a).width == 0) {
        return a;
    }
    while (descend(builder, &a, &first, count)) {
    }
    const crk_node node = crk_node_of(builder, a);
    if (node.width == 0 || (node.width == count && count > 1)) {
        return crk_make_spread(builder, a, count);
    }
    if (node.op == CRK_OP_STATES || node.op == CRK_OP_PARAMETERS || node.op == CRK_OP_SEED) {
        return crk_make_inputs(builder, node.op, node.index + first, count);
    }
    return make(builder, CRK_OP_SLICE, first, count > 1 ? count : 0, a);
}

crk_expr crk_make_concat(crk_builder *builder, crk_expr a, crk_expr b) {
    const int32_t width = crk_size_of(builder, a) + crk_size_of(builder, b);
    return crk_make_shaped(
        builder, (crk_node){.op = CRK_OP_CONCAT, .width = width, .arity = 2, .operands = {a, b}});
}

crk_expr crk_make_tensor(crk_builder *builder, const crk_tensor *tensors, int32_t index) {
    const int32_t rows = tensors[index].rows;
    const crk_node node = {.op = CRK_OP_TENSOR, .index = index, .width = rows};
    return crk_make_slice(builder, crk_make_shaped(builder, node), 0, rows);
}

crk_expr crk_make_linear(crk_builder *builder, const crk_tensor *tensors, int32_t index,
                         crk_expr a) {
    const int32_t rows = tensors[index].rows;
    if (crk_node_of(builder, a).width == 0) {
        a = make(builder, CRK_OP_SPREAD, 0, tensors[index].columns, a);
    }
    return crk_make_slice(builder, make(builder, CRK_OP_LINEAR, index, rows, a), 0, rows);
}
