#include "device/cpu/workers.h"

#include <fenv.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/team.h"

enum { CACHE_LINE = 128, LARGEST_CLAIM = 32 };

/* Launches are kept near this length, so that a request to stop is met promptly. */
static const double LAUNCH_SECONDS = 0.002;

/* Starting and joining a thread takes about this long. So the caller begins a job alone for as
 * long, unless the job has so many vectors, or a network's weights, that it cannot be that brief.
 */
static const double ALONE_SECONDS = 1e-4;
enum { FEW_VECTORS = 256 };

typedef struct Shared {
    /* Every thread writes the cursor and reads the job, so they keep apart. */
    _Alignas(CACHE_LINE) unsigned long long cursor;
    _Alignas(CACHE_LINE) crk_job job;
    const crk_cpu_kernel *kernel;
    double alone_until;
} Shared;

typedef struct Worker {
    crk_worker base;
    const Shared *shared;
    void *memory;
    int attempts;
} Worker;

/* Decaying states pass through the subnormal numbers, where some processors are 100 times slower.
 */
static void flush_subnormals_to_zero(void) {
#if defined(__x86_64__)
    enum { FLUSH_RESULTS = 1 << 15, FLUSH_OPERANDS = 1 << 6 };
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | FLUSH_RESULTS | FLUSH_OPERANDS);
#else
    enum { FLUSH = 1 << 24 };
    uint64_t control = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    __asm__ volatile("msr fpcr, %0" : : "r"(control | FLUSH));
#endif
}

/* The kernel runs in a floating-point environment of its own: idle lanes raise exceptions, and the
 * caller's rounding mode must not reach the results. */
static crk_status launch(crk_worker *base) {
    Worker *worker = (Worker *)base;
    const Shared *shared = worker->shared;
    const double start = crk_clock_now();
    int finished = 0;
    fenv_t callers;
    (void)fegetenv(&callers);
    (void)fesetenv(FE_DFL_ENV); /* NOLINT(performance-no-int-to-ptr): the C library's macro */
    flush_subnormals_to_zero();
    base->more = shared->kernel->advance(&shared->job, worker->memory, worker->attempts, &finished);
    (void)fesetenv(&callers);
    base->finished = (size_t)finished;
    const double end = crk_clock_now();
    const double wanted = end < shared->alone_until ? ALONE_SECONDS / 2 : LAUNCH_SECONDS;
    worker->attempts = crk_next_attempts(worker->attempts, (end - start) / wanted);
    return CRK_OK;
}

/* A member stays with the thread that claimed it, so only the others can be shared. */
static bool wants_help(const crk_worker *first) {
    const Shared *shared = ((const Worker *)first)->shared;
    const unsigned long long claimed = __atomic_load_n(&shared->cursor, __ATOMIC_RELAXED);
    return claimed < (unsigned long long)shared->job.count &&
           crk_clock_now() >= shared->alone_until;
}

crk_status crk_workers_run(const crk_cpu_kernel *kernel, int threads, const crk_job *job,
                           crk_watch *watch) {
    const long long vectors = (job->count + kernel->lanes - 1) / kernel->lanes;
    const int count = vectors < threads ? (int)vectors : threads;
    Shared shared = {.job = *job, .kernel = kernel};
    shared.job.cursor = &shared.cursor;
    /* Large claims keep the threads off each other's cache lines; small ones share out the end. */
    const long long claim = 1 + vectors / (16LL * count);
    shared.job.claim = claim < LARGEST_CLAIM ? claim : LARGEST_CLAIM;

    const size_t bytes = (kernel->thread_bytes / CACHE_LINE + 1) * CACHE_LINE;
    char *memory = aligned_alloc(CACHE_LINE, (size_t)count * bytes);
    Worker *workers = calloc((size_t)count, sizeof *workers);
    crk_status status = CRK_OK;
    if (memory == NULL || workers == NULL) {
        status = CRK_FAIL_MEMORY();
    } else {
        memset(memory, 0, (size_t)count * bytes);
        for (int i = 0; i < count; i++) {
            workers[i] =
                (Worker){.shared = &shared, .memory = memory + (size_t)i * bytes, .attempts = 1};
        }
        if (count > 1 && vectors <= FEW_VECTORS && job->weights == NULL) {
            shared.alone_until = crk_clock_now() + ALONE_SECONDS;
        }
        status = crk_team_run_on_demand(launch, wants_help, workers, sizeof *workers, count, watch);
    }
    free(memory);
    free(workers);
    return status;
}

int crk_workers_available(void) {
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0) {
        return CPU_COUNT(&cores);
    }
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (int)online : 1;
}
