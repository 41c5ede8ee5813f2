#include "codegen/functions.h"

#include "base/error.h"
#include "codegen/events.h"
#include "codegen/expressions.h"
#include "codegen/jacobian.h"
#include "codegen/layers.h"
#include "codegen/piecewise.h"
#include "codegen/switches.h"
#include "kernels/job.h"

static const crk_signature RATES = CRK_STAGE_SIGNATURE("rates", false);
static const crk_signature AUX = CRK_STAGE_SIGNATURE("aux", true);
static const crk_signature LAYERS = {
    .name = "fixed_layers",
    .scope = CRK_SCOPE_LAYERS,
    .parameters = "const crk_input *inputs, wide_integer member, const wide *held,\n"
                  "    cell *c, const scalar *w, cell *v",
    .arguments = "inputs, member, held, c, w, v"};
static const crk_signature FORCING = {.name = "forcing",
                                      .scope = CRK_SCOPE_TIME,
                                      .parameters =
                                          "wide t, const wide *k, const scalar *w, cell *u",
                                      .arguments = "t, k, w, u"};
static const crk_signature CONSTANTS = {
    .name = "constants",
    .scope = CRK_SCOPE_MEMBER,
    .parameters = "const crk_input *inputs, wide_integer member, const wide *held,\n"
                  "    const scalar *w, cell *c, wide *k",
    .arguments = "inputs, member, held, w, c, k"};

/* Aux outputs that use the seed are the tangents once for each state: the Jacobian by columns. */
static void write_aux(crk_routine *routine) {
    const crk_model *model = routine->emitter.model;
    bool seeded = false;
    for (size_t i = 0; i < model->aux_count; i++) {
        seeded |= (model->graph.nodes[model->aux[i]].uses & CRK_USES_SEED) != 0;
    }
    if (!seeded) {
        crk_routine_write(routine, &AUX, CRK_PLAIN_OUT, model->aux, model->aux_count);
        return;
    }
    crk_routine_begin(routine, &AUX);
    crk_open_columns(routine);
    CRK_LINE(&routine->emitter, "cell *const tangent = out + column * STATES;\n");
    crk_routine_assign_all(routine, (crk_destination){"tangent", " = ", ""}, model->tangents,
                           model->state_count);
    crk_close_block(&routine->emitter);
    crk_routine_end(routine);
}

static void write_segments(crk_routine *routine, crk_destination target, crk_staged *staged) {
    crk_emitter *emitter = &routine->emitter;
    const int32_t layer_cells = emitter->layer_cells;
    crk_routine_begin(routine, &RATES);
    routine->has_vectors = true;
    emitter->staged = staged;
    CRK_LINE(emitter, "if (segment == 0) {\n");
    emitter->depth++;
    crk_routine_want(routine, emitter->model->rates, emitter->model->state_count);
    crk_routine_assign_all(routine, target, emitter->model->rates, emitter->model->state_count);
    crk_close_block(emitter);
    crk_text_format(
        &staged->code,
        "\nFUNCTION void model_segment(int segment, const cell *x, const cell *c, const cell *u,\n"
        "    const scalar *w, Column v, cell *out) {\n%s}\n",
        crk_text_string(&emitter->body));
    staged->code.failed |= emitter->body.failed;
    staged->cells = emitter->cells;
    emitter->layer_cells = layer_cells;
    emitter->staged = NULL;
}

/* Fills the slots whose nodes belong to the function's scope. */
static void write_slots(crk_routine *routine, const char *array, const crk_slots *slots,
                        const crk_destination forms[2]) {
    crk_emitter *emitter = &routine->emitter;
    for (int32_t slot = 0; slot < slots->count; slot++) {
        const int32_t key = slots->keys[slot];
        const crk_node *at = &emitter->nodes[key / 2];
        const crk_destination target = {array, forms[key % 2].open, forms[key % 2].close};
        if (crk_scope_of(at) != emitter->scope) {
            continue;
        }
        if (at->width == 0) {
            crk_routine_assign(routine, target, slots->by_key[key] - 1, key / 2);
            continue;
        }
        crk_open_loop(emitter, at->width);
        CRK_LINE(emitter, "%s[i + %d]%s", array, slots->by_key[key] - 1, target.open);
        crk_emit_value(emitter, key / 2);
        crk_text_add(&emitter->body, ";\n");
        crk_close_block(emitter);
    }
}

