/* Completes a picture after the run: bands from a summary, and trajectories that were not saved. */
#include <stdlib.h>

#include "cli/interrupt.h"
#include "cli/message.h"
#include "results/plot/plot.h"

/* Below the end, for transients that a logarithmic axis would show. */
enum { DECADES = 20 };

size_t plot_member(const plot *picture, size_t index) {
    const size_t first = first_on(index, picture->drawn, picture->members);
    const size_t count = first_on(index + 1, picture->drawn, picture->members) - first;
    /* Lines reach both ends. For bands the golden ratio keeps out of step with any sweep. */
    const double share = picture->kind == PLOT_LINES
                             ? (double)index / fmax((double)picture->drawn - 1, 1)
                             : fmod((double)index * 0.6180339887498949, 1);
    const size_t offset = (size_t)(share * (double)count);
    return first + (offset < count ? offset : count - 1);
}

bool plot_choose_times(plot *picture, double end) {
    double start = picture->request->run->t0;
    if (isnan(start)) {
        crk_model_span(picture->request->model, &start, NULL, NULL);
    }
    const int parts = picture->kind == PLOT_LINES ? 3000 : 400;
    const int per_decade = picture->kind == PLOT_LINES ? 40 : 15;
    double *times = calloc((size_t)parts + 1 + DECADES * (size_t)per_decade, sizeof *times);
    if (times == NULL) {
        return FAIL("out of memory");
    }
    size_t count = 0;
    times[count++] = start;
    int steps_down = start >= 0 && end > start ? DECADES * per_decade : 0;
    for (int part = 1; part <= parts; part++) {
        const double even = part == parts ? end : start + (end - start) * part / parts;
        for (; steps_down > 0 && end * pow(10, (double)-steps_down / per_decade) < even;
             steps_down--) {
            times[count] = end * pow(10, (double)-steps_down / per_decade);
            count += times[count] > times[count - 1];
        }
        times[count] = even;
        count += times[count] != times[count - 1];
    }
    picture->times = picture->own_times = times;
    picture->time_count = count;
    return true;
}

static bool take_bands(plot *picture, const crk_summary *summary) {
    static const double levels[2 * BANDS] = {0, 1, 0.05, 0.95, 0.25, 0.75, 0.5, 0.5};
    for (size_t panel = 0; panel < picture->variables.count; panel++) {
        const size_t variable = place_among(picture->summarized, picture->variables.numbers[panel]);
        for (size_t time = 0, point = 0; time < picture->time_count; time++) {
            point += time == first_on(point + 1, picture->points, picture->time_count);
            double quantiles[2 * BANDS];
            if (!succeeded(crk_summary_quantiles(summary, time, variable, levels,
                                                 sizeof levels / sizeof *levels, quantiles,
                                                 NULL))) {
                return false;
            }
            for (size_t i = 0; i < sizeof levels / sizeof *levels; i++) {
                range_include(plot_range(picture, i / 2, point, panel), quantiles[i]);
            }
        }
    }
    return true;
}

/* Makes the members that are drawn. `values` [drawn][inputs] must outlive them. */
static bool pick_members(const plot *picture, double *values, crk_members **picked) {
    const digest_request *request = picture->request;
    const size_t inputs = crk_members_input_count(request->members);
    crk_status status = crk_members_create(request->model, picked);
    for (size_t i = 0; i < request->member_flags->assignment_count && status == CRK_OK; i++) {
        const assignment *given = &request->member_flags->assignments[i];
        if (given->kind == ASSIGNS_VALUE) {
            status = crk_members_set(*picked, given->name, given->first);
        }
    }
    for (size_t i = 0; i < picture->drawn && status == CRK_OK; i++) {
        status =
            crk_members_values(request->members, plot_member(picture, i), 1, values + i * inputs);
    }
    for (size_t i = 0; i < inputs && status == CRK_OK; i++) {
        status = crk_members_array(*picked, crk_members_input_name(request->members, i), values + i,
                                   picture->drawn, (ptrdiff_t)inputs);
    }
    return succeeded(status);
}

static crk_status add_lines(void *context, const crk_chunk *chunk) {
    plot_add(context, chunk);
    return CRK_OK;
}

static bool integrate(plot *picture, const crk_members *members, crk_solver *solver) {
    crk_run_options run = *picture->request->run;
    run.first_member = run.member_count = 0;
    run.progress = until_interrupted;
    if (picture->own_times != NULL) {
        run.save = CRK_SAVE_TIMES;
        run.times = picture->times;
        run.time_count = picture->time_count;
        run.t1 = picture->times[picture->time_count - 1];
    }
    if (picture->kind == PLOT_LINES) {
        return succeeded(crk_solver_stream(solver, members, &run, add_lines, picture, NULL));
    }
    const crk_summary_options options = {sizeof options, picture->variables.numbers,
                                         picture->variables.count, 0, picture->request->threads};
    crk_summary *summary = NULL;
    const bool done =
        succeeded(crk_summary_create(picture->time_count, column_count(picture->request->model),
                                     &options, &summary)) &&
        succeeded(crk_solver_summarize(solver, members, &run, summary, NULL, NULL, NULL)) &&
        take_bands(picture, summary);
    crk_summary_free(summary);
    return done;
}

static bool replay(plot *picture, crk_solver *solver) {
    const crk_members *all = picture->request->members;
    if (picture->drawn == picture->members) {
        return integrate(picture, all, solver);
    }
    double *values = calloc(picture->drawn * crk_members_input_count(all), sizeof *values);
    crk_members *picked = NULL;
    const bool done = (values != NULL || FAIL("out of memory")) &&
                      pick_members(picture, values, &picked) && integrate(picture, picked, solver);
    crk_members_free(picked);
    free(values);
    return done;
}

char *plot_finish(plot *picture, const crk_summary *summary, size_t failed, crk_solver *solver) {
    picture->failed = failed;
    const bool complete = picture->replays              ? replay(picture, solver)
                          : picture->kind == PLOT_BANDS ? take_bands(picture, summary)
                                                        : true;
    return complete ? plot_draw(picture) : NULL;
}
