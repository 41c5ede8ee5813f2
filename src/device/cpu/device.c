#include "device/cpu/device.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "device/cpu/build.h"
#include "device/cpu/workers.h"

enum { MOST_THREADS = 4096 };

/* Large enough that the idle lanes at the end of a chunk do not count. */
enum { CHUNK_BYTES = 32 << 20 };

/* That of the widest vector. */
enum { WEIGHT_ALIGNMENT = 64 };

typedef struct Cpu {
    crk_device device;
    void *library;
    crk_cpu_kernel kernel;
    void *weights;
    int threads;
} Cpu;

static crk_status cpu_run(crk_device *device, crk_task *task, crk_watch *watch) {
    const Cpu *cpu = (const Cpu *)device;
    task->job.weights = cpu->weights;
    return crk_workers_run(&cpu->kernel, cpu->threads, &task->job, watch);
}

static void cpu_free(crk_device *device) {
    Cpu *cpu = (Cpu *)device;
    if (cpu->library != NULL) {
        (void)dlclose(cpu->library);
    }
    free(cpu->weights);
    free(cpu);
}

static crk_status bind_kernel(Cpu *cpu, const crk_isa *isa) {
    void *advance = dlsym(cpu->library, "crk_advance");
    const unsigned long *thread_bytes = dlsym(cpu->library, "crk_thread_bytes");
    crk_math_table *math = dlsym(cpu->library, "crk_math");
    if (advance == NULL || thread_bytes == NULL || math == NULL) {
        return CRK_FAIL(CRK_ERROR_COMPILER,
                        "the compiled kernel lacks its entry points; check that "
                        "CONTRAKT_CC, or cc, is gcc or clang");
    }
    memcpy(&cpu->kernel.advance, &advance, sizeof advance);
    cpu->kernel.thread_bytes = *thread_bytes;

    /* Solvers for one kernel share its library, and another may be running it already. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    (void)pthread_mutex_lock(&lock);
    if ((*math)[0][0] == NULL) {
        memcpy(math, isa->math, sizeof *math);
    }
    (void)pthread_mutex_unlock(&lock);
    return CRK_OK;
}

static crk_status keep_weights(Cpu *cpu, const crk_text *weights) {
    if (weights->length == 0) {
        return CRK_OK;
    }
    if (posix_memalign(&cpu->weights, WEIGHT_ALIGNMENT, weights->length) != 0) {
        return CRK_FAIL_MEMORY();
    }
    memcpy(cpu->weights, weights->bytes, weights->length);
    return CRK_OK;
}

static crk_status load_kernel(Cpu *cpu, const crk_generated *generated,
                              const crk_solver_options *options, const crk_isa *isa) {
    CRK_TRY(keep_weights(cpu, &generated->weights));
    crk_watch watch = {.callback = options->progress, .context = options->progress_context};
    crk_text source = {0};
    crk_status status = crk_cpu_source(generated, isa, &source);
    if (status == CRK_OK) {
        status = crk_cpu_build(&source, isa, &watch, &cpu->library, &cpu->device.compile_seconds);
    }
    crk_text_free(&source);
    return status == CRK_OK ? bind_kernel(cpu, isa) : status;
}

crk_status crk_cpu_open(const crk_generated *generated, const crk_solver_options *options,
                        crk_device **device) {
    if (options->driver == CRK_DRIVER_STAGED) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the staged driver is for GPUs; leave it out, or use the cuda device");
    }
    if (options->threads < 0 || options->threads > MOST_THREADS) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the number of threads is %d; it must be from 1 to %d",
                        options->threads, MOST_THREADS);
    }
    const crk_isa *isa = NULL;
    CRK_TRY(crk_isa_choose(options->vector_bits, true, &isa));
    Cpu *cpu = malloc(sizeof *cpu);
    if (cpu == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *cpu = (Cpu){
        .device = {.run = cpu_run, .free = cpu_free, .chunk_bytes = CHUNK_BYTES, .name = "cpu"},
        .kernel.lanes = crk_isa_lanes(isa, generated->precision),
        .threads = options->threads > 0 ? options->threads : crk_workers_available()};
    (void)snprintf(cpu->device.description, sizeof cpu->device.description,
                   "%s, %d lanes, %d thread%s", isa->name, cpu->kernel.lanes, cpu->threads,
                   cpu->threads == 1 ? "" : "s");
    const crk_status status = load_kernel(cpu, generated, options, isa);
    if (status != CRK_OK) {
        cpu_free(&cpu->device);
        return status;
    }
    *device = &cpu->device;
    return CRK_OK;
}
