#include "codegen/switches.h"

#include <stdlib.h>

#include "base/error.h"
#include "codegen/expressions.h"
#include "codegen/traits.h"

/* Bits of a node's marks. */
enum { MATTERS = 1, SPANNED = 2, SIGN_MATTERS = 4 };

static const char *const OPERATIONS[] = {
    [CRK_OP_NEGATE] = "negate",         [CRK_OP_ADD] = "add",       [CRK_OP_SUBTRACT] = "subtract",
    [CRK_OP_MULTIPLY] = "multiply",     [CRK_OP_DIVIDE] = "divide", [CRK_OP_LESS] = "less",
    [CRK_OP_LESS_EQUAL] = "less_equal", [CRK_OP_EQUAL] = "equal",   [CRK_OP_IF] = "branch",
};

static bool calls(const crk_node *node, crk_function function) {
    return node->op == CRK_OP_CALL && node->index == (int32_t)function;
}

/* A switch whose state is not its value. */
static bool has_branches(const crk_node *node) {
    return calls(node, CRK_FUNCTION_fabs) || calls(node, CRK_FUNCTION_fmod) ||
           calls(node, CRK_FUNCTION_atan2);
}

static bool is_monotonic(const crk_node *node) {
    return node->arity == 1 && !calls(node, CRK_FUNCTION_sin) && !calls(node, CRK_FUNCTION_cos) &&
           !calls(node, CRK_FUNCTION_tan) && !calls(node, CRK_FUNCTION_cosh) && !has_branches(node);
}

/* The aux outputs are left out: they are computed at their own times. */
static bool mark_nodes(const crk_model *model, unsigned char *marks) {
    for (size_t i = 0; i < model->state_count; i++) {
        marks[model->rates[i]] |= MATTERS;
    }
    for (size_t i = 0; i < model->events.count; i++) {
        marks[model->events.items[i].condition] |= MATTERS | SIGN_MATTERS;
    }
    for (size_t i = 0; i < model->features.count; i++) {
        if (model->features.items[i].kind != CRK_FEATURE_ERROR) {
            marks[model->features.items[i].expression] |= MATTERS;
        }
    }
    bool found = false;
    for (crk_expr node = model->graph.count - 1; node >= 0; node--) {
        const crk_node *at = &model->graph.nodes[node];
        const bool timed = crk_scope_of(at) == CRK_SCOPE_TIME;
        const bool switches =
            (marks[node] & SIGN_MATTERS) || crk_is_stepwise(at) || has_branches(at);
        if (!timed) {
            marks[node] &= MATTERS;
        } else if ((marks[node] & MATTERS) && switches) {
            marks[node] |= SPANNED;
            found = true;
        }
        for (int32_t k = 0; k < at->arity; k++) {
            marks[at->operands[k]] |= marks[node] & (MATTERS | SPANNED);
        }
    }
    return found;
}

/* Numbers between 1 and 2 that have no simple sums in common. */
static void write_note(crk_emitter *emitter) {
    uint64_t bits = (uint64_t)++emitter->calls * 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 31)) * 0xBF58476D1CE4E5B9U;
    crk_text_add(&emitter->body, "&found, ");
    crk_emit_number(&emitter->body, 1 + (double)(bits >> 12) * 0x1p-52);
    crk_text_add(&emitter->body, ", ");
}

static void write_operands(crk_emitter *emitter, const crk_node *at, int32_t count) {
    for (int32_t k = 0; k < count; k++) {
        crk_text_add(&emitter->body, k > 0 ? ", " : "");
        if (crk_scope_of(&emitter->nodes[at->operands[k]]) == CRK_SCOPE_TIME) {
            crk_text_format(&emitter->body, "s%d", at->operands[k]);
        } else {
            crk_text_add(&emitter->body, "point_span(");
            crk_emit_value(emitter, at->operands[k]);
            crk_text_add(&emitter->body, ")");
        }
    }
    crk_text_add(&emitter->body, ")");
}

static void write_span(crk_emitter *emitter, const crk_node *at) {
    crk_text *out = &emitter->body;
    const bool squares = at->op == CRK_OP_MULTIPLY && at->operands[0] == at->operands[1];
    if (at->op == CRK_OP_TIME) {
        crk_text_add(out, "t");
        return;
    }
    if (at->op == CRK_OP_FIND || at->op == CRK_OP_ENTRY) {
        crk_text_add(out, "span_");
        crk_emit_series_call(emitter, at);
    } else if (at->op != CRK_OP_CALL) {
        crk_text_format(out, "span_%s(", squares ? "square" : OPERATIONS[at->op]);
    } else {
        crk_text_format(out, is_monotonic(at) ? "AT_ENDS(%s, " : "span_%s(", crk_function_name(at));
    }
    if (has_branches(at)) {
        write_note(emitter);
    }
    write_operands(emitter, at, squares ? 1 : at->arity);
}

static void write_node(crk_emitter *emitter, crk_expr node, bool sign_matters) {
    const crk_node *at = &emitter->nodes[node];
    CRK_LINE(emitter, "const Span s%d = ", node);
    write_span(emitter, at);
    crk_text_add(&emitter->body, ";\n");
    if (crk_is_stepwise(at) || sign_matters) {
        CRK_LINE(emitter, "note_switch(");
        write_note(emitter);
        crk_text_format(&emitter->body, crk_is_stepwise(at) ? "s%d);\n" : "span_sign(s%d));\n",
                        node);
    }
}

crk_status crk_write_switches(crk_routine *routine, bool *found) {
    crk_emitter *emitter = &routine->emitter;
    unsigned char *marks = calloc((size_t)emitter->model->graph.count, sizeof *marks);
    if (marks == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *found = mark_nodes(emitter->model, marks);
    crk_emitter_begin(emitter, CRK_SCOPE_TIME);
    for (crk_expr node = 0; node < emitter->model->graph.count; node++) {
        if (marks[node] & SPANNED) {
            write_node(emitter, node, marks[node] & SIGN_MATTERS);
        }
    }
    free(marks);
    if (*found) {
        crk_text_format(
            routine->code,
            "\nSUBROUTINE Switches model_switches(Span t, const wide *k, const scalar *w) {\n"
            "    Switches found = {everywhere(false), splat_wide(0)};\n%s    return found;\n}\n",
            crk_text_string(&emitter->body));
    }
    return crk_text_status(&emitter->body);
}
