#include "codegen/expressions.h"

#include "codegen/traits.h"
#include "graph/evaluate.h"
#include "graph/ratios.h"

/* An operator between two operands, or the name of a function of kernels/math/arithmetic.h. */
static const char *const OPERATIONS[] = {
    [CRK_OP_ADD] = " + ",     [CRK_OP_SUBTRACT] = " - ", [CRK_OP_MULTIPLY] = " * ",
    [CRK_OP_DIVIDE] = " / ",  [CRK_OP_LESS] = "less",    [CRK_OP_LESS_EQUAL] = "less_equal",
    [CRK_OP_EQUAL] = "equal", [CRK_OP_IF] = "branch",
};

void crk_emit_series_call(crk_emitter *emitter, const crk_node *node) {
    crk_text_format(&emitter->body, "%s(w, %lld, %d, ",
                    node->op == CRK_OP_FIND ? "find_in" : "entry_of",
                    (long long)crk_emitter_series(emitter, node->index),
                    emitter->model->series.items[node->index].count);
}

static bool is_wide(const crk_emitter *emitter) {
    return emitter->scope == CRK_SCOPE_MEMBER || emitter->scope == CRK_SCOPE_TIME;
}

bool crk_is_view(const crk_node *node) {
    return node->op == CRK_OP_CONSTANT || node->op == CRK_OP_STATES || node->op == CRK_OP_TENSOR ||
           node->op == CRK_OP_SEED || node->op == CRK_OP_SPREAD ||
           (node->op == CRK_OP_SLICE && node->width > 0);
}

bool crk_is_computed_here(const crk_emitter *emitter, crk_expr node) {
    const crk_node *at = &emitter->nodes[node];
    return !crk_is_view(at) && crk_scope_of(at) == emitter->scope;
}

static void write_constant(crk_emitter *emitter, double value) {
    crk_text_add(&emitter->body, is_wide(emitter) ? "splat_wide(" : "splat(");
    crk_emit_number(&emitter->body, value);
    crk_text_add(&emitter->body, ")");
}

static void write_indexed(crk_emitter *emitter, const char *open, const char *index, int64_t offset,
                          const char *close) {
    const bool constant = index[0] == '0';
    crk_text_format(&emitter->body, "%s%s%s%lld%s", open, constant ? "" : index,
                    constant ? "" : " + ", (long long)offset, close);
}

static void write_slot(crk_emitter *emitter, int32_t key, const char *index, int32_t offset) {
    if (crk_scope_of(&emitter->nodes[key / 2]) == CRK_SCOPE_TIME) {
        write_indexed(emitter, "u[", index, crk_emitter_slot(emitter, &emitter->forcings, key),
                      "]");
    } else if (emitter->scope == CRK_SCOPE_TIME) {
        write_indexed(emitter, "k[", index,
                      crk_emitter_slot(emitter, &emitter->clock_constants, key), "]");
    } else {
        write_indexed(emitter, "c[", index,
                      crk_emitter_slot(emitter, &emitter->constants, key) + offset, "]");
    }
}

void crk_emit_element(crk_emitter *emitter, crk_expr node, const char *index, int32_t offset) {
    const crk_node *at = &emitter->nodes[node];
    const crk_use *use = &emitter->uses[node];
    if (at->width == 0) {
        index = "0";
        offset = 0;
    }
    if (use->cell > 0) {
        write_indexed(emitter, "v[", index, use->cell - 1 + offset, "]");
    } else if (at->op == CRK_OP_CONSTANT) {
        write_constant(emitter, at->value);
    } else if (at->op == CRK_OP_STATES) {
        write_indexed(emitter, "x[", index, at->index + offset, "]");
    } else if (at->op == CRK_OP_TENSOR) {
        write_indexed(emitter, "splat(w[", index, crk_emitter_tensor(emitter, at->index) + offset,
                      "])");
    } else if (at->op == CRK_OP_SEED) {
        write_indexed(emitter, "splat(column == ", index, at->index + offset, ")");
    } else if (crk_is_view(at)) {
        crk_emit_element(emitter, at->operands[0], index, at->index + offset);
    } else if (crk_is_computed_here(emitter, node)) {
        crk_text_format(&emitter->body, "v%d", use->variable);
    } else {
        write_slot(emitter, 2 * node, index, offset);
    }
}

void crk_emit_value(crk_emitter *emitter, crk_expr node) {
    crk_emit_element(emitter, node, "i", 0);
}

static void write_infix(crk_emitter *emitter, const crk_node *node) {
    const crk_node *right = &emitter->nodes[node->operands[1]];
    const bool invariant = (right->uses & (CRK_USES_STATE | CRK_USES_SEED | CRK_USES_TIME)) == 0;
    crk_emit_value(emitter, node->operands[0]);
    if (node->op != CRK_OP_DIVIDE || emitter->scope != CRK_SCOPE_STAGE || emitter->exact_division ||
        !invariant) {
        crk_text_add(&emitter->body, OPERATIONS[node->op]);
        crk_emit_value(emitter, node->operands[1]);
        return;
    }
    crk_text_add(&emitter->body, " * ");
    if (right->op == CRK_OP_CONSTANT) {
        write_constant(emitter, 1 / right->value);
    } else {
        write_slot(emitter, 2 * node->operands[1] + 1, right->width > 0 ? "i" : "0", 0);
    }
}

static void write_arguments(crk_emitter *emitter, const crk_expr *arguments, int32_t count) {
    for (int32_t i = 0; i < count; i++) {
        crk_emit_value(emitter, arguments[i]);
        crk_text_add(&emitter->body, i + 1 < count ? ", " : ")");
    }
}

