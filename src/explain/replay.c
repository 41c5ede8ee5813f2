#include "explain/replay.h"

#include <stdlib.h>
#include <string.h>

#include "solve/inputs.h"
#include "solve/run.h"

static crk_status read_first(const crk_replay *replay) {
    const crk_model *model = replay->solver->model;
    if (replay->members == NULL) {
        memcpy(replay->first, model->defaults,
               (model->parameter_count + model->state_count) * sizeof(double));
        return CRK_OK;
    }
    crk_inputs inputs;
    crk_status status = crk_inputs_start(&inputs, replay->members, 1);
    if (status == CRK_OK) {
        status = crk_inputs_gather(&inputs, replay->plan.options.first_member, 1);
    }
    for (size_t i = 0; status == CRK_OK && i < replay->members->inputs; i++) {
        const crk_input *column = &inputs.columns[i];
        replay->first[i] = column->on_device ? NAN : *(const double *)column->values;
    }
    crk_inputs_free(&inputs);
    return status;
}

crk_status crk_replay_run(crk_solver *solver, const crk_members *members,
                          const crk_run_options *run, size_t member, crk_replay *replay) {
    const crk_model *model = solver->model;
    *replay = (crk_replay){.solver = solver, .members = members};
    CRK_TRY(crk_plan_make(model, run, solver->precision, &replay->plan));
    replay->plan.options.first_member = member;
    replay->plan.options.member_count = 1;

    const size_t inputs = model->parameter_count + model->state_count;
    const size_t saved =
        (size_t)replay->plan.job.time_count * (model->state_count + model->aux_count);
    replay->rows = calloc(saved + crk_explanation_size(model) + inputs, sizeof(double));
    if (replay->rows == NULL) {
        return CRK_FAIL_MEMORY();
    }
    replay->last = replay->rows + saved;
    replay->concerns = replay->last + inputs;
    replay->first = replay->last + crk_explanation_size(model);
    const crk_results results = {.size = sizeof results,
                                 .values = replay->rows,
                                 .outcomes = &replay->outcome,
                                 .reached = &replay->reached};
    CRK_TRY(crk_solver_run_explained(solver, members, &replay->plan.options, &results));
    return read_first(replay);
}

crk_status crk_replay_until(const crk_replay *whole, double t1, crk_replay *replay) {
    crk_run_options run = whole->plan.options;
    run.t0 = whole->plan.job.t0;
    run.t1 = t1;
    run.save = CRK_SAVE_END;
    run.interval = 0;
    run.times = NULL;
    run.time_count = 0;
    return crk_replay_run(whole->solver, whole->members, &run, run.first_member, replay);
}

void crk_replay_free(crk_replay *replay) {
    crk_plan_free(&replay->plan);
    free(replay->rows);
}
