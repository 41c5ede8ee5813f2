#include "codegen/events.h"

#include <stdlib.h>

#include "base/error.h"
#include "codegen/tables.h"
#include "kernels/job.h"

_Static_assert((int)CRK_KIND_MINIMUM == (int)CRK_FEATURE_MINIMUM &&
                   (int)CRK_KIND_TIME_OF_MAXIMUM == (int)CRK_FEATURE_TIME_OF_MAXIMUM &&
                   (int)CRK_KIND_MEAN == (int)CRK_FEATURE_MEAN,
               "the kernel numbers the features as the API does");

static const crk_signature CONDITIONS = CRK_STAGE_SIGNATURE("conditions", true);
static const crk_signature ASSIGNMENTS = CRK_STAGE_SIGNATURE("assignments", true);
static const crk_signature WATCHED = CRK_STAGE_SIGNATURE("watched", true);

/* A time that is kept in a parameter must keep its digits in single precision too. */
static const crk_signature TIMED = {.name = "timed_assignments",
                                    .scope = CRK_SCOPE_TIME,
                                    .parameters =
                                        "wide t, const wide *k, const scalar *w, wide *out",
                                    .arguments = "t, k, w, out"};

static bool assigns(const crk_model *model, const crk_event *event, int32_t input) {
    bool found = false;
    for (int32_t k = 0; k < event->assignments.count; k++) {
        found |= model->assignments.items[event->assignments.low + k].input == input;
    }
    return found;
}

/* A `global 0` that assigns all that this event does can stand in for it at the start. Gives the
 * event itself if there is none. */
static int32_t find_substitute(const crk_model *model, size_t index) {
    const crk_range wanted = model->events.items[index].assignments;
    for (size_t i = 0; i < model->events.count && wanted.count > 0; i++) {
        const crk_event *other = &model->events.items[i];
        bool covers = other->direction == 0;
        for (int32_t k = 0; k < wanted.count && covers; k++) {
            covers = assigns(model, other, model->assignments.items[wanted.low + k].input);
        }
        if (covers) {
            return (int32_t)i;
        }
    }
    return (int32_t)index;
}

/* Marks the formulas of the time that have no jumps. */
static void mark_smooth(const crk_graph *graph, bool *smooth) {
    for (crk_expr x = 0; x < graph->count; x++) {
        const crk_node *node = &graph->nodes[x];
        const bool jumps = (crk_is_stepwise(node) && node->op != CRK_OP_FIND) ||
                           (node->op == CRK_OP_CALL && node->index == CRK_FUNCTION_fmod);
        smooth[x] = !(node->uses & CRK_USES_STATE) && !(jumps && (node->uses & CRK_USES_TIME));
        for (int32_t k = 0; k < node->arity; k++) {
            smooth[x] &= smooth[node->operands[k]];
        }
    }
}

static void write_conditions(crk_routine *routine, const bool *smooth, int32_t *list) {
    const crk_model *model = routine->emitter.model;
    const size_t count = model->events.count;
    for (size_t i = 0; i < count; i++) {
        list[i] = model->events.items[i].condition;
    }
    crk_routine_write(routine, &CONDITIONS, CRK_PLAIN_OUT, list, count);
    for (size_t i = 0; i < count; i++) {
        list[i] = model->events.items[i].direction;
    }
    crk_emit_indices(routine->code, "DIRECTIONS", list, count);
    for (size_t i = 0; i < count; i++) {
        list[i] = model->events.items[i].stops != 0;
    }
    crk_emit_indices(routine->code, "STOPS", list, count);
    for (size_t i = 0; i < count; i++) {
        list[i] = find_substitute(model, i);
    }
    crk_emit_indices(routine->code, "SUBSTITUTES", list, count);
    for (size_t i = 0; i < count; i++) {
        list[i] = (model->graph.nodes[model->events.items[i].condition].uses & CRK_USES_STATE) != 0;
    }
    crk_emit_indices(routine->code, "USES_STATES", list, count);
    for (size_t i = 0; i < count; i++) {
        list[i] = smooth[model->events.items[i].condition];
    }
    crk_emit_indices(routine->code, "IS_SMOOTH_IN_TIME", list, count);
    for (size_t i = 0; i < count; i++) {
        list[i] = model->events.items[i].assignments.low;
    }
    list[count] = (int32_t)model->assignments.count;
    crk_emit_indices(routine->code, "FIRST_ASSIGNMENT", list, count + 1);
}

