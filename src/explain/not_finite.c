#include "explain/not_finite.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"
#include "model/fault.h"

/* Along one line, each twice as far as the last or more. */
enum { MOST_PROBES = 100 };

typedef struct Search {
    const crk_replay *replay;
    const crk_interpreter *interpreter;
    const crk_expr *roots; /* the nodes that should be finite */
    size_t root_count;
    double t;             /* from which it starts */
    const double *inputs; /* [inputs]: the same */
    double *slopes;       /* [states]: of the line that it follows */
    double *probe;        /* [inputs] */
    crk_text *text;
    bool found;
} Search;

static void write_fault(const crk_interpreter *interpreter, crk_expr root, double t,
                        const crk_statement *user, crk_text *text) {
    const crk_statements *statements = interpreter->model->statements;
    const crk_fault fault = crk_fault_trace(interpreter, root);
    const crk_statement *statement = crk_fault_statement(interpreter->model, fault);
    statement = statement != NULL ? statement : user;
    crk_statement_place(statements, statement, text);
    crk_text_add(text, "in ");
    crk_statement_describe(statements, statement, text);
    if (user != NULL && user != statement && statement->kind != CRK_OF_ELEMENTS) {
        crk_text_add(text, ", which ");
        crk_statement_describe(statements, user, text);
        crk_text_add(text, " needs");
    }
    crk_text_format(text, ", at t=%s, ", crk_number_round(t).text);
    crk_fault_describe(interpreter, fault, text);
}

static void write_overflow(const Search *search, size_t state) {
    const crk_model *model = search->interpreter->model;
    crk_statement_place(model->statements,
                        crk_statement_find(model->statements, CRK_OF_STATE, state), search->text);
    crk_text_format(search->text,
                    "at t=%s, '%s' grows too large for %s precision; look for a wrong sign in its "
                    "rate%s",
                    crk_number_round(search->t).text, crk_model_name(model, CRK_STATE, state),
                    search->interpreter->single ? "single" : "double",
                    search->interpreter->single ? ", or use double precision"
                                                : ", or shorten the run");
}

static const crk_statement *user_of(const Search *search, size_t root) {
    const crk_model *model = search->interpreter->model;
    return search->roots == model->rates ? crk_statement_find(model->statements, CRK_OF_STATE, root)
                                         : NULL;
}

/* Looks at the point that lies `distance` along the slopes, and `delay` later. */
static void probe(Search *search, double distance, double delay) {
    const crk_model *model = search->interpreter->model;
    const double largest = search->interpreter->single ? FLT_MAX : DBL_MAX;
    double *states = search->probe + model->parameter_count;
    memcpy(search->probe, search->inputs,
           (model->parameter_count + model->state_count) * sizeof(double));
    for (size_t i = 0; i < model->state_count && !search->found; i++) {
        states[i] += distance * search->slopes[i];
        search->found = !(fabs(states[i]) <= largest);
        if (search->found) {
            write_overflow(search, i);
        }
    }
    const crk_point point = crk_point_at(model, search->t + delay, search->probe);
    crk_interpret(search->interpreter, &point);
    for (size_t i = 0; i < search->root_count && !search->found; i++) {
        search->found = !isfinite(crk_working_element(search->interpreter, search->roots[i], 0));
        if (search->found) {
            write_fault(search->interpreter, search->roots[i], point.t, user_of(search, i),
                        search->text);
        }
    }
}

/* From the least time in which the clock or a state moves, to `longest`. */
static void follow_rates(Search *search, double longest) {
    const crk_model *model = search->interpreter->model;
    const crk_job *job = &search->replay->plan.job;
    const crk_point start = crk_point_at(model, search->t, search->inputs);
    double least = search->t != 0 ? fmin(fabs(search->t), longest) : longest;
    crk_interpret(search->interpreter, &start);
    for (size_t i = 0; i < model->state_count; i++) {
        const double rate = crk_working_element(search->interpreter, model->rates[i], 0);
        search->slopes[i] = isfinite(rate) ? rate : 0;
        least = start.states[i] != 0 ? fmin(least, fabs(start.states[i] / rate)) : least;
    }
    least = fmax(least * DBL_EPSILON, DBL_MIN);
    const double doublings = fmax(log2(longest) - log2(least), 1);
    const int probes = (int)fmin(ceil(doublings), MOST_PROBES);
    for (int k = probes; k >= 0 && !search->found; k--) {
        const double time = copysign(longest * exp2(-doublings * k / probes), job->t1 - job->t0);
        probe(search, time, time);
    }
}

/* A state at rest on the edge of the domain has no rate that points over it, but a stage of the
 * method may be off by the tolerance. */
static void nudge_states(Search *search) {
    const crk_model *model = search->interpreter->model;
    const crk_job *job = &search->replay->plan.job;
    for (size_t i = 0; i < model->state_count; i++) {
        search->slopes[i] =
            job->atol + job->rtol * fabs(search->inputs[model->parameter_count + i]);
    }
    for (int power = -40; power <= 4 && !search->found; power += 4) {
        probe(search, -ldexp(1, power), 0);
        probe(search, ldexp(1, power), 0);
    }
}

/* The last state is usually just inside the domain, so the nearest fault is the one to blame. */
static crk_status search_from(Search *search, double t, const double *inputs) {
    const crk_model *model = search->interpreter->model;
    const crk_job *job = &search->replay->plan.job;
    const double span = fabs(job->t1 - job->t0);
    search->t = t;
    search->inputs = inputs;
    search->slopes = calloc(2 * model->state_count + model->parameter_count, sizeof(double));
    if (search->slopes == NULL) {
        return CRK_FAIL_MEMORY();
    }
    search->probe = search->slopes + model->state_count;
    probe(search, 0, 0);
    if (!search->found && span > 0) {
        follow_rates(search, job->step != 0 ? fabs(job->step) : 1e-9 * span);
    }
    nudge_states(search);
    if (!search->found && span > 0) {
        follow_rates(search, span);
    }
    free(search->slopes);
    return CRK_OK;
}

