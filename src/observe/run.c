/* Shares the members out among an observer's backends, a chunk at a time. */
#include <stdatomic.h>
#include <stdlib.h>

#include "base/sized.h"
#include "base/team.h"
#include "members/member_values.h"
#include "observe/chunk.h"
#include "observe/observer.h"
#include "observe/piece.h"
#include "observe/samples.h"
#include "solve/solver.h"

/* A chunk ends with backends idle, so where there are several it has a few pieces for each. */
enum { PIECES_IN_A_CHUNK = 4 };

typedef struct Worker {
    crk_worker base;
    struct Run *run;
    crk_piece piece;
    bool lacks_memory; /* its backend has run out of memory */
} Worker;

typedef struct Run {
    crk_observer *observer;
    crk_members members; /* a shallow copy, for the observed model */
    crk_observation_callback *sink;
    void *context;

    crk_plan plan;
    Worker *workers;
    int worker_count;
    size_t capacity; /* of a chunk, in members */
    crk_observed_chunk chunk;
    crk_observation_report report;

    /* The chunk in hand. */
    size_t first;
    size_t end;
    atomic_size_t cursor;

    pthread_t caller;
    crk_watch watch;
    atomic_size_t done;
    atomic_bool cancelled;
} Run;

/* The progress callback of every backend. Only the caller's thread asks the caller, and a member
 * counts once it has been measured. */
static bool is_wanted(void *context, size_t done, size_t total) {
    (void)done;
    (void)total;
    Run *run = context;
    if (pthread_equal(pthread_self(), run->caller) && !atomic_load(&run->cancelled) &&
        crk_watch_poll(&run->watch, atomic_load(&run->done)) != CRK_OK) {
        atomic_store(&run->cancelled, true);
    }
    return !atomic_load(&run->cancelled);
}

static crk_status observe_piece(crk_worker *base) {
    Worker *worker = (Worker *)base;
    Run *run = worker->run;
    const size_t most = worker->piece.backend->piece;
    const size_t first = atomic_fetch_add(&run->cursor, most);
    base->more = first < run->end;
    if (!base->more) {
        return CRK_OK;
    }
    const size_t count = run->end - first < most ? run->end - first : most;
    const crk_status status = crk_piece_observe(&worker->piece, &run->plan.options, first, count,
                                                &run->chunk.findings, first - run->first);
    worker->lacks_memory = status == CRK_ERROR_MEMORY;
    atomic_fetch_add(&run->done, status == CRK_OK ? count : 0);
    return status;
}

/* The last error is the reason. */
static void note_left_out(const Run *run) {
    crk_text_format(&run->observer->run_description, "; not on %s", crk_error_message());
}

static void drop_short_of_memory(Run *run) {
    for (int i = run->worker_count - 1; i >= 0; i--) {
        if (run->workers[i].lacks_memory) {
            crk_piece_free(&run->workers[i].piece);
            run->workers[i] = run->workers[--run->worker_count];
        }
    }
}

/* If a backend runs out of memory, the others do the chunk again. */
static crk_status observe_chunk(Run *run) {
    crk_watch watch = {.callback = is_wanted, .context = run};
    for (;;) {
        atomic_store(&run->cursor, run->first);
        atomic_store(&run->done, run->first - run->plan.options.first_member);
        const crk_status status = crk_team_run(observe_piece, run->workers, sizeof *run->workers,
                                               run->worker_count, &watch);
        drop_short_of_memory(run);
        if (status != CRK_ERROR_MEMORY || run->worker_count == 0) {
            return status;
        }
        note_left_out(run);
    }
}

static crk_status observe_all(Run *run) {
    const size_t end = run->plan.options.first_member + run->watch.total;
    for (run->first = run->plan.options.first_member; run->first < end; run->first = run->end) {
        run->end = end - run->first < run->capacity ? end : run->first + run->capacity;
        const double start = crk_clock_now();
        CRK_TRY(observe_chunk(run));
        const crk_observations seen = crk_observed_chunk_publish(&run->chunk, &run->plan.options,
                                                                 run->first, run->end - run->first);
        crk_observations_add_up(&seen, run->observer->model->state_count,
                                run->observer->worst_state, &run->report);
        run->report.seconds += crk_clock_now() - start;
        if (run->sink != NULL) {
            CRK_TRY(run->sink(run->context, &seen));
        }
    }
    return CRK_OK;
}

