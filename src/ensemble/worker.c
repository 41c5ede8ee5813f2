#include "ensemble/worker.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/clock.h"

enum { MESSAGE_BYTES = 4096 };

struct crk_worker_thread {
    const crk_setup *setup;
    crk_piece_workspace workspace;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    /* Piece n has the place n % CRK_WORKER_PIECES. */
    crk_span orders[CRK_WORKER_PIECES];
    crk_text pieces[CRK_WORKER_PIECES];
    size_t ordered;
    size_t solved;
    size_t released;
    size_t members_solved;
    size_t members_released;
    atomic_size_t members_finished; /* with those of the piece under way */
    atomic_bool stop;
    atomic_bool failed; /* set after the next two */
    crk_status status;
    char message[MESSAGE_BYTES];
};

static bool on_progress(void *context, size_t done, size_t total) {
    crk_worker_thread *worker = context;
    (void)total;
    worker->members_finished = worker->members_solved + done;
    return !worker->stop;
}

static void *work(void *context) {
    crk_worker_thread *worker = context;
    (void)pthread_mutex_lock(&worker->lock);
    while (!worker->stop && !worker->failed) {
        if (worker->solved == worker->ordered) {
            (void)pthread_cond_wait(&worker->changed, &worker->lock);
            continue;
        }
        const size_t place = worker->solved % CRK_WORKER_PIECES;
        const crk_span members = worker->orders[place];
        (void)pthread_mutex_unlock(&worker->lock);
        worker->status =
            crk_piece_solve(worker->setup, &worker->workspace, members, &worker->pieces[place]);
        const bool solved = worker->status == CRK_OK;
        (void)snprintf(worker->message, sizeof worker->message, "%s",
                       solved ? "" : crk_error_message());
        worker->members_finished = worker->members_solved += members.count;
        (void)pthread_mutex_lock(&worker->lock);
        worker->solved += solved;
        worker->failed = !solved;
        (void)pthread_cond_broadcast(&worker->changed);
    }
    (void)pthread_mutex_unlock(&worker->lock);
    return NULL;
}

static void release_all(crk_worker_thread *worker) {
    for (size_t i = 0; i < CRK_WORKER_PIECES; i++) {
        free(worker->pieces[i].bytes);
    }
    free(worker->workspace.counters.bytes);
    free(worker->workspace.warned.ranges.items);
    crk_reducer_free(worker->workspace.reducer);
    free(worker);
}

static crk_status start_thread(crk_worker_thread *worker) {
    if (!crk_setup_wants_results(worker->setup)) {
        CRK_TRY(crk_setup_open_reducer(worker->setup, false, &worker->workspace.reducer));
    }
    const int error = pthread_create(&worker->thread, NULL, work, worker);
    return error == 0
               ? CRK_OK
               : CRK_FAIL(CRK_ERROR_MEMORY, "cannot start a thread: %s", strerrordesc_np(error));
}

crk_status crk_worker_start(const crk_setup *setup, crk_worker_thread **started) {
    crk_worker_thread *worker = *started = malloc(sizeof *worker);
    if (worker == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *worker =
        (crk_worker_thread){.setup = setup,
                            .workspace = {.progress = on_progress, .progress_context = worker},
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .changed = PTHREAD_COND_INITIALIZER};
    const crk_status status = start_thread(worker);
    if (status != CRK_OK) {
        release_all(worker);
        *started = NULL;
    }
    return status;
}

void crk_worker_order(crk_worker_thread *worker, crk_span members) {
    (void)pthread_mutex_lock(&worker->lock);
    worker->orders[worker->ordered++ % CRK_WORKER_PIECES] = members;
    (void)pthread_cond_broadcast(&worker->changed);
    (void)pthread_mutex_unlock(&worker->lock);
}

const crk_text *crk_worker_await(crk_worker_thread *worker, double seconds) {
    const double end = crk_clock_now() + seconds;
    const struct timespec deadline = {(time_t)end, (long)(1e9 * (end - floor(end)))};
    (void)pthread_mutex_lock(&worker->lock);
    if (worker->released == worker->solved && !worker->failed) {
        (void)pthread_cond_clockwait(&worker->changed, &worker->lock, CLOCK_MONOTONIC, &deadline);
    }
    const bool ready = worker->released < worker->solved;
    (void)pthread_mutex_unlock(&worker->lock);
    return ready ? &worker->pieces[worker->released % CRK_WORKER_PIECES] : NULL;
}

void crk_worker_release(crk_worker_thread *worker) {
    worker->members_released += worker->orders[worker->released++ % CRK_WORKER_PIECES].count;
}

crk_status crk_worker_status(const crk_worker_thread *worker) {
    return worker->failed ? CRK_FAIL(worker->status, "%s", worker->message) : CRK_OK;
}

size_t crk_worker_progress(const crk_worker_thread *worker) {
    return worker->members_finished - worker->members_released;
}

void crk_worker_free(crk_worker_thread *worker) {
    if (worker != NULL) {
        (void)pthread_mutex_lock(&worker->lock);
        worker->stop = true;
        (void)pthread_cond_broadcast(&worker->changed);
        (void)pthread_mutex_unlock(&worker->lock);
        (void)pthread_join(worker->thread, NULL);
        release_all(worker);
    }
}