/* An event has overwritten what its formulas read, so the member is run to just before it. */
static crk_status search_before_event(Search *search) {
    const crk_replay *replay = search->replay;
    const double t0 = replay->plan.job.t0;
    for (int digits = 12; digits > 0 && replay->reached != t0; digits -= 3) {
        crk_replay before;
        const double t1 = replay->reached - pow(10, -digits) * (replay->reached - t0);
        crk_status status = crk_replay_until(replay, t1, &before);
        const bool sound = status == CRK_OK && before.outcome == CRK_OUTCOME_OK;
        if (sound) {
            status = search_from(search, t1, before.last);
        }
        crk_replay_free(&before);
        if (sound || status != CRK_OK) {
            return status;
        }
    }
    const crk_model *model = search->interpreter->model;
    for (size_t i = 0; i < model->parameter_count + model->state_count; i++) {
        if (isnan(replay->first[i])) {
            return CRK_OK;
        }
    }
    return search_from(search, t0, replay->first);
}

/* Lists the formulas that assign to an input which is not finite. */
static size_t list_assignments(const crk_replay *replay, crk_expr *roots) {
    const crk_model *model = replay->solver->model;
    size_t count = 0;
    for (size_t i = 0; i < model->assignments.count; i++) {
        const crk_assignment *assignment = &model->assignments.items[i];
        const double value = replay->last[assignment->input];
        if (!isfinite(replay->solver->precision == CRK_SINGLE ? (float)value : value)) {
            roots[count++] = assignment->value;
        }
    }
    return count;
}

/* `roots` has room for the assignments, and for the rates and the events' stops. */
static crk_status search_failure(Search *search, crk_expr *roots) {
    const crk_replay *replay = search->replay;
    const crk_model *model = replay->solver->model;
    search->roots = roots;
    search->root_count = list_assignments(replay, roots);
    if (search->root_count > 0) {
        return search_before_event(search);
    }
    search->roots = model->rates;
    search->root_count = model->state_count;
    CRK_TRY(search_from(search, replay->reached, replay->last));
    for (size_t i = 0; i < model->events.count; i++) {
        roots[i] = model->events.items[i].stops;
    }
    search->roots = roots;
    search->root_count = model->events.count;
    return search->found || search->root_count == 0 ? CRK_OK : search_before_event(search);
}

crk_status crk_explain_failure(const crk_replay *replay, const crk_interpreter *interpreter,
                               crk_text *text) {
    const crk_model *model = interpreter->model;
    crk_expr *roots = calloc(model->assignments.count + model->events.count + 1, sizeof *roots);
    if (roots == NULL) {
        return CRK_FAIL_MEMORY();
    }
    Search search = {.replay = replay, .interpreter = interpreter, .text = text};
    const crk_status status = search_failure(&search, roots);
    free(roots);
    if (!search.found) {
        crk_statement_place(model->statements, NULL, text);
        crk_text_format(text,
                        "a step from t=%s gave NaN or infinity, though the rates have values near "
                        "its start; %s",
                        crk_number_round(replay->reached).text,
                        replay->plan.job.step != 0 ? "use a shorter step, or adaptive steps"
                                                   : "try tighter tolerances, or another method");
    }
    return status;
}

/* `row` has the saved values at t. The parameters are those of that time, which events may change.
 */
static crk_status explain_column(const crk_replay *replay, const crk_interpreter *interpreter,
                                 double t, const double *row, size_t output, crk_text *text) {
    const crk_model *model = interpreter->model;
    const crk_statement *statement = crk_statement_find(model->statements, CRK_OF_AUX, output);
    const bool earlier = model->assignments.count > 0 && t != replay->reached;
    crk_replay before = {0};
    const crk_status status = earlier ? crk_replay_until(replay, t, &before) : CRK_OK;
    if (status == CRK_OK) {
        const crk_point point = {t, row, earlier ? before.last : replay->last, NULL};
        crk_interpret(interpreter, &point);
    }
    crk_replay_free(&before);
    CRK_TRY(status);
    if (statement != NULL && !isfinite(crk_working_element(interpreter, model->aux[output], 0))) {
        write_fault(interpreter, model->aux[output], t, statement, text);
        return CRK_OK;
    }
    crk_statement_place(model->statements, statement, text);
    crk_text_format(
        text, "the output '%s' is %s at t=%s; %s", crk_model_name(model, CRK_AUX, output),
        crk_number_show(row[model->state_count + output]).text, crk_number_round(t).text,
        statement != NULL ? "keep its formula away from the edge of its domain"
                          : "see that what it is taken from has a value at all times");
    return CRK_OK;
}

crk_status crk_explain_output(const crk_replay *replay, const crk_interpreter *interpreter,
                              crk_text *text) {
    const crk_model *model = interpreter->model;
    const crk_job *job = &replay->plan.job;
    for (int k = 0; k < job->time_count; k++) {
        const double *row = replay->rows + (size_t)k * (model->state_count + model->aux_count);
        const double t = job->at_end ? replay->reached : replay->plan.times[k];
        for (size_t i = 0; i < model->aux_count && !isnan(row[0]); i++) {
            if (!isfinite(row[model->state_count + i])) {
                return explain_column(replay, interpreter, t, row, i, text);
            }
        }
    }
    return CRK_OK;
}
