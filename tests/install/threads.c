/* Usage: threads [DEVICE]
 * Two threads share a model and its members, and each makes a solver and runs it. They meet inside
 * their runs, so a lock around a run would hang this test. */
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "contrakt.h"

enum { THREADS = 2, MEMBERS = 200, ROUNDS = 5 };

typedef struct Shared {
    crk_solver_options options;
    crk_model *model;
    crk_members *members;
    pthread_barrier_t meeting;
} Shared;

typedef struct Worker {
    Shared *shared;
    const char *unknown; /* a method that does not exist */
    double t1;
    size_t right; /* results that agree with the exact solution */
    bool has_own_message;
    crk_status status;
} Worker;

static crk_status count_right(void *context, const crk_chunk *chunk) {
    Worker *worker = context;
    if (chunk->first == 0) {
        (void)pthread_barrier_wait(&worker->shared->meeting);
    }
    for (size_t i = 0; i < chunk->count; i++) {
        const double k = crk_members_input(worker->shared->members, 0, chunk->first + i);
        worker->right += fabs(chunk->results->values[i] * (1 + k * worker->t1) - 1) < 1e-5;
    }
    return CRK_OK;
}

static void *work(void *context) {
    Worker *worker = context;
    Shared *shared = worker->shared;
    crk_solver *solver = NULL;
    crk_solver_options wrong = shared->options;
    wrong.method = worker->unknown;
    (void)crk_solver_create(shared->model, &wrong, &solver);
    (void)pthread_barrier_wait(&shared->meeting);
    worker->has_own_message = strstr(crk_error_message(), worker->unknown) != NULL;

    crk_run_options run = CRK_RUN_OPTIONS_INIT;
    run.t1 = worker->t1;
    worker->status = crk_solver_create(shared->model, &shared->options, &solver);
    for (int round = 0; round < ROUNDS && worker->status == CRK_OK; round++) {
        worker->status =
            crk_solver_stream(solver, shared->members, &run, count_right, worker, NULL);
    }
    if (worker->status != CRK_OK) {
        (void)fprintf(stderr, "%s\n", crk_error_message());
    }
    crk_solver_free(solver);
    return NULL;
}

static int run_workers(Shared *shared) {
    Worker workers[THREADS] = {{.shared = shared, .unknown = "first", .t1 = 1},
                               {.shared = shared, .unknown = "second", .t1 = 7}};
    pthread_t other;
    if (pthread_barrier_init(&shared->meeting, NULL, THREADS) != 0 ||
        pthread_create(&other, NULL, work, &workers[1]) != 0) {
        return 1;
    }
    (void)work(&workers[0]);
    (void)pthread_join(other, NULL);
    (void)pthread_barrier_destroy(&shared->meeting);

    const size_t expected = (size_t)ROUNDS * MEMBERS;
    bool passed = true;
    for (const Worker *worker = workers; worker < workers + THREADS; worker++) {
        printf("%zu of %zu results are right, and the error message is %s\n", worker->right,
               expected, worker->has_own_message ? "its own" : "the other thread's");
        passed = passed && worker->right == expected && worker->has_own_message;
    }
    return !passed;
}

int main(int argc, char **argv) {
    Shared shared = {.options = CRK_SOLVER_OPTIONS_INIT};
    shared.options.device = argc > 1 ? argv[1] : "cpu";
    shared.options.method = "dopri5";
    shared.options.threads = 2;
    int status = 1;
    if (crk_model_parse("par k=1\ninit y=1\ny' = -k*y^2", NULL, &shared.model) == CRK_OK &&
        crk_members_create(shared.model, &shared.members) == CRK_OK &&
        crk_members_sweep(shared.members, "k", 0.1, 10, MEMBERS, CRK_LINEAR) == CRK_OK) {
        status = run_workers(&shared);
    }
    crk_members_free(shared.members);
    crk_model_free(shared.model);
    return status;
}