static void write_assignments(crk_routine *routine, int32_t *list) {
    const crk_emitter *emitter = &routine->emitter;
    const crk_model *model = emitter->model;
    const size_t count = model->assignments.count;
    const int32_t parameters = (int32_t)model->parameter_count;
    for (size_t i = 0; i < count + model->events.count; i++) {
        list[i] =
            i < count ? model->assignments.items[i].value : model->events.items[i - count].stops;
    }
    crk_routine_write(routine, &ASSIGNMENTS, CRK_PLAIN_OUT, list, count + model->events.count);
    for (size_t i = 0; i < count; i++) {
        const int32_t input = model->assignments.items[i].input;
        list[i] = input < parameters ? -emitter->held[input] : input - parameters;
    }
    crk_emit_indices(routine->code, "ASSIGNED", list, count);
    for (int32_t input = 0; input < parameters; input++) {
        if (emitter->held[input] > 0) {
            list[emitter->held[input] - 1] = input;
        }
    }
    crk_emit_indices(routine->code, "HELD_INPUTS", list, (size_t)emitter->held_count);
}

/* Gives their number. */
static int32_t write_timed(crk_routine *routine, int32_t *list) {
    const crk_model *model = routine->emitter.model;
    int32_t timed = 0;
    crk_routine_begin(routine, &TIMED);
    for (size_t i = 0; i < model->assignments.count; i++) {
        const crk_assignment *assignment = &model->assignments.items[i];
        const crk_scope scope = crk_scope_of(&model->graph.nodes[assignment->value]);
        list[i] = -1;
        if ((size_t)assignment->input < model->parameter_count && scope <= CRK_SCOPE_TIME) {
            list[i] = timed;
            crk_routine_assign(routine, CRK_PLAIN_OUT, timed++, assignment->value);
        }
    }
    crk_routine_end(routine);
    crk_emit_indices(routine->code, "TIMED", list, model->assignments.count);
    return timed;
}

crk_status crk_write_events(crk_routine *routine, crk_text *sizes) {
    const crk_model *model = routine->emitter.model;
    crk_text_format(sizes, "#define EVENTS %zu\n#define ASSIGNMENTS %zu\n#define HELD %d\n",
                    model->events.count, model->assignments.count, routine->emitter.held_count);
    if (model->events.count == 0) {
        return CRK_OK;
    }
    const size_t room = model->events.count + model->assignments.count + 1;
    int32_t *list = calloc(room * sizeof *list + (size_t)model->graph.count, 1);
    if (list == NULL) {
        return CRK_FAIL_MEMORY();
    }
    bool *smooth = (bool *)(list + room);
    mark_smooth(&model->graph, smooth);
    write_conditions(routine, smooth, list);
    write_assignments(routine, list);
    crk_text_format(sizes, "#define TIMED_ASSIGNMENTS %d\n", write_timed(routine, list));
    free(list);
    return CRK_OK;
}

crk_status crk_write_features(crk_routine *routine, crk_text *sizes) {
    const crk_model *model = routine->emitter.model;
    const size_t count = model->features.count;
    int32_t *nodes = calloc(3 * count + 1, sizeof *nodes);
    if (nodes == NULL) {
        return CRK_FAIL_MEMORY();
    }
    int32_t *kinds = nodes + count;
    int32_t *columns = kinds + count;
    size_t watched = 0;
    int32_t error_column = -1;
    for (size_t i = 0; i < count; i++) {
        const int32_t column = (int32_t)(model->aux_count - count + i);
        if (model->features.items[i].kind == CRK_FEATURE_ERROR) {
            error_column = column;
            continue;
        }
        nodes[watched] = model->features.items[i].expression;
        kinds[watched] = (int32_t)model->features.items[i].kind;
        columns[watched++] = column;
    }
    crk_text_format(sizes, "#define WATCHED %zu\n#define ERROR_COLUMN (%d)\n", watched,
                    error_column);
    if (watched > 0) {
        crk_routine_write(routine, &WATCHED, CRK_PLAIN_OUT, nodes, watched);
        crk_emit_indices(routine->code, "FEATURE_KINDS", kinds, watched);
        crk_emit_indices(routine->code, "FEATURE_COLUMNS", columns, watched);
    }
    free(nodes);
    return CRK_OK;
}
