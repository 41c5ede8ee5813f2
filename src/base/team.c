#include "base/team.h"

#include <stdatomic.h>
#include <time.h>

#include "base/error.h"
#include "base/text.h"

typedef struct crk_team {
    crk_worker_step *step;
    atomic_size_t finished;
    atomic_bool stop;
    /* Written by the thread that set `stop`, and read after all have ended. */
    crk_status status;
    crk_text message;
} crk_team;

static void stop_on_error(crk_team *team, crk_status status) {
    if (status != CRK_OK && !atomic_exchange(&team->stop, true)) {
        team->status = status;
        crk_text_add(&team->message, crk_error_message());
    }
}

static bool take_step(crk_team *team, crk_worker *worker) {
    worker->finished = 0;
    stop_on_error(team, team->step(worker));
    atomic_fetch_add(&team->finished, worker->finished);
    return worker->more && !atomic_load(&team->stop);
}

static void *help(void *argument) {
    crk_worker *worker = argument;
    crk_team *team = worker->team;
    while (take_step(team, worker)) {
    }
    return NULL;
}

static void poll_watch(crk_team *team, crk_watch *watch) {
    if (!atomic_load(&team->stop)) {
        stop_on_error(team, crk_watch_poll(watch, atomic_load(&team->finished)));
    }
}

static bool join_soon(pthread_t thread) {
    enum { WAIT = 10000000, SECOND = 1000000000 };
    struct timespec deadline = {0};
    (void)clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += (deadline.tv_nsec + WAIT) / SECOND;
    deadline.tv_nsec = (deadline.tv_nsec + WAIT) % SECOND;
    return pthread_timedjoin_np(thread, NULL, &deadline) == 0;
}

static crk_worker *worker_at(void *workers, size_t size, int index) {
    return (void *)((char *)workers + (size_t)index * size);
}

static bool start_helper(crk_team *team, crk_worker *worker) {
    worker->team = team;
    return pthread_create(&worker->thread, NULL, help, worker) == 0;
}

crk_status crk_team_run_on_demand(crk_worker_step *step, crk_help_wanted *wanted, void *workers,
                                  size_t size, int count, crk_watch *watch) {
    crk_team team = {.step = step};
    int started = 1;
    for (;;) {
        while (started < count && (wanted == NULL || wanted(workers))) {
            if (start_helper(&team, worker_at(workers, size, started))) {
                started++;
            } else {
                count = started;
            }
        }
        if (!take_step(&team, workers)) {
            break;
        }
        poll_watch(&team, watch);
    }
    for (int i = 1; i < started; i++) {
        while (!join_soon(worker_at(workers, size, i)->thread)) {
            poll_watch(&team, watch);
        }
    }
    if (team.status != CRK_OK) {
        crk_error_set("%s", team.message.failed ? "out of memory" : crk_text_string(&team.message));
    }
    crk_text_free(&team.message);
    return team.status;
}

crk_status crk_team_run(crk_worker_step *step, void *workers, size_t size, int count,
                        crk_watch *watch) {
    return crk_team_run_on_demand(step, NULL, workers, size, count, watch);
}
