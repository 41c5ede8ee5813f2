#include "model/defaults.h"

#include "graph/evaluate.h"

#include <stdlib.h>

/* Whether the node is an input whose default is a formula of parameters. */
static bool follows(const crk_model *model, int32_t input) {
    return input != CRK_ABSENT && model->graph.nodes[model->formulas[input]].uses != 0;
}

void crk_model_resolve(const crk_model *model, const bool *given, double *values, double *scratch) {
    for (size_t i = 0; i < model->schedule.count; i++) {
        const crk_expr x = model->schedule.items[i];
        const int32_t input = crk_input_of(model, &model->graph.nodes[x]);
        if (follows(model, input) && (given == NULL || !given[input])) {
            values[input] = scratch[model->formulas[input]];
        }
        scratch[x] = input != CRK_ABSENT
                         ? values[input]
                         : crk_node_evaluate(&model->graph.nodes[x], scratch, model->series.items);
    }
}

crk_status crk_model_followers(const crk_model *model, const bool *given, bool *varies) {
    bool *changes = calloc((size_t)model->graph.count, sizeof *changes);
    if (changes == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t i = 0; i < model->schedule.count; i++) {
        const crk_expr x = model->schedule.items[i];
        const crk_node *node = &model->graph.nodes[x];
        const int32_t input = crk_input_of(model, node);
        if (input != CRK_ABSENT) {
            varies[input] = varies[input] || (!given[input] && changes[model->formulas[input]]);
            changes[x] = varies[input];
        }
        for (int32_t k = 0; k < node->arity; k++) {
            changes[x] = changes[x] || changes[node->operands[k]];
        }
    }
    free(changes);
    return CRK_OK;
}

/* A node in a depth-first search, in which an input's one operand is its formula. */
typedef struct visit {
    enum { UNSEEN, OPEN, CLOSED } progress;
    int32_t next; /* operand */
    crk_expr caller;
} visit;

/* The search has come back to a node, so the path to `at` has an input that needs itself. */
static crk_status fail_cycle(const crk_model *model, const visit *visits, crk_expr at,
                             int32_t *culprit) {
    for (*culprit = CRK_ABSENT; *culprit == CRK_ABSENT; at = visits[at].caller) {
        *culprit = crk_input_of(model, &model->graph.nodes[at]);
    }
    return CRK_FAIL(CRK_ERROR_INPUT, CRK_CIRCULAR_DEFAULT,
                    CRK_WORD(crk_word_of(crk_input_name(model, (size_t)*culprit))));
}

static crk_status schedule_from(crk_model *model, visit *visits, crk_expr at, int32_t *culprit) {
    visits[at] = (visit){OPEN, 0, CRK_ABSENT};
    while (at != CRK_ABSENT) {
        const crk_node *node = &model->graph.nodes[at];
        const int32_t input = crk_input_of(model, node);
        const bool follower = follows(model, input);
        const int32_t operand = visits[at].next++;
        if (operand == (follower ? 1 : node->arity)) {
            CRK_TRY(CRK_PUSH(model->schedule, at));
            visits[at].progress = CLOSED;
            at = visits[at].caller;
            continue;
        }
        const crk_expr next = follower ? model->formulas[input] : node->operands[operand];
        if (visits[next].progress == OPEN) {
            return fail_cycle(model, visits, at, culprit);
        }
        if (visits[next].progress == UNSEEN) {
            visits[next] = (visit){OPEN, 0, at};
            at = next;
        }
    }
    return CRK_OK;
}

crk_status crk_model_schedule(crk_model *model, const crk_expr *leaves, int32_t *culprit) {
    const size_t inputs = model->parameter_count + model->state_count;
    visit *visits = calloc((size_t)model->graph.count, sizeof *visits);
    double *scratch = calloc((size_t)model->graph.count, sizeof *scratch);
    crk_status status = visits != NULL && scratch != NULL ? CRK_OK : CRK_FAIL_MEMORY();
    for (size_t i = 0; i < inputs && status == CRK_OK; i++) {
        if (follows(model, (int32_t)i) && visits[leaves[i]].progress == UNSEEN) {
            status = schedule_from(model, visits, leaves[i], culprit);
        }
    }
    if (status == CRK_OK) {
        crk_model_resolve(model, NULL, model->defaults, scratch);
    }
    free(visits);
    free(scratch);
    return status;
}
