#include "model/path.h"

#include "graph/derivative.h"
#include "graph/vector.h"

#include <stdlib.h>
#include <string.h>

/* Past these counts a node's paths become one opaque path, which bounds the time and memory. */
enum { MOST_PER_NODE = 128, MOST_IN_ALL = 100000, MOST_PER_LATE_NODE = 4 };

typedef struct sweep {
    crk_builder *builder;
    crk_paths *paths;
    /* The paths of the node at hand, and for each the factors that its two inputs bring. */
    crk_path found[2 * MOST_PER_NODE];
    crk_expr factors[2 * MOST_PER_NODE][2];
    size_t count;
} sweep;

crk_range crk_path_states(const crk_path *path) {
    const crk_leg leg = path->legs[0];
    return (crk_range){crk_leg_source(leg, leg.low), leg.step == 0 ? 1 : leg.high - leg.low};
}

static crk_path opaque(crk_range states, int32_t size) {
    return (crk_path){CRK_OPAQUE,
                      {[0] = {.high = states.count, .offset = states.low, .step = 1},
                       [CRK_OPAQUE] = {.high = size, .factor = CRK_ONE}}};
}

static crk_leg *last_leg(crk_path *path) {
    return &path->legs[path->layers];
}

/* Paths that differ only in their last factor are one path. */
static void record(sweep *s, crk_path path, int side) {
    const crk_expr factor = last_leg(&path)->factor;
    last_leg(&path)->factor = CRK_ONE;
    size_t at = 0;
    while (at < s->count && memcmp(&s->found[at], &path, sizeof path) != 0) {
        at++;
    }
    if (at == s->count) {
        s->found[s->count++] = path;
        s->factors[at][0] = s->factors[at][1] = CRK_ZERO;
    }
    s->factors[at][side] = path.layers == CRK_OPAQUE
                               ? CRK_ONE
                               : crk_make_add(s->builder, s->factors[at][side], factor);
}

static crk_path through_layer(const crk_path *path, crk_node node) {
    const crk_leg first = path->legs[0];
    /* One state in many columns would need a sum over them. */
    if (path->layers + 1 >= CRK_OPAQUE || (first.step == 0 && first.high - first.low > 1)) {
        return opaque(crk_path_states(path), node.width);
    }
    crk_path longer = *path;
    longer.layers++;
    *last_leg(&longer) =
        (crk_leg){.high = node.width, .step = 1, .tensor = node.index, .factor = CRK_ONE};
    return longer;
}

/* Renumbers element e as e + by. */
static void shift(crk_leg *leg, int32_t by) {
    leg->low += by;
    leg->high += by;
    leg->offset -= leg->step * by;
}

static void through_concat(crk_builder *builder, crk_leg *leg, crk_node node, int side) {
    shift(leg, side == 0 ? 0 : crk_size_of(builder, node.operands[0]));
    if (crk_node_of(builder, leg->factor).width > 0) {
        const int32_t rest = crk_size_of(builder, node.operands[1 - side]);
        const crk_expr zeros = crk_make_spread(builder, CRK_ZERO, rest);
        leg->factor = side == 0 ? crk_make_concat(builder, leg->factor, zeros)
                                : crk_make_concat(builder, zeros, leg->factor);
    }
}

static void through_slice(crk_builder *builder, crk_leg *leg, int32_t first, int32_t size) {
    shift(leg, -first);
    leg->low = leg->low > 0 ? leg->low : 0;
    leg->high = leg->high < size ? leg->high : size;
    if (leg->low < leg->high) {
        leg->factor = crk_make_slice(builder, leg->factor, first, size);
    }
}

/* Continues a path from an input of `x` to `x`. */
static void extend(sweep *s, crk_path path, crk_expr x, crk_expr input, int side) {
    const crk_node node = crk_node_of(s->builder, x);
    const int32_t size = crk_size_of(s->builder, x);
    crk_leg *leg = last_leg(&path);
    if (node.op == CRK_OP_LINEAR) {
        path = through_layer(&path, node);
    } else if (node.op == CRK_OP_CONCAT) {
        through_concat(s->builder, leg, node, side);
    } else if (node.op == CRK_OP_SLICE) {
        through_slice(s->builder, leg, node.index, size);
    } else if (crk_size_of(s->builder, input) < size) {
        leg->high = size;
        leg->step = 0;
    }
    if (last_leg(&path)->low < last_leg(&path)->high) {
        record(s, path, side);
    }
}

