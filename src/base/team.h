/* Threads that share a job while the caller's thread also reports progress. */
#ifndef CRK_BASE_TEAM_H
#define CRK_BASE_TEAM_H

#include <pthread.h>

#include "base/clock.h"

/* The first member of each worker's own struct. */
typedef struct crk_worker {
    bool more;       /* set by the step: whether to call it again */
    size_t finished; /* set by the step: the members that it finished */
    /* The team's own. */
    struct crk_team *team;
    pthread_t thread;
} crk_worker;

/* A short piece of a worker's work. An error stops the whole team. */
typedef crk_status crk_worker_step(crk_worker *worker);

/* Runs `count` workers of `size` bytes each, the first on the caller's thread, and gives the first
 * error with its message. They must take their work from a common pool, since one whose thread
 * cannot be started is left out. No thread outlives the call, so a process can fork between runs.
 */
crk_status crk_team_run(crk_worker_step *step, void *workers, size_t size, int count,
                        crk_watch *watch);

/* Whether another thread is worth its start now. It is asked on the caller's thread. */
typedef bool crk_help_wanted(const crk_worker *first);

/* The same, but each further worker starts only once it is wanted, which is asked before every step
 * of the first. */
crk_status crk_team_run_on_demand(crk_worker_step *step, crk_help_wanted *wanted, void *workers,
                                  size_t size, int count, crk_watch *watch);

#endif
