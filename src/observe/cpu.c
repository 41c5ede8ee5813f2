#include "observe/cpu.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/team.h"
#include "device/cpu/workers.h"
#include "observe/norm_search.h"

enum { BYTES_PER_THREAD = 32 << 20 };

/* Operations between two looks at the request to stop. */
static const double STEP_WORK = 4e6;

/* The samples of a large model are shared out in blocks, so that one member can use many threads.
 * The block depends on the model alone, and so the results do not depend on the threads. */
enum { LARGE_MODEL = 64, SMALL_BLOCK = 16, LARGE_BLOCK = 1024 };

typedef struct Cpu {
    crk_backend backend;
    int threads;
    double *samples;       /* [piece][window][width] */
    crk_measure *measures; /* [piece][window] */

    /* The piece in hand. */
    crk_sample_layout layout;
    size_t window;
    size_t block;
    size_t member_blocks;
    size_t blocks;
    atomic_size_t cursor;
} Cpu;

typedef struct Worker {
    _Alignas(128) crk_worker base;
    Cpu *cpu;
    crk_norm_search search;
} Worker;

/* Gives the operations that it did. */
static double begin_block(Worker *worker, size_t number) {
    const Cpu *cpu = worker->cpu;
    const size_t width = (size_t)cpu->layout.width;
    const size_t start = number / cpu->member_blocks * cpu->window;
    const size_t first = start + number % cpu->member_blocks * cpu->block;
    const size_t reached =
        start +
        (size_t)crk_samples_reached(&cpu->layout, cpu->samples + start * width, (int)cpu->window);
    const size_t end = first + cpu->block < reached ? first + cpu->block : reached;
    if (end <= first) {
        return (double)cpu->window;
    }
    if (cpu->backend.observed->euclidean) {
        crk_norm_search_begin(&worker->search, cpu->samples + first * width,
                              (unsigned)(end - first), cpu->measures + first);
        return 0;
    }
    for (size_t k = first; k < end; k++) {
        cpu->measures[k] = crk_sum_lines(&cpu->layout, cpu->samples + k * width);
    }
    return (double)((end - first) * width);
}

static crk_status measure_some(crk_worker *base) {
    Worker *worker = (Worker *)base;
    Cpu *cpu = worker->cpu;
    const double n = (double)cpu->layout.states;
    base->more = true;
    double work = 0;
    while (work < STEP_WORK && base->more) {
        if (!crk_norm_search_is_done(&worker->search)) {
            crk_norm_search_step(&worker->search);
            work += n * n * n + 100;
            continue;
        }
        const size_t number = atomic_fetch_add(&cpu->cursor, 1);
        base->more = number < cpu->blocks;
        work += base->more ? begin_block(worker, number) : 0;
    }
    return CRK_OK;
}

static crk_status measure_all(Cpu *cpu, crk_watch *watch) {
    const size_t count = cpu->blocks < (size_t)cpu->threads ? cpu->blocks : (size_t)cpu->threads;
    Worker *workers = aligned_alloc(_Alignof(Worker), count * sizeof *workers);
    if (workers == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_status status = CRK_OK;
    for (size_t i = 0; i < count; i++) {
        workers[i] = (Worker){.cpu = cpu};
        if (status == CRK_OK && cpu->backend.observed->euclidean) {
            status = crk_norm_search_make(&workers[i].search, &cpu->layout);
        }
    }
    if (status == CRK_OK) {
        status = crk_team_run(measure_some, workers, sizeof *workers, (int)count, watch);
    }
    for (size_t i = 0; i < count; i++) {
        crk_norm_search_free(&workers[i].search);
    }
    free(workers);
    return status;
}

static crk_status cpu_observe(crk_backend *backend, const crk_members *members,
                              const crk_run_options *run, const crk_member_findings *findings) {
    Cpu *cpu = (Cpu *)backend;
    crk_results results = CRK_RESULTS_INIT;
    results.values = cpu->samples;
    results.outcomes = findings->outcomes;
    results.reached = findings->reached;
    CRK_TRY(crk_solver_run(backend->solver, members, run, &results, NULL));

    const size_t count = run->member_count;
    const crk_sample_layout *layout = &cpu->layout;
    cpu->layout.sign = crk_run_sign(run);
    cpu->window = run->time_count;
    cpu->member_blocks = (cpu->window - 1) / cpu->block + 1;
    cpu->blocks = count * cpu->member_blocks;
    atomic_store(&cpu->cursor, 0);
    crk_watch watch = {.callback = run->progress, .context = run->progress_context};
    CRK_TRY(measure_all(cpu, &watch));
    for (size_t i = 0; i < count; i++) {
        findings->worst[i] =
            crk_pick_worst(layout, cpu->samples + i * cpu->window * (size_t)layout->width,
                           cpu->measures + i * cpu->window, (int)cpu->window,
                           findings->states + i * (size_t)layout->states);
    }
    return CRK_OK;
}

static crk_status cpu_reserve(crk_backend *backend, crk_workload workload) {
    Cpu *cpu = (Cpu *)backend;
    crk_backend_fit(backend, workload,
                    workload.memory > 0 ? workload.memory
                                        : (size_t)cpu->threads * BYTES_PER_THREAD);
    const size_t samples = backend->piece * backend->window;
    cpu->samples = malloc(samples * (size_t)cpu->layout.width * sizeof *cpu->samples);
    cpu->measures = malloc(samples * sizeof *cpu->measures);
    return cpu->samples != NULL && cpu->measures != NULL ? CRK_OK : CRK_FAIL_MEMORY();
}

static void cpu_release(crk_backend *backend) {
    Cpu *cpu = (Cpu *)backend;
    free(cpu->samples);
    free(cpu->measures);
    cpu->samples = NULL;
    cpu->measures = NULL;
}

static void cpu_free(crk_backend *backend) {
    free(backend);
}

crk_status crk_cpu_backend_open(const crk_observed_model *observed, crk_solver *solver, int threads,
                                crk_backend **backend) {
    Cpu *cpu = malloc(sizeof *cpu);
    if (cpu == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *cpu = (Cpu){.backend = {.reserve = cpu_reserve,
                             .observe = cpu_observe,
                             .release = cpu_release,
                             .free = cpu_free,
                             .observed = observed,
                             .solver = solver},
                 .threads = threads > 0 ? threads : crk_workers_available(),
                 .layout = observed->layout,
                 .block = observed->layout.states >= LARGE_MODEL ? SMALL_BLOCK : LARGE_BLOCK};
    *backend = &cpu->backend;
    return CRK_OK;
}