static crk_path blur(const sweep *s, int32_t size) {
    int32_t low = INT32_MAX;
    int32_t high = 0;
    for (size_t i = 0; i < s->count; i++) {
        const crk_range states = crk_path_states(&s->found[i]);
        low = states.low < low ? states.low : low;
        high = states.low + states.count > high ? states.low + states.count : high;
    }
    return opaque((crk_range){low, high - low}, size);
}

static crk_status keep_found(sweep *s, crk_expr x) {
    crk_paths *paths = s->paths;
    if (s->count > (paths->all.count < MOST_IN_ALL ? MOST_PER_NODE : MOST_PER_LATE_NODE)) {
        const crk_path all = blur(s, crk_size_of(s->builder, x));
        return CRK_PUSH(paths->all, all);
    }
    const bool moves = crk_node_of(s->builder, x).op > CRK_OP_CALL;
    for (size_t i = 0; i < s->count; i++) {
        crk_path path = s->found[i];
        const crk_expr *factors = s->factors[i];
        if (path.layers < CRK_OPAQUE) {
            last_leg(&path)->factor = moves ? crk_make_add(s->builder, factors[0], factors[1])
                                            : crk_derivative(s->builder, x, factors[0], factors[1]);
        }
        CRK_TRY(last_leg(&path)->factor == CRK_ZERO ? CRK_OK : CRK_PUSH(paths->all, path));
    }
    return s->builder->status;
}

static crk_status visit(sweep *s, crk_expr x) {
    crk_paths *paths = s->paths;
    const crk_node node = crk_node_of(s->builder, x);
    if (node.op == CRK_OP_STATE || node.op == CRK_OP_STATES) {
        const crk_leg leg = {
            .high = crk_size_of(s->builder, x), .offset = node.index, .step = 1, .factor = CRK_ONE};
        const crk_path start = {0, {leg}};
        return CRK_PUSH(paths->all, start);
    }
    crk_expr inputs[2];
    crk_derivative_inputs(s->builder, x, inputs);
    s->count = 0;
    for (int side = 0; side < 2; side++) {
        for (size_t i = paths->starts[inputs[side]]; i < paths->starts[inputs[side] + 1]; i++) {
            extend(s, paths->all.items[i], x, inputs[side], side);
        }
    }
    return keep_found(s, x);
}

crk_status crk_paths_find(crk_builder *builder, const bool *needed, crk_expr count,
                          crk_paths *paths) {
    paths->starts = calloc((size_t)count + 1, sizeof *paths->starts);
    paths->all.items = crk_list_grow(NULL, 0, &paths->all.capacity, sizeof(crk_path));
    if (paths->starts == NULL || paths->all.items == NULL) {
        return CRK_FAIL_MEMORY();
    }
    sweep s = {.builder = builder, .paths = paths};
    for (crk_expr x = 0; x < count; x++) {
        CRK_TRY(needed[x] ? visit(&s, x) : CRK_OK);
        paths->starts[x + 1] = paths->all.count;
    }
    return CRK_OK;
}

crk_block crk_block_at(const crk_model *model, int32_t state) {
    const crk_node *nodes = model->graph.nodes;
    const crk_node first = nodes[model->rates[state]];
    if (first.op != CRK_OP_SLICE) {
        return (crk_block){model->rates[state], 0, 1, state};
    }
    crk_block block = {first.operands[0], first.index, first.index + 1, state - first.index};
    for (; block.high + block.shift < (int32_t)model->state_count; block.high++) {
        const crk_node next = nodes[model->rates[block.high + block.shift]];
        if (next.op != CRK_OP_SLICE || next.operands[0] != block.node || next.index != block.high) {
            break;
        }
    }
    return block;
}
