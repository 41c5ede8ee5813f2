/* Parameters' defaults and initial values, which may be formulas of parameters. */
#ifndef CRK_MODEL_DEFAULTS_H
#define CRK_MODEL_DEFAULTS_H

#include "model/model.h"

/* The input that a node reads, or CRK_ABSENT. */
static inline int32_t crk_input_of(const crk_model *model, const crk_node *node) {
    if (node->op == CRK_OP_STATE) {
        return (int32_t)model->parameter_count + node->index;
    }
    return node->op == CRK_OP_PARAMETER ? node->index : CRK_ABSENT;
}

#define CRK_CIRCULAR_DEFAULT "the default of '%.*s' depends on itself; give it a number"

/* Fills model->schedule from model->formulas, and computes the defaults that follow others.
 * `leaves` [inputs] are the inputs' nodes. If an input needs itself, *culprit is that one. */
crk_status crk_model_schedule(crk_model *model, const crk_expr *leaves, int32_t *culprit);

/* A default can be a formula of parameters, as in x(0)=2*a, and then follows them from member to
 * member. Given which inputs vary, marks as varying those that follow them and are not `given`.
 * Both arrays are [inputs]. */
crk_status crk_model_followers(const crk_model *model, const bool *given, bool *varies);

/* Computes, in `values` [inputs], each input that is not `given` and has a formula for its default.
 * `scratch` has room for graph.count values. `given` may be NULL. */
void crk_model_resolve(const crk_model *model, const bool *given, double *values, double *scratch);

#endif
