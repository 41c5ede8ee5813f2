#include "codegen/jacobian.h"

#include "codegen/layers.h"

static const crk_signature JACOBIAN = {.name = "jacobian",
                                       .scope = CRK_SCOPE_STAGE,
                                       .parameters =
                                           CRK_STAGE_INPUTS "cell (*__restrict__ out)[STAGES]",
                                       .arguments = CRK_STAGE_ARGUMENTS};
static const crk_signature DIAGONAL = CRK_STAGE_SIGNATURE("diagonal", false);

/* Whether a rate can be finite where its slope is not. */
static bool has_steep_functions(const crk_graph *graph) {
    for (crk_expr node = 0; node < graph->count; node++) {
        const crk_node *at = &graph->nodes[node];
        if ((at->uses & CRK_USES_STATE) &&
            (at->op == CRK_OP_CALL ||
             (at->op == CRK_OP_DIVIDE && graph->nodes[at->operands[1]].uses & CRK_USES_STATE))) {
            return true;
        }
    }
    return false;
}

static void write_sparse_jacobian(crk_routine *routine, crk_destination target,
                                  const crk_lu_plan *plan) {
    crk_emitter *emitter = &routine->emitter;
    const bool cleared = plan->entries > CRK_MOST_INLINED;
    if (cleared) {
        crk_open_loop(emitter, plan->entries);
        CRK_LINE(emitter, "out[i][0] = ZERO;\n");
        crk_close_block(emitter);
    }
    for (int32_t entry = 0; entry < plan->entries; entry++) {
        if (plan->source[entry] >= 0) {
            crk_routine_assign(routine, target, entry, plan->source[entry]);
        } else if (!cleared) {
            CRK_LINE(emitter, "out[%d][0] = ZERO;\n", entry);
        }
    }
}

void crk_open_columns(crk_routine *routine) {
    crk_emitter *emitter = &routine->emitter;
    crk_routine_want(routine, emitter->model->tangents, emitter->model->state_count);
    routine->has_vectors = true;
    CRK_LINE(emitter, "KEEP_LOOP\n");
    CRK_LINE(emitter, "for (int column = 0; column < STATES; column++) {\n");
    emitter->depth++;
    crk_layers_write(emitter, true);
}

/* The plan is dense, in the order of the states, or diagonal. */
static void write_network_jacobian(crk_routine *routine, const crk_lu_plan *plan) {
    crk_emitter *emitter = &routine->emitter;
    const int32_t states = (int32_t)emitter->model->state_count;
    crk_open_columns(routine);
    CRK_LINE(emitter, "cell *const tangent = v + %d;\n", crk_emitter_cells(emitter, states));
    crk_routine_assign_all(routine, (crk_destination){"tangent", " = finite_or_zero(", ")"},
                           emitter->model->tangents, (size_t)states);
    if (plan->entries == states) {
        CRK_LINE(emitter, "out[column][0] = tangent[column];\n");
    } else {
        crk_open_loop(emitter, states);
        CRK_LINE(emitter, "out[i * STATES + column][0] = tangent[i];\n");
        crk_close_block(emitter);
    }
    crk_close_block(emitter);
}

void crk_write_jacobian(crk_routine *routine, const crk_lu_plan *plan) {
    const crk_model *model = routine->emitter.model;
    const bool guard = has_steep_functions(&model->graph);
    const crk_destination target = {"out",
                                    guard ? "[0] = finite_or_zero(" : "[0] = ", guard ? ")" : ""};
    if (model->has_vectors && model->diagonal != NULL &&
        (size_t)plan->entries == model->state_count) {
        crk_routine_write(routine, &JACOBIAN, target, model->diagonal, model->state_count);
        return;
    }
    crk_routine_begin(routine, &JACOBIAN);
    if (model->has_vectors && plan->entries > 0) {
        write_network_jacobian(routine, plan);
    } else {
        write_sparse_jacobian(routine, target, plan);
    }
    crk_routine_end(routine);
}

