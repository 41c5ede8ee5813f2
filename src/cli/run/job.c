#include "job.h"

#include <stdlib.h>

#include "../certify/contraction.h"
#include "../flags/atols.h"
#include "../flags/feature.h"
#include "../flags/members.h"
#include "../terminal/interrupt.h"
#include "../terminal/message.h"
#include "../terminal/progress.h"

static bool check_times(const crk_model *model, const crk_run_options *options) {
    double first = NAN;
    size_t count = 0;
    if (!succeeded(crk_run_times(model, options, &first, 1, &count))) {
        return false;
    }
    if (crk_run_starts_early(model, options)) {
        double t0 = NAN;
        crk_model_span(model, &t0, NULL, NULL);
        say("warning: the run starts at the model's t0 = %s, not at the first saved time; add --t0 "
            "%s to start there, or --t0 %s if this is meant",
            show(t0).text, show(first).text, show(t0).text);
    }
    return true;
}

bool job_read(job *run) {
    settings *given = &run->given;
    run->options = given->solver;
    run->options.contraction = &run->contraction;
    run->options.until_steady = given->contraction.until_steady;
    if (!load_model(given->model, &run->model) || !add_features(given, run->model) ||
        !find_atols(given, run->model, &run->atols)) {
        return false;
    }
    given->run.atols = run->atols;
    return check_times(run->model, &given->run) &&
           gather_members(&given->members, run->model, &run->members);
}

bool job_compile(job *run) {
    if (!settle_contraction(&run->given, run->model, run->members, &run->contraction,
                            &run->certificate)) {
        return false;
    }
    progress_stage("compiling the kernel");
    if (!succeeded(crk_solver_create(run->model, &run->options, &run->solver)) || interrupted()) {
        return false;
    }
    progress_clear();
    for (size_t i = 0; crk_solver_warning(run->solver, i) != NULL; i++) {
        say("warning: %s", crk_solver_warning(run->solver, i));
    }
    return true;
}

void job_free(job *run) {
    crk_solver_free(run->solver);
    crk_certificate_free(run->certificate);
    free(run->atols);
    crk_members_free(run->members);
    crk_model_free(run->model);
}
