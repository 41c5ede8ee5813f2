#include "observe/gpu.h"

#include <stdlib.h>

#include "base/least.h"
#include "device/cuda/device.h"
#include "observe/launches.h"
#include "solve/solver.h"

static const size_t DEFAULT_BYTES = (size_t)4 << 30;

/* Multiply-adds in a batch. They keep its launches clear of a display's watchdog. */
static const double BATCH_WORK = 2e8;

/* The arrays in the backend's one block of memory. */
enum {
    TABLES,
    SAMPLES,
    MEASURES,
    WORST,
    STATES,
    OUTCOMES,
    REACHED,
    SCALES,
    MATRICES,
    SYMMETRIC,
    EIGENVALUES,
    FAILURES,
    ARRAYS
};

typedef struct Gpu {
    crk_backend backend;
    const crk_gpu *gpu;
    crk_launcher launcher;
    size_t batch; /* samples that are measured at once */
    crk_cu_address memory;
    size_t offsets[ARRAYS + 1];
} Gpu;

static void lay_out(Gpu *self) {
    const crk_observed_model *observed = self->backend.observed;
    const size_t n = observed->model.state_count;
    const size_t members = self->backend.piece;
    const size_t samples = members * self->backend.window;
    const size_t batch = observed->euclidean ? self->batch : 0;
    const size_t sizes[ARRAYS] = {[TABLES] = observed->table_bytes,
                                  [SAMPLES] =
                                      samples * (size_t)observed->layout.width * sizeof(double),
                                  [MEASURES] = samples * sizeof(crk_measure),
                                  [WORST] = members * sizeof(crk_worst),
                                  [STATES] = members * n * sizeof(double),
                                  [OUTCOMES] = members * sizeof(int32_t),
                                  [REACHED] = members * sizeof(double),
                                  [SCALES] = batch * sizeof(double),
                                  [MATRICES] = batch * n * n * sizeof(double),
                                  [SYMMETRIC] = 2 * batch * n * n * sizeof(double),
                                  [EIGENVALUES] = 2 * batch * n * sizeof(double),
                                  [FAILURES] = 2 * batch * sizeof(int)};
    for (int i = 0; i < ARRAYS; i++) {
        self->offsets[i + 1] = self->offsets[i] + crk_driver_align(sizes[i]);
    }
}

static crk_cu_address address_of(const Gpu *self, int array) {
    return self->memory + self->offsets[array];
}

static void *pointer_to(const Gpu *self, int array) {
    return crk_cu_pointer(address_of(self, array));
}

/* Chooses the largest batch whose matrices and workspace take no more than `bytes`, or 1, and
 * reserves the workspace. */
static crk_status choose_batch(Gpu *self, size_t bytes) {
    const crk_observed_model *observed = self->backend.observed;
    const double n = (double)observed->layout.states;
    const double most = observed->euclidean
                            ? fmin(BATCH_WORK / (n * n * n), CRK_MOST_EIGENPROBLEMS / 2.0)
                            : BATCH_WORK / (double)observed->layout.width;
    self->batch = (size_t)fmax(fmin(most, (double)(self->backend.piece * self->backend.window)), 1);
    crk_eigensolver *eigensolver = &self->launcher.eigensolver;
    for (;; self->batch /= 2) {
        lay_out(self);
        if (!observed->euclidean) {
            return CRK_OK;
        }
        crk_workspace_size workspace;
        CRK_TRY(crk_eigensolver_measure(eigensolver, 2 * (int)self->batch, &workspace));
        if (self->offsets[ARRAYS] - self->offsets[SCALES] + workspace.device <= bytes ||
            self->batch == 1) {
            return crk_eigensolver_reserve(eigensolver, 2 * (int)self->batch);
        }
    }
}

static void free_memory(void *argument) {
    Gpu *self = argument;
    crk_driver_free(&self->memory);
    crk_eigensolver_release(&self->launcher.eigensolver);
}

/* The samples get half of the free memory and a batch an eighth, and the solver needs the rest. */
static crk_status allocate(Gpu *self, crk_workload workload) {
    const crk_observed_model *observed = self->backend.observed;
    size_t free_bytes = 0;
    size_t total = 0;
    free_memory(self); /* of a run that could not enter the context at its end */
    CRK_TRY(CRK_CU(cuMemGetInfo_v2, &free_bytes, &total));
    const size_t wanted = workload.memory > 0 ? workload.memory : DEFAULT_BYTES;
    crk_backend_fit(&self->backend, workload, crk_least(wanted, free_bytes / 2));
    CRK_TRY(choose_batch(self, free_bytes / 8));
    CRK_TRY(crk_driver_allocate(self->offsets[ARRAYS], &self->memory));
    return CRK_CU(cuMemcpyHtoDAsync_v2, address_of(self, TABLES), observed->tables,
                  observed->table_bytes, self->launcher.stream);
}

/* Waits for the stream, even after an error, since copies that it has queued use the host's memory.
 * Then leaves the GPU's context. */
static crk_status finish(const Gpu *self, crk_status status) {
    const unsigned result = crk_cu.cuStreamSynchronize(self->launcher.stream);
    status = status != CRK_OK ? status : crk_driver_check("a launch or a copy", result);
    status = crk_gpu_leave(status);
    return status == CRK_CANCELLED ? status
                                   : crk_gpu_prefix_error(self->gpu->facts.ordinal, status);
}

