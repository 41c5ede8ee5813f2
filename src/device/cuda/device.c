#include "device/cuda/device.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "contrakt/summary.h"
#include "device/cuda/pipeline.h"
#include "device/cuda/pointers.h"

/* A chunk ends with the GPUs idle, so it is as large as the host's memory comfortably allows. */
static const size_t CHUNK_BYTES_PER_GPU = (size_t)512 << 20;

typedef struct Cuda {
    crk_device device;
    crk_cuda_program program;
    crk_text left_out; /* a clause for each GPU that could not be opened */
    int count;
    crk_pipeline pipelines[]; /* the first is open, and the others from their first use */
} Cuda;

static crk_status ensure_open(Cuda *cuda, crk_gpu *gpu) {
    if (gpu->context == NULL) {
        CRK_TRY(crk_gpu_open(gpu, &cuda->program));
        cuda->device.compile_seconds += gpu->module.compile_seconds;
    }
    return CRK_OK;
}

/* The last error is the reason. */
static void note_left_out(Cuda *cuda) {
    crk_text_format(&cuda->left_out, "; not on %s", crk_error_message());
}

/* Chooses the GPU that has the caller's arrays. */
static crk_status choose_owner(Cuda *cuda, const crk_task *task, crk_pipeline **owner) {
    int ordinal = -1;
    *owner = cuda->pipelines;
    CRK_TRY(crk_gpu_enter(&(*owner)->gpu));
    CRK_TRY(crk_gpu_leave(crk_pointers_locate(task, &ordinal)));
    while (ordinal >= 0 && (*owner)->gpu.facts.ordinal != ordinal) {
        if (++*owner == cuda->pipelines + cuda->count) {
            return CRK_FAIL(
                CRK_ERROR_INPUT,
                "the arrays are on cuda:%d, but the solver is for %s; make one for cuda:%d",
                ordinal, cuda->device.name, ordinal);
        }
    }
    CRK_TRY(ensure_open(cuda, &(*owner)->gpu));
    CRK_TRY(crk_gpu_enter(&(*owner)->gpu));
    return crk_gpu_leave(crk_pointers_check_stream(task, &(*owner)->gpu));
}

static void release_all(Cuda *cuda) {
    for (int i = 0; i < cuda->count; i++) {
        crk_pipeline_release(&cuda->pipelines[i]);
    }
}

static void describe(Cuda *cuda) {
    crk_device *device = &cuda->device;
    crk_text words = {0};
    crk_text lacks_memory = {0};
    int used = 0;
    for (int i = 0; i < cuda->count; i++) {
        const crk_gpu_facts *facts = &cuda->pipelines[i].gpu.facts;
        if (cuda->pipelines[i].lacks_memory) {
            crk_text_format(&lacks_memory, "; not on cuda:%d, which is short of memory",
                            facts->ordinal);
            continue;
        }
        crk_text_format(&words, "%s%s, sm_%d", used > 0 ? " + " : "", facts->name, facts->arch);
        (void)snprintf(device->name, sizeof device->name, "cuda:%d", facts->ordinal);
        used++;
    }
    if (used > 1) {
        (void)snprintf(device->name, sizeof device->name, "cuda");
    }
    (void)snprintf(device->description, sizeof device->description, "%s%s%s%s",
                   crk_text_string(&words), device->staged ? "; staged, with cuBLAS" : "",
                   crk_text_string(&lacks_memory), crk_text_string(&cuda->left_out));
    crk_text_free(&words);
    crk_text_free(&lacks_memory);
}

/* Pipelines that follow each other. The first is not short of memory, and `sharers` in all are
 * not. */
typedef struct Group {
    crk_pipeline *first;
    crk_pipeline *end;
    size_t sharers;
} Group;

/* Takes no more GPUs than the members can fill, since a context costs time and memory, and may shut
 * others out. One that cannot be opened is dropped. */
static Group choose_gpus(Cuda *cuda, size_t members) {
    Group group = {.end = cuda->pipelines};
    for (size_t threads = 0; group.end < cuda->pipelines + cuda->count && threads < members;) {
        crk_pipeline *next = group.end;
        if (ensure_open(cuda, &next->gpu) != CRK_OK) {
            note_left_out(cuda);
            cuda->count--;
            memmove(next, next + 1, (size_t)(cuda->pipelines + cuda->count - next) * sizeof *next);
            describe(cuda);
            continue;
        }
        if (!next->lacks_memory) {
            group.first = group.sharers++ == 0 ? next : group.first;
            threads += next->gpu.resident_threads;
        }
        group.end++;
    }
    return group;
}

static crk_status share_out(Cuda *cuda, Group group, crk_task *task, crk_watch *watch) {
    if (task->summary != NULL) {
        crk_summary_clear(task->summary);
    }
    atomic_size_t cursor = 0;
    for (crk_pipeline *pipeline = group.first; pipeline < group.end; pipeline++) {
        crk_pipeline_assign(pipeline, task, &cursor, group.sharers);
    }
    const crk_status status = crk_team_run(crk_pipeline_step, group.first, sizeof *group.first,
                                           (int)(group.end - group.first), watch);
    task->totals = group.first->totals;
    if (status != CRK_OK) {
        release_all(cuda);
    }
    return status;
}

