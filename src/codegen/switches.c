#include "codegen/switches.h"

#include <stdlib.h>

#include "base/error.h"
#include "codegen/expressions.h"
#include "codegen/traits.h"
#include "graph/evaluate.h"
#include "graph/ratios.h"

/* Bits of a node's marks. */
enum {
    MATTERS = 1,      /* to the rates, the conditions or the features */
    SPANNED = 2,      /* its range over an interval is needed */
    SIGN_MATTERS = 4, /* it is a condition */
    SHARPENED = 8,    /* it goes into a function that can make a narrow pulse of it */
    CURVED = 16       /* it is not affine in the time */
};

static const char *const OPERATIONS[] = {
    [CRK_OP_NEGATE] = "negate",         [CRK_OP_ADD] = "add",       [CRK_OP_SUBTRACT] = "subtract",
    [CRK_OP_MULTIPLY] = "multiply",     [CRK_OP_DIVIDE] = "divide", [CRK_OP_LESS] = "less",
    [CRK_OP_LESS_EQUAL] = "less_equal", [CRK_OP_EQUAL] = "equal",   [CRK_OP_IF] = "branch",
};

/* A switch whose state is not its value. */
static bool has_branches(const crk_node *node) {
    return crk_is_call(*node, CRK_FUNCTION_fabs) || crk_is_call(*node, CRK_FUNCTION_fmod) ||
           crk_is_call(*node, CRK_FUNCTION_atan2);
}

/* A monotonic function of the math library. */
static bool is_monotonic(const crk_node *node) {
    return node->arity == 1 && !crk_is_call(*node, CRK_FUNCTION_sin) &&
           !crk_is_call(*node, CRK_FUNCTION_cos) && !crk_is_call(*node, CRK_FUNCTION_tan) &&
           !crk_is_call(*node, CRK_FUNCTION_cosh) && !crk_is_call(*node, CRK_FUNCTION_lgamma) &&
           !crk_calls_ratio(node) && !has_branches(node);
}

static bool is_wave(const crk_node *node) {
    return crk_is_call(*node, CRK_FUNCTION_sin) || crk_is_call(*node, CRK_FUNCTION_cos) ||
           crk_is_call(*node, CRK_FUNCTION_sinc);
}

/* Bells and smoothed steps are made of these, and have their middles where the operand is 0. */
static bool sharpens(const crk_node *node) {
    return crk_is_square(*node) || crk_is_call(*node, CRK_FUNCTION_pow) ||
           crk_is_call(*node, CRK_FUNCTION_exp) || crk_is_call(*node, CRK_FUNCTION_tanh) ||
           crk_is_call(*node, CRK_FUNCTION_cosh) || crk_is_call(*node, CRK_FUNCTION_atan) ||
           crk_is_call(*node, CRK_FUNCTION_erf) || crk_is_call(*node, CRK_FUNCTION_erfc) ||
           crk_is_call(*node, CRK_FUNCTION_tanhc) || crk_is_call(*node, CRK_FUNCTION_sinhc);
}

static bool is_timed_power(const crk_node *nodes, const crk_node *node) {
    return crk_scope_of(node) == CRK_SCOPE_TIME &&
           (crk_is_call(*node, CRK_FUNCTION_pow) || crk_is_square(*node) ||
            (node->op == CRK_OP_MULTIPLY &&
             (crk_is_square(nodes[node->operands[0]]) || crk_is_square(nodes[node->operands[1]]))));
}

/* The operand that is a power of the time, in its sum with a constant; or -1. */
static int power_in_sum(const crk_node *nodes, const crk_node *sum) {
    for (int k = 0; k < 2 && sum->op == CRK_OP_ADD; k++) {
        if (is_timed_power(nodes, &nodes[sum->operands[k]]) &&
            crk_scope_of(&nodes[sum->operands[1 - k]]) == CRK_SCOPE_MEMBER) {
            return k;
        }
    }
    return -1;
}

static void mark_curved(const crk_graph *graph, unsigned char *marks) {
    for (crk_expr node = 0; node < graph->count; node++) {
        const crk_node *at = &graph->nodes[node];
        int timed = 0;
        for (int32_t k = 0; k < at->arity; k++) {
            timed += (graph->nodes[at->operands[k]].uses & CRK_USES_TIME) != 0;
            marks[node] |= marks[at->operands[k]] & CURVED;
        }
        if (timed > (at->op == CRK_OP_CALL ? 0 : 1) && at->op != CRK_OP_ADD &&
            at->op != CRK_OP_SUBTRACT) {
            marks[node] |= CURVED;
        }
    }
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
        const bool switches = (marks[node] & SIGN_MATTERS) || crk_is_stepwise(at) ||
                              has_branches(at) || sharpens(at) ||
                              power_in_sum(model->graph.nodes, at) >= 0 ||
                              (is_wave(at) && (marks[node] & SHARPENED));
        if (!timed) {
            marks[node] &= MATTERS;
        } else if ((marks[node] & MATTERS) && switches) {
            marks[node] |= SPANNED;
            found = true;
        }
        const int sharpened = (marks[node] & SPANNED) && sharpens(at) ? SHARPENED : 0;
        for (int32_t k = 0; k < at->arity; k++) {
            marks[at->operands[k]] |=
                (unsigned char)((marks[node] & (MATTERS | SPANNED | SHARPENED)) | sharpened);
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
    const bool squares = crk_is_square(*at);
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
        crk_text_add(out, crk_is_call(*at, CRK_FUNCTION_fmod) ? "t, " : "");
    }
    write_operands(emitter, at, squares ? 1 : at->arity);
}