static void write_call(crk_emitter *emitter, const crk_node *node) {
    crk_text *out = &emitter->body;
    const bool wide = is_wide(emitter);
    if (node->op != CRK_OP_CALL) {
        crk_text_format(out, "%s%s(", OPERATIONS[node->op], wide ? "_wide" : "");
    } else if (emitter->scope == CRK_SCOPE_TIME && node->index == CRK_FUNCTION_fmod) {
        crk_text_add(out, "remainder_at(t, ");
        emitter->calls++;
    } else if (crk_calls_ratio(node) || (!wide && crk_is_exponential(node))) {
        crk_text_format(out, wide ? "%s_wide(" : "own_%s(", crk_function_name(node));
        emitter->calls++;
    } else if (!wide && (node->index == CRK_FUNCTION_sqrt || node->index == CRK_FUNCTION_fabs)) {
        crk_text_add(out, node->index == CRK_FUNCTION_sqrt ? "square_root(" : "magnitude(");
    } else {
        crk_text_format(out, "CALL%d%s(%s, ", node->arity, wide ? "_WIDE" : "",
                        crk_function_name(node));
        emitter->calls++;
    }
    write_arguments(emitter, node->operands, node->arity);
}

/* A choice by a comparison needs no number for its truth. Gives whether this was one. */
static bool write_choice(crk_emitter *emitter, const crk_node *node) {
    const crk_expr test = node->operands[0];
    const crk_node *at = &emitter->nodes[test];
    if ((at->op != CRK_OP_LESS && at->op != CRK_OP_LESS_EQUAL) || is_wide(emitter) ||
        !crk_is_computed_here(emitter, test) || emitter->uses[test].cell > 0) {
        return false;
    }
    const crk_expr arguments[] = {at->operands[0], at->operands[1], node->operands[1],
                                  node->operands[2]};
    crk_text_format(&emitter->body, "if_%s(", OPERATIONS[at->op]);
    write_arguments(emitter, arguments, 4);
    return true;
}

/* A member keeps its own copy of a parameter that events assign. */
static void write_parameter(crk_emitter *emitter, const crk_node *node) {
    crk_text *out = &emitter->body;
    if (node->op == CRK_OP_PARAMETER) {
        const int32_t held = emitter->held[node->index];
        crk_text_format(out, held > 0 ? "held[%d]" : "read_input(inputs, member, %d)",
                        held > 0 ? held - 1 : node->index);
        return;
    }
    crk_text_add(out, "narrow(");
    for (int32_t i = 0; i < node->width; i++) {
        if (emitter->held[node->index + i] > 0) {
            crk_text_format(out, "i == %d ? held[%d] : ", i, emitter->held[node->index + i] - 1);
        }
    }
    crk_text_format(out, "read_input(inputs, member, i + %d))", node->index);
}

static void write_statement(crk_emitter *emitter, crk_expr node) {
    const crk_node *at = &emitter->nodes[node];
    crk_text *out = &emitter->body;
    emitter->uses[node].variable = ++emitter->statements;
    CRK_LINE(emitter, "const %s v%d = ", is_wide(emitter) ? "wide" : "real", emitter->statements);
    switch (at->op) {
    case CRK_OP_TIME:
        crk_text_add(out, "t");
        break;
    case CRK_OP_STATE:
        crk_text_format(out, "x[%d]", at->index);
        break;
    case CRK_OP_MODE:
        crk_text_format(out, "c[%d]", at->index);
        break;
    case CRK_OP_PARAMETER:
    case CRK_OP_PARAMETERS:
        write_parameter(emitter, at);
        break;
    case CRK_OP_FIND:
    case CRK_OP_ENTRY:
        crk_text_add(out, is_wide(emitter) ? "" : "narrow(");
        crk_emit_series_call(emitter, at);
        crk_text_add(out, is_wide(emitter) ? "" : "widen(");
        crk_emit_value(emitter, at->operands[0]);
        crk_text_add(out, is_wide(emitter) ? ")" : ")))");
        emitter->calls++;
        break;
    case CRK_OP_SLICE:
        crk_emit_element(emitter, at->operands[0], "0", at->index);
        break;
    case CRK_OP_NEGATE:
        crk_text_add(out, "-");
        crk_emit_value(emitter, at->operands[0]);
        break;
    case CRK_OP_ADD:
    case CRK_OP_SUBTRACT:
    case CRK_OP_MULTIPLY:
    case CRK_OP_DIVIDE:
        write_infix(emitter, at);
        break;
    default:
        if (at->op != CRK_OP_IF || !write_choice(emitter, at)) {
            write_call(emitter, at);
        }
    }
    crk_text_add(out, ";\n");
}

static bool is_missing(const crk_emitter *emitter, crk_expr node) {
    return crk_is_computed_here(emitter, node) &&
           emitter->uses[node].variable <= emitter->out_of_scope && emitter->uses[node].cell == 0;
}

/* Depth first, which keeps few values alive at once, and without recursion, since a long sum is as
 * deep as it is long. */
void crk_emit_statements(crk_emitter *emitter, crk_expr root) {
    int32_t depth = 0;
    if (is_missing(emitter, root)) {
        emitter->stack[depth++] = root;
    }
    while (depth > 0) {
        const crk_expr node = emitter->stack[depth - 1];
        const crk_node *at = &emitter->nodes[node];
        int32_t i = 0;
        while (i < at->arity && !is_missing(emitter, at->operands[i])) {
            i++;
        }
        if (i < at->arity) {
            emitter->stack[depth++] = at->operands[i];
        } else {
            write_statement(emitter, node);
            depth--;
        }
    }
}
