#include "explain/warnings.h"

#include "base/number.h"
#include "graph/builder.h"
#include "model/statements.h"

/* The first of `count` things that the warning concerns, or `count`. */
static size_t concerned(const double *concerns, size_t count, crk_warning warning) {
    size_t i = 0;
    while (i < count && ((unsigned)concerns[i] & (unsigned)warning) == 0) {
        i++;
    }
    return i;
}

static void write_since_start(double t0, crk_text *text) {
    crk_text_add(text, t0 == 0 ? "t" : (t0 < 0 ? "t+" : "t-"));
    crk_text_add(text, t0 == 0 ? "" : crk_number_show(fabs(t0)).text);
}

/* An event that fires at t0 alone, and only in the members whose condition starts at or beyond
 * zero. A plain `global 0 t` would fire in all the members of a sweep. */
static void write_starting_event(const crk_model *model, size_t index, double t0, crk_text *text) {
    const crk_event *event = &model->events.items[index];
    const char *assignments = NULL;
    const char *condition = crk_model_event(model, index, NULL, &assignments);
    const char *passed = event->direction < 0 ? "<=" : ">=";
    if (event->assignments.count == 0 && event->stops == CRK_ONE) {
        crk_text_add(text, "global 0 ");
        write_since_start(t0, text);
        crk_text_format(text, " {arret=(%s)%s0}", condition, passed);
    } else {
        crk_text_format(text, "global 0 if((%s)%s0)then(", condition, passed);
        write_since_start(t0, text);
        crk_text_format(text, ")else(1) {%s}", assignments);
    }
}

static void explain_start(const crk_replay *replay, const crk_interpreter *interpreter,
                          size_t index, crk_text *text) {
    const crk_model *model = interpreter->model;
    if (index == model->events.count) {
        crk_text_add(text, " starts at or beyond zero, so by XPPAUT's rule the event does not fire "
                           "there; to fire it at the start, add a 'global 0' event whose condition "
                           "is zero at that time, with the same assignments");
        return;
    }
    const crk_event *event = &model->events.items[index];
    const crk_point start = crk_point_at(model, replay->plan.job.t0, replay->first);
    crk_interpret(interpreter, &start);
    const double value = crk_working_element(interpreter, event->condition, 0);
    if (event->direction * value > 0) {
        crk_text_format(text, " starts at %s, beyond zero", crk_number_round(value).text);
    } else {
        crk_text_add(text, isnan(value) ? " starts at or beyond zero" : " starts at zero");
    }
    crk_text_format(text,
                    ", so by XPPAUT's rule the event does not fire there; to %s at the start, add "
                    "the line: ",
                    event->stops == CRK_ONE ? "stop such members" : "fire it in such members");
    write_starting_event(model, index, start.t, text);
}

static void explain_event(const crk_replay *replay, const crk_interpreter *interpreter,
                          crk_warning warning, crk_text *text) {
    const crk_model *model = interpreter->model;
    const size_t index = concerned(replay->concerns, model->events.count, warning);
    const crk_statement *statement = crk_statement_find(model->statements, CRK_OF_EVENT, index);
    crk_statement_place(model->statements, statement, text);
    if (statement != NULL) {
        crk_text_format(text, "the condition '%s'", crk_model_event(model, index, NULL, NULL));
    } else {
        crk_text_add(text, "the condition of an event");
    }
    if (warning == CRK_WARNING_EVENT_AT_START) {
        explain_start(replay, interpreter, index, text);
    } else if (warning == CRK_WARNING_CONDITION_NOT_FINITE) {
        crk_text_add(text, " was NaN for a time, in which the event could not fire; write it so "
                           "that it always has a value, as with sqrt(max(u,0)) for sqrt(u)");
    } else {
        crk_text_add(text, " crept to zero, as to an asymptote, so the tolerances do not tell when "
                           "or whether it crossed; move the threshold away from the resting value, "
                           "or tighten the tolerances");
    }
}

static void explain_state(const crk_replay *replay, crk_warning warning, crk_text *text) {
    const crk_model *model = replay->solver->model;
    const size_t index =
        concerned(replay->concerns + model->events.count, model->state_count, warning);
    const char *name = crk_model_name(model, CRK_STATE, index);
    crk_statement_place(model->statements,
                        crk_statement_find(model->statements, CRK_OF_STATE, index), text);
    crk_text_add(text, warning == CRK_WARNING_BELOW_ZERO ? "a fixed step took " : "");
    crk_text_format(text, name != NULL ? "'%s'" : "%s", name != NULL ? name : "a state");
    if (warning == CRK_WARNING_BELOW_ZERO) {
        crk_text_add(text, " below zero, where its rate cannot take it; use a shorter step, or "
                           "adaptive steps");
        return;
    }
    crk_text_format(text,
                    " was too small to be followed to its own digits; give it an absolute "
                    "tolerance below its size, with --atol %s=A%s",
                    name != NULL ? name : "NAME",
                    replay->solver->precision == CRK_SINGLE ? ", or use double precision" : "");
}

void crk_explain_warning(const crk_replay *replay, const crk_interpreter *interpreter,
                         crk_warning warning, crk_text *text) {
    if (warning == CRK_WARNING_BELOW_ZERO || warning == CRK_WARNING_UNRESOLVED) {
        explain_state(replay, warning, text);
    } else if (warning == CRK_WARNING_SWITCH_UNCERTAIN) {
        crk_text_add(
            text, "a comparison of formulas of t could not be decided for a time, and was judged "
                  "at points up to 1/1000 of the span apart; write it so that t appears once, or "
                  "run shorter spans");
    } else if (warning == CRK_WARNING_SURFACES_MEET) {
        crk_text_add(
            text, "it slid where more comparisons of states are at their thresholds than are "
                  "independent, as when three levels are equal, and how they share the time is "
                  "then not known; write them as steep smooth functions, or use short fixed steps");
    } else if (warning == CRK_WARNING_UNSTABLE) {
        crk_text_add(text, "it stayed within the tolerance of an unstable equilibrium, where long "
                           "implicit steps damp what should grow; set --largest-step below the "
                           "time of that growth or oscillation, or start further away");
    } else {
        explain_event(replay, interpreter, warning, text);
    }
}