static void write_middle(crk_emitter *emitter, const char *kind, crk_expr node, const char *level) {
    CRK_LINE(emitter, "note_%s(", kind);
    write_note(emitter);
    crk_text_format(&emitter->body, "s%d, %s);\n", node, level);
}

/* A pulse that rises from 0 and decays is near its height where the exponential has fallen to about
 * a half. With a power in front, as in a gamma density, it comes much later. An exponent with the
 * logarithm of that power in it may never rise so far. */
static void write_shoulders(crk_emitter *emitter, crk_expr exponent, const unsigned char *marks,
                            bool has_powers) {
    static const char *const levels[] = {"-0.618", "-12.3", "-4.1", "-33.3", "-77.7", "-166.6"};
    const size_t count = has_powers                 ? sizeof levels / sizeof *levels
                         : marks[exponent] & CURVED ? 2
                                                    : 1;
    for (size_t i = 0; i < count; i++) {
        write_middle(emitter, "middle", exponent, levels[i]);
    }
}

/* The exponent of a bell only touches 0, and rounding could cross that a million times. */
static void write_middles(crk_emitter *emitter, const crk_node *at, const unsigned char *marks,
                          bool has_powers) {
    const bool crests = is_wave(at) && (marks[at - emitter->nodes] & SHARPENED);
    const bool decays = crk_is_call(*at, CRK_FUNCTION_exp);
    for (int32_t k = 0; k < (crk_is_square(*at) ? 1 : at->arity) && (crests || sharpens(at)); k++) {
        const crk_expr operand = at->operands[k];
        if (crk_scope_of(&emitter->nodes[operand]) != CRK_SCOPE_TIME) {
            continue;
        }
        if (decays) {
            write_shoulders(emitter, operand, marks, has_powers);
        }
        if (!decays || (marks[operand] & CURVED) == 0) {
            write_middle(emitter, crests ? "crest" : "middle", operand,
                         crests && !crk_is_call(*at, CRK_FUNCTION_cos) ? "HALF_TURN / 2" : "0");
        }
    }
}

static void write_node(crk_emitter *emitter, crk_expr node, const unsigned char *marks,
                       bool has_powers) {
    const bool sign_matters = marks[node] & SIGN_MATTERS;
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
    write_middles(emitter, at, marks, has_powers);
    const int power = power_in_sum(emitter->nodes, at);
    if (power >= 0) {
        const crk_node pair = {.operands = {at->operands[power], at->operands[1 - power]}};
        CRK_LINE(emitter, "note_knee(");
        write_note(emitter);
        write_operands(emitter, &pair, 2);
        crk_text_add(&emitter->body, ";\n");
    }
}

crk_status crk_write_switches(crk_routine *routine, bool *found) {
    crk_emitter *emitter = &routine->emitter;
    unsigned char *marks = calloc((size_t)emitter->model->graph.count, sizeof *marks);
    if (marks == NULL) {
        return CRK_FAIL_MEMORY();
    }
    mark_curved(&emitter->model->graph, marks);
    *found = mark_nodes(emitter->model, marks);
    crk_emitter_begin(emitter, CRK_SCOPE_TIME);
    bool has_powers = false;
    for (crk_expr node = 0; node < emitter->model->graph.count; node++) {
        has_powers |= (marks[node] & (MATTERS | SHARPENED)) == MATTERS &&
                      is_timed_power(emitter->nodes, &emitter->nodes[node]);
    }
    for (crk_expr node = 0; node < emitter->model->graph.count; node++) {
        if (marks[node] & SPANNED) {
            write_node(emitter, node, marks, has_powers);
        }
    }
    free(marks);
    if (*found) {
        crk_text_format(routine->code,
                        "\nSUBROUTINE Switches model_switches(Span t, bool middles, const wide *k, "
                        "const scalar *w) {\n"
                        "    Switches found = {everywhere(false), everywhere(false), "
                        "splat_wide(0), middles};\n%s    "
                        "return found;\n}\n",
                        crk_text_string(&emitter->body));
    }
    return crk_text_status(&emitter->body);
}
