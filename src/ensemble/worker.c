#include "engine.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "message.h"
#include "progress.h"

struct engine {
    const job *run;
    bench tools;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    /* Piece n has the place n % ENGINE_PIECES. */
    span orders[ENGINE_PIECES];
    buffer pieces[ENGINE_PIECES];
    size_t ordered;
    size_t solved;
    size_t released;
    size_t members_solved;
    size_t members_released;
    atomic_size_t members_finished; /* with those of the piece under way */
    atomic_bool stop;
    atomic_bool failed;
};

static bool on_progress(void *context, size_t done, size_t total) {
    engine *motor = context;
    (void)total;
    motor->members_finished = motor->members_solved + done;
    return !motor->stop;
}

static void *work(void *context) {
    engine *motor = context;
    (void)pthread_mutex_lock(&motor->lock);
    while (!motor->stop && !motor->failed) {
        if (motor->solved == motor->ordered) {
            (void)pthread_cond_wait(&motor->changed, &motor->lock);
            continue;
        }
        const size_t place = motor->solved % ENGINE_PIECES;
        const span members = motor->orders[place];
        (void)pthread_mutex_unlock(&motor->lock);
        const bool solved = piece_solve(motor->run, &motor->tools, members, &motor->pieces[place]);
        motor->members_finished = motor->members_solved += members.count;
        (void)pthread_mutex_lock(&motor->lock);
        motor->solved += solved;
        motor->failed = !solved;
        (void)pthread_cond_broadcast(&motor->changed);
    }
    (void)pthread_mutex_unlock(&motor->lock);
    return NULL;
}

static void release_all(engine *motor) {
    for (size_t i = 0; i < ENGINE_PIECES; i++) {
        free(motor->pieces[i].bytes);
    }
    free(motor->tools.counters.bytes);
    free(motor->tools.warned.ranges);
    digest_free(motor->tools.digest);
    free(motor);
}

static bool start_thread(engine *motor) {
    const int error = pthread_create(&motor->thread, NULL, work, motor);
    return error == 0 || FAIL("cannot start a thread: %s", strerror(error));
}

engine *engine_start(const job *run) {
    engine *motor = malloc(sizeof *motor);
    if (motor == NULL) {
        say_error("out of memory");
        return NULL;
    }
    *motor = (engine){.run = run,
                      .tools = {.progress = on_progress, .progress_context = motor},
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .changed = PTHREAD_COND_INITIALIZER};
    if ((wants_results(run->given) || job_open_digest(run, false, &motor->tools.digest)) &&
        start_thread(motor)) {
        return motor;
    }
    release_all(motor);
    return NULL;
}

void engine_order(engine *motor, span members) {
    (void)pthread_mutex_lock(&motor->lock);
    motor->orders[motor->ordered++ % ENGINE_PIECES] = members;
    (void)pthread_cond_broadcast(&motor->changed);
    (void)pthread_mutex_unlock(&motor->lock);
}

const buffer *engine_await(engine *motor, double seconds) {
    const double end = seconds_now() + seconds;
    const struct timespec deadline = {(time_t)end, (long)(1e9 * (end - floor(end)))};
    (void)pthread_mutex_lock(&motor->lock);
    if (motor->released == motor->solved && !motor->failed) {
        (void)pthread_cond_clockwait(&motor->changed, &motor->lock, CLOCK_MONOTONIC, &deadline);
    }
    const bool ready = motor->released < motor->solved;
    (void)pthread_mutex_unlock(&motor->lock);
    return ready ? &motor->pieces[motor->released % ENGINE_PIECES] : NULL;
}

void engine_release(engine *motor) {
    motor->members_released += motor->orders[motor->released++ % ENGINE_PIECES].count;
}

bool engine_failed(const engine *motor) {
    return motor->failed;
}

size_t engine_progress(const engine *motor) {
    return motor->members_finished - motor->members_released;
}

void engine_free(engine *motor) {
    if (motor != NULL) {
        (void)pthread_mutex_lock(&motor->lock);
        motor->stop = true;
        (void)pthread_cond_broadcast(&motor->changed);
        (void)pthread_mutex_unlock(&motor->lock);
        (void)pthread_join(motor->thread, NULL);
        release_all(motor);
    }
}
