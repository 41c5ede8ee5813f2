#include "cuda/device.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "contrakt/summary.h"
#include "cuda/pipeline.h"
#include "cuda/pointers.h"

/* A chunk ends with the GPUs idle, so it is as large as the host's memory comfortably allows. */
static const size_t CHUNK_BYTES_PER_GPU = (size_t)512 << 20;

typedef struct Cuda {
    crk_device device;
    crk_text left_out; /* a clause for each GPU that could not be opened */
    int count;
    crk_pipeline pipelines[];
} Cuda;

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
    CRK_TRY(crk_gpu_enter(&(*owner)->gpu));
    return crk_gpu_leave(crk_pointers_check_stream(task, &(*owner)->gpu));
}

static void release_all(Cuda *cuda) {
    for (int i = 0; i < cuda->count; i++) {
        crk_pipeline_release(&cuda->pipelines[i]);
    }
}

/* Gives the number of GPUs in use. */
static int describe(Cuda *cuda) {
    crk_device *device = &cuda->device;
    crk_text words = {0};
    crk_text starved = {0};
    int used = 0;
    for (int i = 0; i < cuda->count; i++) {
        const crk_gpu_facts *facts = &cuda->pipelines[i].gpu.facts;
        if (cuda->pipelines[i].starved) {
            crk_text_format(&starved, "; not on cuda:%d, which is short of memory", facts->ordinal);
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
                   crk_text_string(&starved), crk_text_string(&cuda->left_out));
    crk_text_free(&words);
    crk_text_free(&starved);
    return used;
}

/* Runs the task from the pipeline `first` on, on no more GPUs than the members can fill. */
static crk_status share_out(Cuda *cuda, crk_pipeline *first, crk_task *task, crk_watch *watch) {
    const size_t members = task->uses_device_memory ? 1 : (size_t)task->job.count;
    size_t sharers = 0;
    crk_pipeline *end = first;
    for (size_t threads = 0; end < cuda->pipelines + cuda->count && threads < members; end++) {
        threads += end->starved ? 0 : end->gpu.resident_threads;
        sharers += !end->starved;
    }
    if (task->summary != NULL) {
        crk_summary_clear(task->summary);
    }
    atomic_size_t cursor = 0;
    for (crk_pipeline *pipeline = first; pipeline < end; pipeline++) {
        crk_pipeline_assign(pipeline, task, &cursor, sharers);
    }
    const crk_status status =
        crk_team_run(crk_pipeline_step, first, sizeof *first, (int)(end - first), watch);
    task->totals = first->totals;
    if (status != CRK_OK) {
        release_all(cuda);
    }
    return status;
}

static void forget_starvation(Cuda *cuda) {
    bool any = false;
    for (int i = 0; i < cuda->count; i++) {
        any |= cuda->pipelines[i].starved;
        cuda->pipelines[i].starved = false;
    }
    if (any) {
        (void)describe(cuda);
    }
}

/* If a GPU runs out of memory the others do the task again, and the rest of the run. */
static crk_status cuda_run(crk_device *device, crk_task *task, crk_watch *watch) {
    Cuda *cuda = (Cuda *)device;
    crk_pipeline *first = cuda->pipelines;
    if (watch->before == 0) {
        forget_starvation(cuda);
    }
    if (task->uses_device_memory) {
        CRK_TRY(choose_owner(cuda, task, &first));
        return share_out(cuda, first, task, watch);
    }
    for (;;) {
        while (first->starved) {
            first++;
        }
        const crk_status status = share_out(cuda, first, task, watch);
        if (status != CRK_ERROR_MEMORY) {
            return status;
        }
        if (describe(cuda) == 0) {
            forget_starvation(cuda);
            return status;
        }
    }
}

static void cuda_free(crk_device *device) {
    Cuda *cuda = (Cuda *)device;
    release_all(cuda);
    for (int i = 0; i < cuda->count; i++) {
        crk_gpu_close(&cuda->pipelines[i].gpu);
    }
    crk_text_free(&cuda->left_out);
    free(cuda);
}

/* Gives the last error if none of the GPUs from `first` to before `end` can be used. */
static crk_status open_gpus(Cuda *cuda, const crk_generated *generated, int version, int first,
                            int end) {
    crk_status status = CRK_OK;
    for (int ordinal = first; ordinal < end; ordinal++) {
        status = crk_gpu_open(ordinal, version, generated, cuda->device.staged,
                              &cuda->pipelines[cuda->count].gpu, &cuda->device.compile_seconds);
        if (status == CRK_OK) {
            cuda->count++;
        } else {
            crk_text_format(&cuda->left_out, "; not on %s", crk_error_message());
        }
    }
    cuda->device.chunk_bytes = (size_t)cuda->count * CHUNK_BYTES_PER_GPU;
    return describe(cuda) > 0 ? CRK_OK : status;
}

const crk_gpu *crk_cuda_gpu(const crk_device *device, int index) {
    const Cuda *cuda = (const Cuda *)device;
    return index < cuda->count ? &cuda->pipelines[index].gpu : NULL;
}

static bool has_cublas(int version) {
    const crk_nvrtc *nvrtc = NULL;
    const crk_cublas *cublas = NULL;
    return crk_nvrtc_find(version / 1000, INT32_MAX, &nvrtc) == CRK_OK &&
           crk_cublas_find(nvrtc->major, &cublas) == CRK_OK;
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
    cuda->device.staged =
        driver == CRK_DRIVER_STAGED || (generated->staged.code.length > 0 && has_cublas(version));
    const bool all = ordinal == CRK_ALL_GPUS;
    const crk_status status =
        open_gpus(cuda, generated, version, all ? 0 : ordinal, all ? present : ordinal + 1);
    if (status != CRK_OK) {
        cuda_free(&cuda->device);
        return status;
    }
    *device = &cuda->device;
    return CRK_OK;
}
