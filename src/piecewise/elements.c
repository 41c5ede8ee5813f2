/* Switches in time are found in scalar formulas only. So a vector formula of the time that can jump
 * or make a pulse is written out by its elements, unless it has a state or a layer in it. */
#include "piecewise/parts.h"

#include "graph/vector.h"

#include <stdlib.h>

enum { MOST_ELEMENTS = 1024 };

/* Bits of a node's marks. */
enum { CAN_BE_WRITTEN_OUT = 1, WANTED = 2 };

static bool can_make_pulse(crk_node node) {
    return crk_is_stepwise(&node) || crk_levels_off(node) || crk_is_call(node, CRK_FUNCTION_fmod) ||
           crk_is_call(node, CRK_FUNCTION_pow);
}

static void mark_nodes(const crk_pass *pass, unsigned char *marks) {
    for (crk_expr x = 0; x < pass->count; x++) {
        const crk_node node = crk_node_of(pass->builder, x);
        bool can = node.op != CRK_OP_LINEAR && node.width <= MOST_ELEMENTS &&
                   (node.uses & (CRK_USES_STATE | CRK_USES_SEED)) == 0;
        for (int32_t k = 0; k < node.arity; k++) {
            can &= (marks[node.operands[k]] & CAN_BE_WRITTEN_OUT) != 0;
        }
        const bool wanted = (marks[x] & WANTED) || (pass->needed[x] && can_make_pulse(node));
        marks[x] = !can                                    ? 0
                   : wanted && (node.uses & CRK_USES_TIME) ? CAN_BE_WRITTEN_OUT | WANTED
                                                           : CAN_BE_WRITTEN_OUT;
    }
    for (crk_expr x = pass->count - 1; x >= 0; x--) {
        const crk_node node = crk_node_of(pass->builder, x);
        for (int32_t k = 0; k < node.arity; k++) {
            marks[node.operands[k]] |= marks[x] & WANTED;
        }
    }
}

/* Its operands have been written out. A tensor's elements become numbers. */
static crk_expr element_of(const crk_model *model, const crk_pass *pass, crk_expr x, int32_t i) {
    crk_builder *builder = pass->builder;
    crk_node node = crk_node_of(builder, x);
    for (int32_t k = 0; k < node.arity; k++) {
        node.operands[k] = pass->map[node.operands[k]];
    }
    switch (node.op) {
    case CRK_OP_TENSOR:
        return crk_make_constant(builder, model->tensors[node.index].values[i]);
    case CRK_OP_PARAMETERS:
    case CRK_OP_CONCAT:
    case CRK_OP_SPREAD:
        return crk_make_slice(builder, crk_make_shaped(builder, node), i, 1);
    case CRK_OP_SLICE:
        return crk_make_slice(builder, node.operands[0], node.index + i, 1);
    default:
        for (int32_t k = 0; k < node.arity; k++) {
            node.operands[k] = crk_make_slice(builder, node.operands[k], i, 1);
        }
        node.width = 0;
        return crk_make_simplified(builder, node);
    }
}

static crk_expr join_elements(const crk_model *model, const crk_pass *pass, crk_expr x,
                              crk_range part) {
    if (part.count == 1) {
        return element_of(model, pass, x, part.low);
    }
    const int32_t half = part.count / 2;
    const crk_expr first = join_elements(model, pass, x, (crk_range){part.low, half});
    const crk_expr rest =
        join_elements(model, pass, x, (crk_range){part.low + half, part.count - half});
    return crk_make_concat(pass->builder, first, rest);
}

static void write_out(crk_model *model, crk_pass *pass, unsigned char *marks) {
    for (size_t i = 0; i < model->events.count; i++) {
        marks[model->events.items[i].condition] = WANTED;
    }
    mark_nodes(pass, marks);
    for (crk_expr x = 0; x < pass->count; x++) {
        if (marks[x] & WANTED) {
            const crk_range all = {0, crk_size_of(pass->builder, x)};
            const bool is_scalar = (crk_node_of(pass->builder, x).uses & CRK_USES_VECTOR) == 0;
            pass->map[x] = is_scalar ? x : join_elements(model, pass, x, all);
        }
    }
    crk_pass_rewrite(pass, false);
    for (size_t i = 0; i < model->state_count; i++) {
        model->rates[i] = pass->map[model->rates[i]];
    }
    for (size_t i = 0; i < model->events.count; i++) {
        model->events.items[i].condition = pass->map[model->events.items[i].condition];
    }
}

crk_status crk_write_out_pulses(crk_piecewise_builder *building) {
    crk_model *model = &building->made->model;
    const size_t count = model->state_count + model->events.count;
    crk_expr *roots = calloc(count, sizeof *roots);
    unsigned char *marks = calloc((size_t)model->graph.count, 1);
    crk_pass pass = {0};
    crk_status status = roots != NULL && marks != NULL ? CRK_OK : CRK_FAIL_MEMORY();
    for (size_t i = 0; i < count && status == CRK_OK; i++) {
        roots[i] = i < model->state_count ? model->rates[i]
                                          : model->events.items[i - model->state_count].condition;
    }
    status = status == CRK_OK ? crk_pass_start(building, roots, count, &pass) : status;
    if (status == CRK_OK) {
        write_out(model, &pass, marks);
    }
    crk_pass_free(&pass);
    free(roots);
    free(marks);
    return status;
}