bool crk_write_diagonal(crk_routine *routine, const crk_lu_plan *plan) {
    const crk_destination target = CRK_PLAIN_OUT;
    const crk_model *model = routine->emitter.model;
    const size_t count = plan->entries > 0 && (!model->has_vectors || model->diagonal != NULL)
                             ? model->state_count
                             : 0;
    if (model->has_vectors) {
        crk_routine_write(routine, &DIAGONAL, target, model->diagonal, count);
        return count > 0;
    }
    crk_routine_begin(routine, &DIAGONAL);
    for (int32_t i = 0; i < (int32_t)count; i++) {
        if (plan->source[plan->pivot[i]] >= 0) {
            crk_routine_assign(routine, target, i, plan->source[plan->pivot[i]]);
        } else {
            CRK_LINE(&routine->emitter, "out[%d] = ZERO;\n", i);
        }
    }
    crk_routine_end(routine);
    return count > 0;
}

/* Where the states share a long formula, writing it for each would take the square of its length.
 */
enum { STATES_IN_A_PART = 32, MOST_REPEATS = 20, SPARE_STATEMENTS = 20000 };

#define COMPONENT_PARAMETERS                                                                       \
    "int i, const cell *x, const cell *c, const cell *u, const scalar *w, real *out"

static void write_component(crk_routine *routine, int32_t state) {
    crk_emitter *emitter = &routine->emitter;
    const crk_jacobian *jacobian = &emitter->model->jacobian;
    emitter->out_of_scope = emitter->statements;
    CRK_LINE(emitter, "case %d: {\n", state);
    emitter->depth++;
    routine->assignments = 0;
    crk_routine_assign(routine, CRK_PLAIN_OUT, 0, emitter->model->rates[state]);
    for (int32_t k = jacobian->row_start[state]; k < jacobian->row_start[state + 1]; k++) {
        if (jacobian->columns[k] == state) {
            routine->assignments = 0;
            crk_routine_assign(routine, CRK_PLAIN_OUT, 1, jacobian->entries[k]);
        }
    }
    CRK_LINE(emitter, "return;\n");
    crk_close_block(emitter);
}

bool crk_write_components(crk_routine *routine) {
    static const crk_signature signature = {.scope = CRK_SCOPE_STAGE};
    crk_emitter *emitter = &routine->emitter;
    const crk_model *model = emitter->model;
    const int32_t states = model->has_vectors ? 0 : (int32_t)model->state_count;
    int64_t budget = SPARE_STATEMENTS + (int64_t)MOST_REPEATS * model->graph.count;
    crk_text parts = {0};
    crk_text calls = {0};
    for (int32_t first = 0; first < states && budget >= 0; first += STATES_IN_A_PART) {
        crk_routine_begin(routine, &signature);
        for (int32_t i = first; i < states && i < first + STATES_IN_A_PART; i++) {
            write_component(routine, i);
        }
        budget -= emitter->statements;
        crk_text_format(&parts,
                        "\nSUBROUTINE void model_component_%d(" COMPONENT_PARAMETERS ") {\n"
                        "    out[1] = ZERO;\n    switch (i) {\n%s    }\n}\n",
                        first, crk_text_string(&emitter->body));
        crk_text_format(&calls, "    case %d: model_component_%d(i, x, c, u, w, out); return;\n",
                        first / STATES_IN_A_PART, first);
        parts.failed |= emitter->body.failed;
    }
    const bool written = states > 0 && budget >= 0;
    if (written) {
        crk_text_format(routine->code,
                        "%s\nFUNCTION void model_component(" COMPONENT_PARAMETERS ") {\n"
                        "    switch (i / %d) {\n%s    }\n}\n",
                        crk_text_string(&parts), STATES_IN_A_PART, crk_text_string(&calls));
    }
    routine->code->failed |= parts.failed || calls.failed;
    crk_text_free(&parts);
    crk_text_free(&calls);
    return written;
}
