#include "device/cuda/slot.h"

#include "base/error.h"

static void free_memory(crk_slot *slot) {
    crk_driver_free(&slot->memory);
    if (slot->pinned != NULL) {
        (void)crk_cu.cuMemFreeHost(slot->pinned);
    }
    *slot = (crk_slot){.own_stream = slot->own_stream, .cublas = slot->cublas};
}

crk_status crk_slot_reserve(crk_slot *slot, const crk_gpu *gpu, const crk_task *task, size_t count,
                            size_t threads) {
    if (slot->own_stream == NULL && !task->uses_device_memory) {
        crk_cu_stream stream = NULL;
        CRK_TRY(CRK_CU(cuStreamCreate, &stream, CRK_CU_STREAM_NON_BLOCKING));
        slot->own_stream = stream;
    }
    if (slot->cublas == NULL && gpu->cublas != NULL) {
        CRK_TRY(crk_cublas_create(gpu->cublas, gpu->program->single, &slot->cublas));
    }
    const crk_layout layout = crk_layout_make(task, count);
    const size_t bytes = layout.threads + threads * gpu->thread_bytes;
    if (bytes > slot->memory_bytes || layout.download_end > slot->pinned_bytes) {
        free_memory(slot);
        CRK_TRY(crk_driver_allocate(bytes, &slot->memory));
        slot->memory_bytes = bytes;
        void *pinned = NULL;
        /* A host that will not pin so much says so with one of several errors. */
        if (CRK_CU(cuMemHostAlloc, &pinned, layout.download_end, 0) != CRK_OK) {
            return CRK_ERROR_MEMORY;
        }
        slot->pinned = pinned;
        slot->pinned_bytes = layout.download_end;
    }
    slot->most_threads = threads;
    return CRK_OK;
}

crk_status crk_slot_upload(const crk_slot *slot, size_t offset, size_t bytes) {
    return CRK_CU(cuMemcpyHtoDAsync_v2, slot->memory + offset, (char *)slot->pinned + offset, bytes,
                  slot->stream);
}

crk_status crk_slot_download(const crk_slot *slot, size_t offset, size_t bytes) {
    return CRK_CU(cuMemcpyDtoHAsync_v2, (char *)slot->pinned + offset, slot->memory + offset, bytes,
                  slot->stream);
}

void crk_slot_release(crk_slot *slot, const crk_gpu *gpu) {
    if (slot->phase != CRK_SLOT_IDLE) {
        (void)crk_cu.cuStreamSynchronize(slot->stream);
    }
    free_memory(slot);
    crk_cublas_destroy(gpu->cublas, slot->cublas);
    if (slot->own_stream != NULL) {
        (void)crk_cu.cuStreamDestroy_v2(slot->own_stream);
    }
    *slot = (crk_slot){0};
}
