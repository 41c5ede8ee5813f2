#include "cuda/device.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "cuda/nvrtc.h"
#include "cuda/pipeline.h"
#include "cuda/pointers.h"

/* A chunk ends with the GPUs idle, so it is as large as the host's memory comfortably allows. */
static const size_t CHUNK_BYTES_PER_GPU = (size_t)512 << 20;

typedef struct Cuda {
    crk_device device;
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

/* No more GPUs than the members can fill. */
static int count_sharers(const Cuda *cuda, size_t members) {
    int sharers = 0;
    for (size_t threads = 0; sharers < cuda->count && threads < members; sharers++) {
        threads += cuda->pipelines[sharers].gpu.resident_threads;
    }
    return sharers;
}

static void release_all(Cuda *cuda) {
    for (int i = 0; i < cuda->count; i++) {
        crk_pipeline_release(&cuda->pipelines[i]);
    }
}

static crk_status cuda_run(crk_device *device, crk_task *task, crk_watch *watch) {
    Cuda *cuda = (Cuda *)device;
    crk_pipeline *pipelines = cuda->pipelines;
    int sharers = 1;
    if (task->uses_device_memory) {
        CRK_TRY(choose_owner(cuda, task, &pipelines));
    } else {
        sharers = count_sharers(cuda, (size_t)task->job.count);
    }
    atomic_size_t cursor = 0;
    for (int i = 0; i < sharers; i++) {
        crk_pipeline_assign(&pipelines[i], task, &cursor, (size_t)sharers);
    }
    const crk_status status =
        crk_team_run(crk_pipeline_step, pipelines, sizeof *pipelines, sharers, watch);
    task->totals = pipelines->totals;
    if (status != CRK_OK) {
        release_all(cuda);
    }
    return status;
}

static void cuda_free(crk_device *device) {
    Cuda *cuda = (Cuda *)device;
    release_all(cuda);
    for (int i = 0; i < cuda->count; i++) {
        crk_gpu_close(&cuda->pipelines[i].gpu);
    }
    free(cuda);
}

static void describe(Cuda *cuda, const crk_text *left_out) {
    crk_device *device = &cuda->device;
    crk_text words = {0};
    for (int i = 0; i < cuda->count; i++) {
        const crk_gpu_facts *facts = &cuda->pipelines[i].gpu.facts;
        crk_text_format(&words, "%s%s, sm_%d", i > 0 ? " + " : "", facts->name, facts->arch);
    }
    (void)snprintf(device->description, sizeof device->description, "%s%s%s%s",
                   crk_text_string(&words), device->staged ? "; staged, with cuBLAS" : "",
                   left_out->length > 0 ? "; not on " : "", crk_text_string(left_out));
    crk_text_free(&words);
    if (cuda->count == 1) {
        (void)snprintf(device->name, sizeof device->name, "cuda:%d",
                       cuda->pipelines[0].gpu.facts.ordinal);
    }
    device->chunk_bytes = (size_t)cuda->count * CHUNK_BYTES_PER_GPU;
}

/* Gives the last error if none of the GPUs from `first` to before `end` can be used. */
static crk_status open_gpus(Cuda *cuda, const crk_generated *generated, int version, int first,
                            int end) {
    crk_text left_out = {0};
    crk_status status = CRK_OK;
    for (int ordinal = first; ordinal < end; ordinal++) {
        status = crk_gpu_open(ordinal, version, generated, cuda->device.staged,
                              &cuda->pipelines[cuda->count].gpu, &cuda->device.compile_seconds);
        if (status == CRK_OK) {
            cuda->count++;
        } else if (left_out.length == 0) {
            crk_text_add(&left_out, crk_error_message());
        }
    }
    if (cuda->count > 0) {
        describe(cuda, &left_out);
        status = CRK_OK;
    }
    crk_text_free(&left_out);
    return status;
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
        free(cuda);
        return status;
    }
    *device = &cuda->device;
    return CRK_OK;
}