static crk_status begin(const Gpu *self) {
    return crk_gpu_prefix_error(self->gpu->facts.ordinal, crk_gpu_enter(self->gpu));
}

static crk_status gpu_reserve(crk_backend *backend, crk_workload workload) {
    Gpu *self = (Gpu *)backend;
    CRK_TRY(begin(self));
    return finish(self, allocate(self, workload));
}

static crk_batch batch_from(const Gpu *self, size_t first, size_t count) {
    const size_t sample_bytes = (size_t)self->backend.observed->layout.width * sizeof(double);
    return (crk_batch){.count = (long long)count,
                       .samples = crk_cu_pointer(address_of(self, SAMPLES) + first * sample_bytes),
                       .measures =
                           crk_cu_pointer(address_of(self, MEASURES) + first * sizeof(crk_measure)),
                       .scales = pointer_to(self, SCALES),
                       .b = pointer_to(self, MATRICES),
                       .symmetric = pointer_to(self, SYMMETRIC),
                       .eigenvalues = pointer_to(self, EIGENVALUES),
                       .failures = pointer_to(self, FAILURES)};
}

static crk_status download(const Gpu *self, void *to, int array, size_t bytes) {
    return CRK_CU(cuMemcpyDtoHAsync_v2, to, address_of(self, array), bytes, self->launcher.stream);
}

static crk_status measure(Gpu *self, const crk_run_options *run,
                          const crk_member_findings *findings) {
    crk_launcher *launcher = &self->launcher;
    const size_t members = run->member_count;
    const size_t samples = members * run->time_count;
    crk_sample_layout layout =
        crk_observed_layout_at(self->backend.observed, pointer_to(self, TABLES));
    layout.sign = crk_run_sign(run);
    crk_watch watch = {.callback = run->progress, .context = run->progress_context};
    for (size_t first = 0; first < samples; first += self->batch) {
        const size_t count = crk_least(samples - first, self->batch);
        CRK_TRY(crk_launch_measures(launcher, layout, batch_from(self, first, count)));
        /* With all batches queued at once, a request to stop would wait for them all. */
        CRK_TRY(crk_driver_check("a launch", crk_cu.cuStreamSynchronize(launcher->stream)));
        CRK_TRY(crk_watch_poll(&watch, 0));
    }
    CRK_TRY(crk_launch_picks(launcher, layout, batch_from(self, 0, samples), (int)run->time_count,
                             address_of(self, WORST), address_of(self, STATES)));
    CRK_TRY(download(self, findings->worst, WORST, members * sizeof(crk_worst)));
    CRK_TRY(
        download(self, findings->states, STATES, members * (size_t)layout.states * sizeof(double)));
    CRK_TRY(download(self, findings->outcomes, OUTCOMES, members * sizeof(int32_t)));
    return download(self, findings->reached, REACHED, members * sizeof(double));
}

static crk_status gpu_observe(crk_backend *backend, const crk_members *members,
                              const crk_run_options *run, const crk_member_findings *findings) {
    Gpu *self = (Gpu *)backend;
    crk_results results = CRK_RESULTS_INIT;
    results.values = pointer_to(self, SAMPLES);
    results.outcomes = pointer_to(self, OUTCOMES);
    results.reached = pointer_to(self, REACHED);
    results.on_device = true;
    crk_run_options on_stream = *run;
    on_stream.stream = self->launcher.stream;
    CRK_TRY(crk_solver_run(backend->solver, members, &on_stream, &results, NULL));
    CRK_TRY(begin(self));
    return finish(self, measure(self, run, findings));
}

static void gpu_release(crk_backend *backend) {
    crk_gpu_clean_up(((Gpu *)backend)->gpu, free_memory, backend);
}

static void close_launcher(void *argument) {
    free_memory(argument);
    crk_launcher_close(&((Gpu *)argument)->launcher);
}

static void gpu_free(crk_backend *backend) {
    crk_gpu_clean_up(((Gpu *)backend)->gpu, close_launcher, backend);
    free(backend);
}

crk_status crk_gpu_backend_open(const crk_observed_model *observed, crk_solver *solver,
                                crk_backend **backend) {
    Gpu *self = malloc(sizeof *self);
    if (self == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const crk_gpu *gpu = crk_cuda_gpu(solver->device, 0);
    *self = (Gpu){.backend = {.reserve = gpu_reserve,
                              .observe = gpu_observe,
                              .release = gpu_release,
                              .free = gpu_free,
                              .observed = observed,
                              .solver = solver},
                  .gpu = gpu};
    crk_status status = crk_gpu_enter(gpu);
    if (status == CRK_OK) {
        status = crk_gpu_leave(crk_launcher_open(&self->launcher, gpu, observed));
    }
    if (status != CRK_OK) {
        gpu_free(&self->backend);
        return crk_gpu_prefix_error(gpu->facts.ordinal, status);
    }
    self->backend.compile_seconds = self->launcher.module.compile_seconds;
    *backend = &self->backend;
    return CRK_OK;
}
