#include "observe/observer.h"

#include <stdlib.h>

#include "base/sized.h"
#include "observe/samples.h"
#include "solve/solver.h"

static void close_station(crk_station *station) {
    crk_solver *solver = station->solver;
    station->free(station);
    crk_solver_free(solver);
}

/* Takes the solver whatever the status. */
static crk_status add_station(crk_observer *observer, const crk_solver_options *options,
                              crk_solver *solver) {
    crk_station *station = NULL;
    crk_status status =
        crk_cpu_station_open(&observer->subject, solver, options->threads, &station);
    if (status != CRK_OK) {
        crk_solver_free(solver);
        return status;
    }
    observer->compile_seconds += station->compile_seconds;
    status = CRK_PUSH(observer->stations, station);
    if (status != CRK_OK) {
        close_station(station);
    }
    return status;
}

static crk_status make_solver(crk_observer *observer, const crk_solver_options *options,
                              crk_solver **solver) {
    CRK_TRY(crk_solver_create(&observer->subject.model, options, solver));
    observer->compile_seconds += (*solver)->device->compile_seconds;
    return CRK_OK;
}

static crk_status open_stations(crk_observer *observer, const crk_solver_options *options) {
    crk_solver *solver = NULL;
    CRK_TRY(make_solver(observer, options, &solver));
    crk_text_add(&observer->description, solver->device->description);
    return add_station(observer, options, solver);
}

static crk_status furnish(crk_observer *observer, const crk_solver_options *given_solver,
                          const crk_observe_options *given) {
    crk_solver_options solver;
    crk_observe_options options = CRK_OBSERVE_OPTIONS_INIT;
    CRK_TRY(crk_solver_options_read(given_solver, &solver));
    CRK_TRY(crk_sized_read(&options, given, CRK_SIZE_THROUGH(crk_observe_options, memory),
                           "CRK_OBSERVE_OPTIONS_INIT"));
    if (options.samples == 1 || options.samples > CRK_MOST_SAMPLES) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the number of samples is %zu; it must be from 2 to %d",
                        options.samples, CRK_MOST_SAMPLES);
    }
    observer->samples = options.samples > 0 ? options.samples : CRK_DEFAULT_SAMPLES;
    observer->memory = options.memory;
    observer->precision = solver.precision;
    observer->worst_state = calloc(observer->model->state_count, sizeof(double));
    if (observer->worst_state == NULL) {
        return CRK_FAIL_MEMORY();
    }
    CRK_TRY(crk_subject_make(observer->model, &options, solver.precision, &observer->subject));
    CRK_TRY(open_stations(observer, &solver));
    return crk_text_status(&observer->description);
}

crk_status crk_observer_create(const crk_model *model, const crk_solver_options *solver,
                               const crk_observe_options *options, crk_observer **observer) {
    *observer = NULL;
    crk_observer *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    made->model = model;
    const crk_status status = furnish(made, solver, options);
    if (status != CRK_OK) {
        crk_observer_free(made);
        return status;
    }
    *observer = made;
    return CRK_OK;
}

void crk_observer_free(crk_observer *observer) {
    if (observer == NULL) {
        return;
    }
    for (size_t i = 0; i < observer->stations.count; i++) {
        close_station(observer->stations.items[i]);
    }
    free((void *)observer->stations.items);
    crk_subject_free(&observer->subject);
    crk_text_free(&observer->description);
    crk_text_free(&observer->run_description);
    free(observer->worst_state);
    free(observer);
}
