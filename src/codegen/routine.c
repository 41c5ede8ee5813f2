#include "codegen/routine.h"

#include "codegen/expressions.h"
#include "codegen/layers.h"

enum { STATEMENTS_IN_A_CALL = 8 };

/* A compiler's time grows faster than a function's length, so a long one is written in parts. */
enum { STATEMENTS_IN_A_PART = 250 };

void crk_routine_begin(crk_routine *routine, const crk_signature *signature) {
    crk_emitter_begin(&routine->emitter, signature->scope);
    routine->emitter.exact_division = signature->exact_division;
    routine->signature = signature;
    routine->has_vectors = false;
    routine->parts = routine->assignments = 0;
}

static void end_part(crk_routine *routine) {
    crk_emitter *emitter = &routine->emitter;
    crk_text_format(routine->code, "\nSUBROUTINE void model_%s_%d(%s) {\n%s}\n",
                    routine->signature->name, routine->parts++, routine->signature->parameters,
                    crk_text_string(&emitter->body));
    routine->code->failed |= emitter->body.failed;
    routine->assignments = 0;
    crk_emitter_begin(emitter, emitter->scope);
}

void crk_routine_end(crk_routine *routine) {
    crk_emitter *emitter = &routine->emitter;
    const crk_signature *signature = routine->signature;
    const bool small =
        emitter->statements + STATEMENTS_IN_A_CALL * emitter->calls <= CRK_MOST_INLINED &&
        emitter->cells == 0;
    crk_text_format(routine->code, "\n%s void model_%s(%s) {\n",
                    small && routine->parts == 0 ? "FUNCTION" : "SUBROUTINE", signature->name,
                    signature->parameters);
    for (int32_t part = 0; part < routine->parts; part++) {
        crk_text_format(routine->code, "    model_%s_%d(%s);\n", signature->name, part,
                        signature->arguments);
    }
    crk_text_format(routine->code, "%s}\n", crk_text_string(&emitter->body));
    routine->code->failed |= emitter->body.failed;
}

/* A part computes afresh what it shares with the others. So that this stays a small share of it, it
 * is several times as long as what its first assignment needed. */
void crk_routine_assign(crk_routine *routine, crk_destination target, int32_t place,
                        crk_expr node) {
    crk_emitter *emitter = &routine->emitter;
    if (!routine->has_vectors && routine->assignments > 0 &&
        emitter->statements + routine->assignments >
            STATEMENTS_IN_A_PART + 4 * routine->first_needed) {
        end_part(routine);
    }
    crk_emit_statements(emitter, node);
    routine->first_needed =
        routine->assignments++ == 0 ? emitter->statements : routine->first_needed;
    CRK_LINE(emitter, "%s[%d]%s", target.array, place, target.open);
    crk_emit_value(emitter, node);
    crk_text_format(&emitter->body, "%s;\n", target.close);
}

/* How many of the nodes, from the first on, are consecutive elements of one vector. */
static int32_t run_length(const crk_emitter *emitter, const crk_expr *nodes, int32_t count) {
    const crk_node *first = &emitter->nodes[nodes[0]];
    int32_t length = 0;
    while (length < count && emitter->nodes[nodes[length]].op == CRK_OP_SLICE &&
           emitter->nodes[nodes[length]].operands[0] == first->operands[0] &&
           emitter->nodes[nodes[length]].index == first->index + length) {
        length++;
    }
    return length;
}

void crk_routine_want(crk_routine *routine, const crk_expr *nodes, size_t count) {
    crk_emitter *emitter = &routine->emitter;
    for (size_t i = 0; i < count; i++) {
        routine->has_vectors |=
            (emitter->nodes[nodes[i]].uses & (CRK_USES_VECTOR | CRK_USES_SEED)) != 0;
    }
    for (size_t i = 0; i < count && routine->has_vectors; i++) {
        const crk_node *at = &emitter->nodes[nodes[i]];
        crk_layers_want(emitter, at->op == CRK_OP_SLICE ? at->operands[0] : nodes[i]);
    }
    if (routine->has_vectors) {
        crk_layers_plan(emitter);
        crk_layers_write(emitter, false);
    }
}

void crk_routine_assign_all(crk_routine *routine, crk_destination target, const crk_expr *nodes,
                            size_t count) {
    crk_emitter *emitter = &routine->emitter;
    for (int32_t place = 0; place < (int32_t)count;) {
        const int32_t run = run_length(emitter, nodes + place, (int32_t)count - place);
        if (run == 0) {
            crk_routine_assign(routine, target, place, nodes[place]);
            place++;
            continue;
        }
        const crk_node *first = &emitter->nodes[nodes[place]];
        crk_open_loop(emitter, run);
        CRK_LINE(emitter, "%s[i + %d]%s", target.array, place, target.open);
        crk_emit_element(emitter, first->operands[0], "i", first->index);
        crk_text_format(&emitter->body, "%s;\n", target.close);
        crk_close_block(emitter);
        place += run;
    }
}

void crk_routine_write(crk_routine *routine, const crk_signature *signature, crk_destination target,
                       const crk_expr *nodes, size_t count) {
    crk_routine_begin(routine, signature);
    crk_routine_want(routine, nodes, count);
    crk_routine_assign_all(routine, target, nodes, count);
    crk_routine_end(routine);
}
