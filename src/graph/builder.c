#include "graph/builder.h"

#include "base/list.h"
#include "graph/evaluate.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

/* What tells nodes apart, without padding. */
typedef struct node_key {
    int32_t words[8];
} node_key;

static node_key key_of(const crk_node *node) {
    node_key key = {{(int32_t)node->op, node->index, [7] = node->width}};
    memcpy(&key.words[2], node->operands, sizeof node->operands);
    memcpy(&key.words[5], &node->value, sizeof node->value);
    return key;
}

/* The slot that holds the like of `node`, or the empty one where it belongs. */
static crk_expr *find_slot(const crk_builder *builder, const crk_node *node) {
    const node_key key = key_of(node);
    for (size_t at = XXH3_64bits(&key, sizeof key);; at++) {
        crk_expr *slot = &builder->slots[at & (builder->slot_count - 1)];
        if (*slot == 0) {
            return slot;
        }
        const node_key other = key_of(&builder->graph->nodes[*slot - 1]);
        if (memcmp(&key, &other, sizeof key) == 0) {
            return slot;
        }
    }
}

static crk_status make_room(crk_builder *builder) {
    crk_graph *graph = builder->graph;
    const size_t count = (size_t)graph->count;
    if (count >= CRK_MAX_NODES) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the model and its Jacobian need more than %d operations, which is "
                        "the limit",
                        builder->label, CRK_MAX_NODES);
    }
    if (count < builder->capacity) {
        return CRK_OK;
    }
    graph->nodes = crk_list_grow(graph->nodes, count, &builder->capacity, sizeof *graph->nodes);
    free(builder->slots);
    builder->slot_count = 2 * builder->capacity;
    builder->slots =
        count < builder->capacity ? calloc(builder->slot_count, sizeof(crk_expr)) : NULL;
    if (builder->slots == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (crk_expr x = 0; x < graph->count; x++) {
        *find_slot(builder, &graph->nodes[x]) = x + 1;
    }
    return CRK_OK;
}

static crk_expr intern(crk_builder *builder, const crk_node *node) {
    if (builder->status == CRK_OK) {
        builder->status = make_room(builder);
    }
    if (builder->status != CRK_OK) {
        return CRK_ZERO;
    }
    crk_expr *slot = find_slot(builder, node);
    if (*slot == 0) {
        builder->graph->nodes[builder->graph->count++] = *node;
        *slot = builder->graph->count;
    }
    return *slot - 1;
}

crk_expr crk_make_constant(crk_builder *builder, double value) {
    crk_node node = {.op = CRK_OP_CONSTANT};
    /* One zero and one NaN, whatever their signs. */
    if (value != 0) {
        node.value = isnan(value) ? NAN : value;
    }
    return intern(builder, &node);
}

static unsigned own_uses(crk_op op) {
    switch (op) {
    case CRK_OP_TIME:
        return CRK_USES_TIME;
    case CRK_OP_STATE:
    case CRK_OP_STATES:
    case CRK_OP_MODE:
        return CRK_USES_STATE;
    case CRK_OP_PARAMETER:
    case CRK_OP_PARAMETERS:
        return CRK_USES_PARAMETER;
    case CRK_OP_SEED:
        return CRK_USES_SEED;
    default:
        return 0;
    }
}

crk_expr crk_make_shaped(crk_builder *builder, crk_node node) {
    node.uses = own_uses(node.op) | (node.width > 0 ? CRK_USES_VECTOR : 0U);
    double values[3] = {0};
    for (int32_t i = 0; i < node.arity; i++) {
        const crk_node operand = crk_node_of(builder, node.operands[i]);
        node.uses |= operand.uses;
        values[i] = operand.value;
    }
    if (node.uses == 0 && crk_reads_series(node.op)) {
        return crk_make_constant(builder, crk_series_value(&node, builder->series, values[0]));
    }
    if (node.uses == 0) {
        return crk_make_constant(builder, crk_node_value(&node, values[0], values[1], values[2]));
    }
    return intern(builder, &node);
}

crk_expr crk_make_node(crk_builder *builder, crk_op op, int32_t index, int32_t arity,
                       const crk_expr *operands) {
    crk_node node = {.op = op, .index = index, .arity = arity};
    for (int32_t i = 0; i < arity; i++) {
        const int32_t width = crk_node_of(builder, operands[i]).width;
        node.operands[i] = operands[i];
        node.width = width > node.width ? width : node.width;
    }
    return crk_make_shaped(builder, node);
}

crk_status crk_builder_start(crk_builder *builder, crk_graph *graph, const char *label) {
    *builder = (crk_builder){.graph = graph, .label = label};
    (void)crk_make_constant(builder, 0);
    (void)crk_make_constant(builder, 1);
    return builder->status;
}

crk_status crk_builder_copy(crk_builder *builder, crk_graph *graph, const crk_graph *from,
                            const char *label) {
    *builder = (crk_builder){.graph = graph, .label = label};
    for (crk_expr x = 0; x < from->count; x++) {
        CRK_TRY(make_room(builder));
        graph->nodes[graph->count++] = from->nodes[x];
        *find_slot(builder, &from->nodes[x]) = x + 1;
    }
    return CRK_OK;
}

/* The latest node is in the way of no other in the hash table. */
void crk_builder_rewind(crk_builder *builder, int32_t count) {
    crk_graph *graph = builder->graph;
    for (; builder->status == CRK_OK && graph->count > count; graph->count--) {
        *find_slot(builder, &graph->nodes[graph->count - 1]) = 0;
    }
}

void crk_builder_free(crk_builder *builder) {
    free(builder->slots);
    builder->slots = NULL;
}
