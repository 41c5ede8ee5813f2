/* Sparse forward differentiation: one pass in node order gives each node its gradient.
 *
 * The partial sums of x1 + x2 + ... + xn would have gradients of total size n^2/2. So a sum whose
 * only user is another sum gets none: the outermost sum gathers the terms of them all. */
#include "model/jacobian.h"

#include "base/list.h"
#include "graph/derivative.h"
#include "model/limits.h"

#include <stdlib.h>

typedef struct partial {
    int32_t column;
    crk_expr value;
} partial;

typedef enum node_role { UNUSED, INNER_SUM, HAS_GRADIENT } node_role;

/* A node's gradient is partials[start .. end), by ascending column. */
typedef struct gradient {
    node_role role;
    int32_t start;
    int32_t end;
} gradient;

typedef struct signed_term {
    crk_expr node;
    bool negative;
} signed_term;

typedef struct sweep {
    crk_builder *builder;
    gradient *gradients; /* [nodes before differentiation] */
    CRK_LIST(partial) partials;
    size_t work; /* partials made or gathered */
    /* The sum being gathered: */
    CRK_LIST(signed_term) pending;
    CRK_LIST(int32_t) columns;
    crk_expr *totals; /* [states], each plus 1; 0 if not among `columns` */
} sweep;

static bool is_sum(crk_op op) {
    return op == CRK_OP_ADD || op == CRK_OP_SUBTRACT || op == CRK_OP_NEGATE;
}

static void assign_roles(const sweep *s, const crk_model *model) {
    for (size_t row = 0; row < model->state_count; row++) {
        s->gradients[model->rates[row]].role = HAS_GRADIENT;
    }
    for (crk_expr x = model->graph.count - 1; x >= 0; x--) {
        const crk_node node = model->graph.nodes[x];
        if ((node.uses & CRK_USES_STATE) == 0) {
            s->gradients[x].role = UNUSED;
        }
        if (s->gradients[x].role == UNUSED) {
            continue;
        }
        crk_expr inputs[2];
        crk_derivative_inputs(s->builder, x, inputs);
        for (int i = 0; i < 2; i++) {
            gradient *input = &s->gradients[inputs[i]];
            const bool inner = input->role == UNUSED && is_sum(node.op) &&
                               is_sum(model->graph.nodes[inputs[i]].op);
            input->role = inner ? INNER_SUM : HAS_GRADIENT;
        }
    }
}

static crk_status spend(sweep *s, size_t partials) {
    s->work += partials;
    if (s->work > CRK_MAX_PARTIALS) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the Jacobian needs more than %d partial derivatives, which is the "
                        "limit",
                        s->builder->label, CRK_MAX_PARTIALS);
    }
    return s->builder->status;
}

static crk_status emit(sweep *s, int32_t column, crk_expr value) {
    const partial entry = {column, value};
    return value == CRK_ZERO ? CRK_OK : CRK_PUSH(s->partials, entry);
}

static crk_status gather_term(sweep *s, signed_term term) {
    const gradient g = s->gradients[term.node];
    CRK_TRY(spend(s, (size_t)(g.end - g.start)));
    for (int32_t i = g.start; i < g.end; i++) {
        const partial entry = s->partials.items[i];
        if (s->totals[entry.column] == 0) {
            CRK_TRY(CRK_PUSH(s->columns, entry.column));
            s->totals[entry.column] = CRK_ZERO + 1;
        }
        const crk_expr total = s->totals[entry.column] - 1;
        const crk_expr next = term.negative ? crk_make_subtract(s->builder, total, entry.value)
                                            : crk_make_add(s->builder, total, entry.value);
        s->totals[entry.column] = next + 1;
    }
    return CRK_OK;
}

/* The right operand goes first, so that the terms come off the stack from left to right. */
static crk_status push_operands(sweep *s, signed_term sum) {
    const crk_node node = crk_node_of(s->builder, sum.node);
    for (int32_t i = node.arity - 1; i >= 0; i--) {
        const bool flips = node.op != CRK_OP_ADD && i == node.arity - 1;
        const signed_term term = {node.operands[i], sum.negative != flips};
        CRK_TRY(CRK_PUSH(s->pending, term));
    }
    return CRK_OK;
}

