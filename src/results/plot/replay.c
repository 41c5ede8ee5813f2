#include "results/plot/replay.h"

#include "base/error.h"
#include "members/subset.h"

static crk_status take_bands(crk_plot *picture, const crk_summary *summary) {
    static const double levels[2 * BANDS] = {0, 1, 0.05, 0.95, 0.25, 0.75, 0.5, 0.5};
    for (size_t panel = 0; panel < picture->variables.count; panel++) {
        const size_t variable =
            crk_variables_place(picture->summarized, picture->variables.numbers[panel]);
        for (size_t time = 0, point = 0; time < picture->time_count; time++) {
            point += time == first_on(point + 1, picture->points, picture->time_count);
            double quantiles[2 * BANDS];
            CRK_TRY(crk_summary_quantiles(summary, time, variable, levels,
                                          sizeof levels / sizeof *levels, quantiles, NULL));
            for (size_t i = 0; i < sizeof levels / sizeof *levels; i++) {
                range_include(plot_range(picture, i / 2, point, panel), quantiles[i]);
            }
        }
    }
    return CRK_OK;
}

static crk_status add_lines(void *context, const crk_chunk *chunk) {
    crk_plot_add(context, chunk);
    return CRK_OK;
}

static crk_status integrate(crk_plot *picture, const crk_members *members, crk_solver *solver) {
    crk_run_options run = picture->request->run;
    run.first_member = run.member_count = 0;
    if (picture->own_times != NULL) {
        run.save = CRK_SAVE_TIMES;
        run.times = picture->times;
        run.time_count = picture->time_count;
        run.t1 = picture->times[picture->time_count - 1];
    }
    if (picture->kind == PLOT_LINES) {
        return crk_solver_stream(solver, members, &run, add_lines, picture, NULL);
    }
    const crk_summary_options options = {sizeof options, picture->variables.numbers,
                                         picture->variables.count, 0,
                                         picture->request->options.threads};
    crk_summary *summary = NULL;
    CRK_TRY(crk_summary_create(picture->time_count, crk_result_column_count(picture->model),
                               &options, &summary));
    crk_status status = crk_solver_summarize(solver, members, &run, summary, NULL, NULL, NULL);
    status = status == CRK_OK ? take_bands(picture, summary) : status;
    crk_summary_free(summary);
    return status;
}

static size_t pick(const void *context, size_t index) {
    return crk_plot_member(context, index);
}

static crk_status replay(crk_plot *picture, crk_solver *solver) {
    const crk_members *all = picture->request->members;
    if (picture->drawn == picture->members) {
        return integrate(picture, all, solver);
    }
    crk_subset drawn;
    crk_status status = crk_subset_make(all, picture->drawn, pick, picture, &drawn);
    status = status == CRK_OK ? integrate(picture, drawn.members, solver) : status;
    crk_subset_free(&drawn);
    return status;
}

crk_status crk_plot_complete(crk_plot *picture, const crk_summary *summary, size_t failed,
                             crk_solver *solver) {
    picture->failed = failed;
    if (picture->replays) {
        return replay(picture, solver);
    }
    return picture->kind == PLOT_BANDS ? take_bands(picture, summary) : CRK_OK;
}
