/* The builder, through which every front end makes its model. contrakt/builder.h has the part that
 * checks all its arguments. What is here and in the other headers of this folder trusts them to be
 * nodes of the graph, and lets a front end settle the order of the nodes.
 *
 * A message has no place: the front end puts its own before it. Unless a function says otherwise,
 * a failure to make a node is left in `nodes.status`. */
#ifndef CRK_BUILDER_BUILDER_H
#define CRK_BUILDER_BUILDER_H

#include "builder/unfolded.h"
#include "contrakt/builder.h"
#include "model/model.h"

/* A state, a parameter or an aux output. */
typedef struct crk_variable {
    crk_expr node;     /* CRK_ABSENT for an output */
    crk_expr equation; /* its rate, or its value as an output; CRK_ABSENT until it has one */
    bool element;      /* of a vector */
    bool by_vector;    /* its equation is that of a vector */
    crk_expr formula;  /* of its default; CRK_ABSENT if that is `value` */
    double value;
    int32_t assignment; /* the position of its last one among the model's, plus 1 */
} crk_variable;

/* What an expression of the public API stands for. */
typedef struct crk_handle {
    crk_expr node;
    int32_t matrix; /* the number of a tensor that has no node, or CRK_ABSENT */
    bool declared;  /* as a vector, though it may have one element */
} crk_handle;

struct crk_model_builder {
    crk_model *model; /* NULL once it is finished */
    char *label;
    crk_builder nodes;
    CRK_LIST(crk_variable) variables[CRK_AUX + 1]; /* by crk_kind */
    int32_t assigned; /* how many of the model's assignments belong to its events so far */
    int64_t weights;  /* in its tensors */
    int64_t points;   /* in its tables */

    bool as_written; /* no limits are to be taken at a removable 0/0 */
    bool took_limits;
    bool took_unfolded_limits; /* of a formula that has no value as it is written */
    crk_unfolded unfolded;

    CRK_LIST(crk_handle) handles;
    crk_names names; /* those that came through the public API */
    crk_status status;
    char *message; /* of the first failure there */
};

/* Adds a scalar if `elements` is empty, and otherwise a vector whose elements have these numbers
 * after its name. Each name gets a statement on `line`, the vector's first. */
crk_status crk_add_variable(crk_model_builder *builder, crk_kind kind, crk_word name,
                            crk_range elements, int32_t line, crk_expr *node);

/* The state or the parameter that `node` reads. */
crk_variable *crk_variable_of(const crk_model_builder *builder, crk_expr node);

/* Whether a formula can give `count` elements their values. */
bool crk_formula_fits(const crk_model_builder *builder, crk_expr formula, int32_t count);

/* Gives states their rates, or outputs their values, from a formula that fits. */
crk_status crk_add_equation(crk_model_builder *builder, crk_kind kind, crk_range targets,
                            crk_expr formula, bool by_vector);

/* Fails if a state has no rate, and gives its number. */
crk_status crk_check_rates(const crk_model_builder *builder, size_t *state);

/* `target` is the node of a state or a parameter, and `name` stands for it in messages. */
crk_status crk_add_default(crk_model_builder *builder, crk_expr target, crk_word name,
                           crk_expr formula);

/* An event takes the assignments since the one before it, of which the last to each target counts.
 * `texts` are those of crk_model_event. */
crk_status crk_add_assignment(crk_model_builder *builder, crk_expr target, crk_expr value);
crk_status crk_add_event(crk_model_builder *builder, crk_event event, const char *const texts[2]);

/* `total` is negative for backward time. Gives false if a time is beyond double precision. */
bool crk_set_span(crk_model_builder *builder, double t0, double total, double spacing);

/* The two steps of crk_build_finish, which leaves out those that a front end has taken. They give
 * `nodes.status` too. Defaults may still be added after the first, which differentiates: nothing
 * that a kernel uses is made later, so a change of them leaves the kernel's source as it was.
 * *culprit is an input whose default needs itself, or else CRK_ABSENT. */
crk_status crk_finish_equations(crk_model_builder *builder);
crk_status crk_finish_defaults(crk_model_builder *builder, int32_t *culprit);

/* Before a public function does its work: fails if an earlier one has, or if `valid` is false. */
static inline crk_status crk_build_check(const crk_model_builder *builder, const char *function,
                                         bool valid) {
    if (builder != NULL && builder->status != CRK_OK) {
        return CRK_FAIL(builder->status, "%s",
                        builder->message != NULL ? builder->message : "out of memory");
    }
    if (builder == NULL || !valid) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: an argument is NULL", function);
    }
    return builder->model != NULL
               ? CRK_OK
               : CRK_FAIL(CRK_ERROR_INPUT, "%s: the model is already finished", function);
}

/* After it: gives the status of the work or of the nodes, and remembers the first failure. */
crk_status crk_build_result(crk_model_builder *builder, crk_status status);

#endif