static void write_invariants(crk_routine *routine) {
    static const crk_destination as_is[2] = {{NULL, " = ", ""}, {NULL, " = ONE / ", ""}};
    static const crk_destination narrowed[2] = {{NULL, " = narrow(", ")"},
                                                {NULL, " = narrow(splat_wide(1.0) / ", ")"}};
    crk_emitter *emitter = &routine->emitter;
    crk_routine_begin(routine, &LAYERS);
    routine->has_vectors = true;
    for (int32_t slot = 0; slot < emitter->constants.count; slot++) {
        crk_layers_want(emitter, emitter->constants.keys[slot] / 2);
    }
    crk_layers_plan(emitter);
    crk_layers_write(emitter, false);
    write_slots(routine, "c", &emitter->constants, as_is);
    crk_routine_end(routine);

    crk_routine_begin(routine, &FORCING);
    write_slots(routine, "u", &emitter->forcings, narrowed);
    crk_routine_end(routine);

    crk_routine_begin(routine, &CONSTANTS);
    write_slots(routine, "c", &emitter->constants, narrowed);
    write_slots(routine, "k", &emitter->clock_constants, as_is);
    crk_routine_end(routine);
}

/* Inner scopes come first, since they decide which slots the outer ones fill. */
static crk_status write_all(crk_routine *routine, const crk_piecewise *piecewise,
                            const crk_lu_plan *plan, bool staged, crk_generated *generated) {
    const crk_emitter *emitter = &routine->emitter;
    const crk_model *model = emitter->model;
    crk_text *sizes = &generated->sizes;
    crk_routine_write(routine, &RATES, CRK_PLAIN_OUT, model->rates, model->state_count);
    if (staged) {
        write_segments(routine, CRK_PLAIN_OUT, &generated->staged);
    }
    crk_write_jacobian(routine, plan);
    crk_text_format(sizes, "#define HAS_DIAGONAL %d\n", crk_write_diagonal(routine, plan));
    if (generated->method->form == CRK_FORM_SPLIT) {
        crk_text_format(sizes, "#define HAS_COMPONENTS %d\n", crk_write_components(routine));
    }
    write_aux(routine);
    CRK_TRY(crk_write_features(routine, sizes));
    CRK_TRY(crk_write_events(routine, sizes));
    CRK_TRY(crk_write_piecewise(routine, piecewise, sizes));
    bool switches = false;
    CRK_TRY(crk_write_switches(routine, &switches));
    write_invariants(routine);
    crk_text_format(sizes,
                    "#define SWITCHES %d\n#define CONSTANTS %d\n#define CLOCK_CONSTANTS %d\n"
                    "#define FORCINGS %d\n#define LAYER_CELLS %d\n#define PANEL_ROWS %d\n",
                    switches, emitter->constants.cells, emitter->clock_constants.cells,
                    emitter->forcings.cells, emitter->layer_cells, CRK_PANEL_ROWS);
    return CRK_OK;
}

crk_status crk_emit_functions(const crk_piecewise *piecewise, const crk_lu_plan *plan, bool staged,
                              crk_generated *generated) {
    crk_routine routine = {.code = &generated->code};
    crk_status status = crk_emitter_start(&routine.emitter, &piecewise->model, generated->precision,
                                          &generated->weights);
    if (status == CRK_OK) {
        /* The modes come first among the constants, and then whether any surface slides. */
        const int32_t surfaces = (int32_t)piecewise->surfaces.count;
        routine.emitter.constants.cells = surfaces > 0 ? CRK_MODE_CELLS * surfaces + 1 : 0;
        status = write_all(&routine, piecewise, plan, staged, generated);
    }
    crk_emitter_free(&routine.emitter);
    return status;
}