static int compare_columns(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

static crk_status differentiate_sum(sweep *s, crk_expr x) {
    CRK_TRY(push_operands(s, (signed_term){x, false}));
    while (s->pending.count > 0) {
        const signed_term term = s->pending.items[--s->pending.count];
        const bool inner = s->gradients[term.node].role == INNER_SUM;
        CRK_TRY(inner ? push_operands(s, term) : gather_term(s, term));
    }
    if (s->columns.count > 1) {
        qsort(s->columns.items, s->columns.count, sizeof(int32_t), compare_columns);
    }
    for (size_t i = 0; i < s->columns.count; i++) {
        const int32_t column = s->columns.items[i];
        CRK_TRY(emit(s, column, s->totals[column] - 1));
        s->totals[column] = 0;
    }
    s->columns.count = 0;
    return CRK_OK;
}

static int32_t next_column(const sweep *s, gradient g) {
    return g.start < g.end ? s->partials.items[g.start].column : INT32_MAX;
}

static crk_expr take_partial(const sweep *s, gradient *g, int32_t column) {
    return next_column(s, *g) == column ? s->partials.items[g->start++].value : CRK_ZERO;
}

static crk_status differentiate(sweep *s, crk_expr x) {
    const crk_node node = crk_node_of(s->builder, x);
    if (node.op == CRK_OP_STATE) {
        return emit(s, node.index, CRK_ONE);
    }
    if (is_sum(node.op)) {
        return differentiate_sum(s, x);
    }
    crk_expr inputs[2];
    crk_derivative_inputs(s->builder, x, inputs);
    gradient a = s->gradients[inputs[0]];
    gradient b = s->gradients[inputs[1]];
    while (a.start < a.end || b.start < b.end) {
        const int32_t in_a = next_column(s, a);
        const int32_t in_b = next_column(s, b);
        const int32_t column = in_a < in_b ? in_a : in_b;
        const crk_expr da = take_partial(s, &a, column);
        const crk_expr db = take_partial(s, &b, column);
        CRK_TRY(emit(s, column, crk_derivative(s->builder, x, da, db)));
        CRK_TRY(spend(s, 1));
    }
    return CRK_OK;
}

static crk_status collect_rows(sweep *s, crk_model *model) {
    crk_jacobian *jacobian = &model->jacobian;
    size_t count = 0;
    for (size_t row = 0; row < model->state_count; row++) {
        const gradient g = s->gradients[model->rates[row]];
        CRK_TRY(spend(s, (size_t)(g.end - g.start)));
        count += (size_t)(g.end - g.start);
    }
    jacobian->row_start = calloc(model->state_count + 1, sizeof(int32_t));
    jacobian->columns = calloc(count + 1, sizeof(int32_t));
    jacobian->entries = calloc(count + 1, sizeof(crk_expr));
    if (jacobian->row_start == NULL || jacobian->columns == NULL || jacobian->entries == NULL) {
        return CRK_FAIL_MEMORY();
    }
    int32_t at = 0;
    for (size_t row = 0; row < model->state_count; row++) {
        const gradient g = s->gradients[model->rates[row]];
        for (int32_t i = g.start; i < g.end; i++, at++) {
            jacobian->columns[at] = s->partials.items[i].column;
            jacobian->entries[at] = s->partials.items[i].value;
        }
        jacobian->row_start[row + 1] = at;
    }
    return CRK_OK;
}

static crk_status run_sweep(sweep *s, crk_model *model) {
    const crk_expr count = model->graph.count;
    assign_roles(s, model);
    for (crk_expr x = 0; x < count; x++) {
        if (s->gradients[x].role == HAS_GRADIENT) {
            s->gradients[x].start = (int32_t)s->partials.count;
            CRK_TRY(differentiate(s, x));
            s->gradients[x].end = (int32_t)s->partials.count;
        }
    }
    return collect_rows(s, model);
}

crk_status crk_jacobian_build(crk_builder *builder, crk_model *model) {
    sweep s = {.builder = builder};
    s.gradients = calloc((size_t)model->graph.count, sizeof *s.gradients);
    s.totals = calloc(model->state_count, sizeof *s.totals);
    s.partials.items = crk_list_grow(NULL, 0, &s.partials.capacity, sizeof(partial));
    const bool ready = s.gradients != NULL && s.totals != NULL && s.partials.items != NULL;
    const crk_status status = ready ? run_sweep(&s, model) : (crk_status)CRK_FAIL_MEMORY();
    free(s.gradients);
    free(s.totals);
    free(s.partials.items);
    free(s.pending.items);
    free(s.columns.items);
    return status;
}