/* A backend that lacks the memory is left out, unless all do. */
static crk_status start_workers(Run *run) {
    crk_observer *observer = run->observer;
    const size_t backends = observer->backends.count;
    const size_t total = run->watch.total;
    const crk_workload workload = {.members = (total - 1) / backends + 1,
                                   .samples = run->plan.options.time_count,
                                   .memory = observer->memory};
    run->workers = calloc(backends, sizeof *run->workers);
    if (run->workers == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t i = 0; i < backends && run->capacity < total; i++) {
        Worker *worker = &run->workers[run->worker_count];
        crk_backend *backend = observer->backends.items[i];
        const crk_status status = crk_piece_start(&worker->piece, backend, &run->members, workload);
        if (status == CRK_OK) {
            worker->run = run;
            run->worker_count++;
            run->capacity += backend->piece;
            continue;
        }
        crk_piece_free(&worker->piece);
        if (status != CRK_ERROR_MEMORY || (i + 1 == backends && run->worker_count == 0)) {
            return status;
        }
        note_left_out(run);
    }
    run->capacity *= run->worker_count > 1 && run->capacity < total ? PIECES_IN_A_CHUNK : 1;
    return CRK_OK;
}

static crk_status take_members(Run *run) {
    const crk_observer *observer = run->observer;
    if (run->members.model != observer->model) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the members and the observer were made from different models");
    }
    if (observer->model->features.count != observer->feature_count) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "the model has gained a feature since the observer was made; make a new one");
    }
    run->members.model = &observer->observed.model;
    return crk_members_check_on_host(&run->members);
}

/* Hands the caller's progress callback to the run's watch. */
static crk_status start_watch(Run *run) {
    crk_run_options *options = &run->plan.options;
    run->watch = (crk_watch){.callback = options->progress, .context = options->progress_context};
    options->progress = is_wanted;
    options->progress_context = run;
    return crk_plan_count(&run->plan, &run->members, &run->watch.total);
}

static crk_status plan_and_observe(Run *run, const crk_run_options *options,
                                   crk_observation_report *report) {
    crk_observer *observer = run->observer;
    CRK_TRY(take_members(run));
    crk_observation_report checked = CRK_OBSERVATION_REPORT_INIT;
    CRK_TRY(crk_sized_read(&checked, report, CRK_SIZE_THROUGH(crk_observation_report, seconds),
                           "CRK_OBSERVATION_REPORT_INIT"));
    CRK_TRY(crk_samples_plan(observer->model, options, observer->precision, observer->samples,
                             &run->plan));
    CRK_TRY(start_watch(run));

    crk_text_free(&observer->run_description);
    crk_text_add(&observer->run_description, crk_text_string(&observer->description));
    CRK_TRY(start_workers(run));
    CRK_TRY(crk_observed_chunk_make(&run->chunk, run->capacity, observer->model->state_count));
    const crk_status status = observe_all(run);
    run->report.device =
        run->worker_count == 1 ? run->workers->piece.backend->solver->device->name : "cuda";
    run->report.description = crk_text_string(&observer->run_description);
    run->report.worst_state = observer->worst_state;
    run->report.compile_seconds = observer->compile_seconds;
    crk_sized_write(status == CRK_OK ? report : NULL, &run->report);
    return status;
}

crk_status crk_observer_run(crk_observer *observer, const crk_members *members,
                            const crk_run_options *run, crk_observation_callback *sink,
                            void *context, crk_observation_report *report) {
    crk_members *one = NULL;
    if (members == NULL) {
        CRK_TRY(crk_members_create(observer->model, &one));
    }
    Run state = {.observer = observer,
                 .members = *(members != NULL ? members : one),
                 .sink = sink,
                 .context = context,
                 .report = CRK_OBSERVATION_REPORT_INIT,
                 .caller = pthread_self()};
    const crk_status status = plan_and_observe(&state, run, report);
    for (int i = 0; i < state.worker_count; i++) {
        crk_piece_free(&state.workers[i].piece);
    }
    free(state.workers);
    crk_observed_chunk_free(&state.chunk);
    crk_plan_free(&state.plan);
    crk_members_free(one);
    return status;
}