static void retry_all_gpus(Cuda *cuda) {
    bool any = false;
    for (int i = 0; i < cuda->count; i++) {
        any |= cuda->pipelines[i].lacks_memory;
        cuda->pipelines[i].lacks_memory = false;
    }
    if (any) {
        describe(cuda);
    }
}

/* If a GPU runs out of memory the others do the task again, and the rest of the run. */
static crk_status run_on_any(Cuda *cuda, crk_task *task, crk_watch *watch) {
    char shortage[512] = "no GPU has the memory";
    for (;;) {
        const Group group = choose_gpus(cuda, (size_t)task->job.count);
        if (group.sharers == 0) {
            retry_all_gpus(cuda);
            return CRK_FAIL(CRK_ERROR_MEMORY, "%s", shortage);
        }
        const crk_status status = share_out(cuda, group, task, watch);
        if (status != CRK_ERROR_MEMORY) {
            return status;
        }
        (void)snprintf(shortage, sizeof shortage, "%s", crk_error_message());
        describe(cuda);
    }
}

static crk_status cuda_run(crk_device *device, crk_task *task, crk_watch *watch) {
    Cuda *cuda = (Cuda *)device;
    if (watch->before == 0) {
        retry_all_gpus(cuda);
    }
    if (!task->uses_device_memory) {
        return run_on_any(cuda, task, watch);
    }
    crk_pipeline *owner = NULL;
    CRK_TRY(choose_owner(cuda, task, &owner));
    return share_out(cuda, (Group){owner, owner + 1, 1}, task, watch);
}

static void cuda_free(crk_device *device) {
    Cuda *cuda = (Cuda *)device;
    release_all(cuda);
    for (int i = 0; i < cuda->count; i++) {
        crk_gpu_close(&cuda->pipelines[i].gpu);
    }
    crk_cuda_program_free(&cuda->program);
    crk_text_free(&cuda->left_out);
    free(cuda);
}

const crk_gpu *crk_cuda_gpu(const crk_device *device, int index) {
    const Cuda *cuda = (const Cuda *)device;
    return index < cuda->count ? &cuda->pipelines[index].gpu : NULL;
}

/* The first GPU decides on the driver, since cuBLAS must go with its NVRTC. */
static crk_status open_first(Cuda *cuda, const crk_generated *generated, crk_cuda_driver driver) {
    crk_gpu *gpu = &cuda->pipelines->gpu;
    const crk_cublas *cublas = NULL;
    cuda->device.staged =
        driver == CRK_DRIVER_STAGED || (generated->staged.code.length > 0 &&
                                        crk_cublas_find(gpu->nvrtc->major, &cublas) == CRK_OK);
    crk_cuda_program_free(&cuda->program);
    CRK_TRY(crk_gpu_prefix_error(
        gpu->facts.ordinal, crk_cuda_program_make(generated, cuda->device.staged, &cuda->program)));
    return ensure_open(cuda, gpu);
}

static crk_status add_gpu(Cuda *cuda, const crk_generated *generated, crk_cuda_driver driver,
                          int version, int ordinal) {
    const crk_gpu *first = &cuda->pipelines->gpu;
    crk_gpu *gpu = &cuda->pipelines[cuda->count].gpu;
    CRK_TRY(crk_gpu_find(ordinal, version, gpu));
    if (gpu == first) {
        CRK_TRY(open_first(cuda, generated, driver));
    } else {
        gpu->resident_threads = first->resident_threads * (size_t)gpu->facts.multiprocessors /
                                (size_t)first->facts.multiprocessors;
    }
    cuda->count++;
    return CRK_OK;
}

crk_status crk_cuda_open(const crk_generated *generated, crk_cuda_driver driver, int ordinal,
                         crk_device **device) {
    int version = 0;
    int present = 0;
    CRK_TRY(crk_driver_start(&version, &present));
    if (ordinal >= present) {
        return CRK_FAIL(CRK_ERROR_DEVICE, "there is no device cuda:%d; the last GPU is cuda:%d",
                        ordinal, present - 1);
    }
    Cuda *cuda = calloc(1, sizeof *cuda + (size_t)present * sizeof *cuda->pipelines);
    if (cuda == NULL) {
        return CRK_FAIL_MEMORY();
    }
    cuda->device =
        (crk_device){.run = cuda_run, .free = cuda_free, .has_memory = true, .name = "cuda"};
    const bool all = ordinal == CRK_ALL_GPUS;
    crk_status status = CRK_OK;
    for (int next = all ? 0 : ordinal; next < (all ? present : ordinal + 1); next++) {
        status = add_gpu(cuda, generated, driver, version, next);
        if (status != CRK_OK) {
            note_left_out(cuda);
        }
    }
    if (cuda->count == 0) {
        cuda_free(&cuda->device);
        return status;
    }
    cuda->device.chunk_bytes = (size_t)cuda->count * CHUNK_BYTES_PER_GPU;
    describe(cuda);
    *device = &cuda->device;
    return CRK_OK;
}
