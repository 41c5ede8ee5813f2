/* contrakt certify: whether a model contracts, and what follows. */
#include <stdlib.h>
#include <sys/stat.h>

#include "../flags/atols.h"
#include "../flags/command.h"
#include "../flags/members.h"
#include "../terminal/interrupt.h"
#include "../terminal/progress.h"
#include "contraction.h"
#include "json.h"
#include "text.h"

/* The search that only gives a hint has this share of the effort. */
static const double HINT_EFFORT = 0.2;

typedef struct certification {
    crk_model *model;
    crk_members *members;
    crk_method *method;
    double *atols;
    crk_certify_options options;
    crk_certificate *certificate;
    crk_rate_table *table;
    double start;
    answer found;
} certification;

static bool prepare(certification *work, const settings *given) {
    if (!((given->out == NULL || outputs_are_distinct(given)) &&
          load_model(given->model, &work->model) && find_atols(given, work->model, &work->atols) &&
          gather_members(&given->members, work->model, &work->members) &&
          succeeded(crk_method_load(given->solver.method, &work->method)) &&
          contraction_options(&given->contraction, work->model, &work->options))) {
        return false;
    }
    interrupt_catch();
    if (!given->quiet) {
        progress_enable();
    }
    return given->out == NULL ||
           succeeded(crk_rate_table_open(given->out, work->model, work->members, &work->table));
}

static bool prove(const certification *work, const crk_certify_options *options,
                  crk_certificate **certificate, crk_findings *findings) {
    progress_stage("bounding the Jacobian");
    const crk_status status =
        crk_certify(work->model, work->members, &work->found.given->run, options, certificate);
    progress_clear();
    return succeeded(status) && succeeded(crk_certificate_findings(*certificate, findings));
}

static bool add_gain(certification *work, const char *name) {
    input_gain *next = &work->found.gains[work->found.gain_count++];
    *next = (input_gain){name, CRK_GAIN_INIT};
    return succeeded(crk_certificate_gain(work->certificate, name, &next->gain));
}

static bool find_gains(certification *work) {
    const size_t parameters = crk_model_count(work->model, CRK_PARAMETER);
    const char *chosen = work->found.given->contraction.input;
    work->found.gains = calloc(parameters + 1, sizeof *work->found.gains);
    if (work->found.gains == NULL) {
        return FAIL("out of memory");
    }
    bool done = chosen == NULL || add_gain(work, chosen);
    for (size_t k = 0; done && chosen == NULL && k < parameters; k++) {
        const char *vector = crk_model_vector(work->model, CRK_PARAMETER, k, NULL);
        done =
            vector == NULL || work->found.findings.verdict != CRK_PROVED || add_gain(work, vector);
    }
    return done;
}

static bool on_progress(void *context, size_t done, size_t total) {
    const certification *work = context;
    progress_bar(done, total, work->start);
    return !interrupted();
}

static crk_status on_chunk(void *context, const crk_observations *chunk) {
    return interrupted() ? CRK_CANCELLED : crk_rate_table_write(context, chunk);
}

/* One member is integrated only if that may change the verdict. */
static bool observe(certification *work) {
    const settings *given = work->found.given;
    const crk_findings *findings = &work->found.findings;
    const bool varies = crk_members_count(work->members) > 1;
    if (work->table == NULL && given->run.save == CRK_SAVE_END &&
        (findings->verdict == CRK_PROVED || (findings->verdict == CRK_REFUTED && !varies))) {
        return true;
    }
    crk_run_options run = given->run;
    run.atols = work->atols;
    run.progress = on_progress;
    run.progress_context = work;
    work->start = seconds_now();
    progress_stage("compiling the kernel");
    struct stat old;
    interrupt_protect(work->table != NULL && (stat(given->out, &old) != 0 || S_ISREG(old.st_mode)));
    const crk_status status = crk_certificate_observe(
        work->certificate, work->members, &given->solver, &run,
        work->table != NULL ? on_chunk : NULL, work->table, &work->found.seen);
    progress_clear();
    return succeeded(status) &&
           succeeded(crk_certificate_findings(work->certificate, &work->found.findings));
}

static bool try_weights(certification *work) {
    answer *found = &work->found;
    const crk_obstacle obstacle = found->findings.obstacle;
    const bool may_help = obstacle == CRK_OBSTACLE_NONE || obstacle == CRK_OBSTACLE_BOUNDS ||
                          obstacle == CRK_OBSTACLE_BUDGET;
    if (found->findings.verdict == CRK_PROVED || found->given->contraction.has_weights ||
        !may_help || crk_model_count(work->model, CRK_STATE) == 1) {
        return true;
    }
    crk_certify_options options = work->options;
    options.weighting = CRK_WEIGHTS_SEARCH;
    options.effort *= HINT_EFFORT;
    crk_certificate *other = NULL;
    found->has_searched = prove(work, &options, &other, &found->searched);
    crk_certificate_free(other);
    return found->has_searched;
}

static bool conclude(certification *work) {
    answer *found = &work->found;
    crk_method_info info = CRK_METHOD_INFO_INIT;
    if (!succeeded(crk_method_describe(work->method, &info)) ||
        !succeeded(crk_certificate_consequences(work->certificate, work->method, found->step,
                                                found->tolerance, &found->follows)) ||
        interrupted() || (work->table != NULL && !succeeded(crk_rate_table_commit(work->table)))) {
        return false;
    }
    found->model = work->model;
    found->certificate = work->certificate;
    found->method = info.name;
    if (found->given->json) {
        return answer_print_json(found);
    }
    answer_print(found);
    return true;
}

static int perform(const settings *given) {
    certification work = {.found = {.given = given,
                                    .findings = CRK_FINDINGS_INIT,
                                    .step = given->contraction.step,
                                    .tolerance = given->contraction.tolerance,
                                    .follows = CRK_CONSEQUENCES_INIT,
                                    .seen = CRK_OBSERVATION_REPORT_INIT,
                                    .searched = CRK_FINDINGS_INIT}};
    const bool done = prepare(&work, given) &&
                      prove(&work, &work.options, &work.certificate, &work.found.findings) &&
                      find_gains(&work) && try_weights(&work) && observe(&work) && conclude(&work);
    crk_rate_table_free(work.table);
    interrupt_protect(false);
    free(work.found.gains);
    free(work.atols);
    crk_certificate_free(work.certificate);
    crk_method_free(work.method);
    crk_members_free(work.members);
    crk_model_free(work.model);
    enum { EXIT_NOT_PROVED = 1 };
    return !done ? EXIT_ERROR
                 : (work.found.findings.verdict == CRK_PROVED ? EXIT_DONE : EXIT_NOT_PROVED);
}

const command certify_command = {
    .name = "certify",
    .bit = CERTIFY,
    .operand = "MODEL",
    .summary = "Find out whether a model contracts",
    .closing = "Without a --box, a state ranges over all numbers, a parameter over the members'\n"
               "values and t over the span. The verdict is proved, observed (along the members'\n"
               "trajectories only), refuted (at a point, in that norm) or unknown.\n"
               "Exit status: 0 proved; 1 any other verdict; 2 an error.\n\n"
               "Example:\n"
               "  contrakt certify model.ode --box s=0:10 --box k=1:2 --weights auto --step 0.1\n",
    .perform = perform,
};
