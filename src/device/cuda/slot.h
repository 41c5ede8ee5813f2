/* The stream and the memory with which a GPU works on one piece of a task at a time. The GPU's
 * context must be current. */
#ifndef CRK_DEVICE_CUDA_SLOT_H
#define CRK_DEVICE_CUDA_SLOT_H

#include "device/cuda/gpu.h"
#include "device/cuda/layout.h"

typedef enum crk_slot_phase {
    CRK_SLOT_IDLE,
    CRK_SLOT_RUNNING,
    CRK_SLOT_SURVEYING,
    CRK_SLOT_FETCHING
} crk_slot_phase;

/* Starts as {0}. It keeps its memory from run to run, since allocating takes longer than a small
 * run. */
typedef struct crk_slot {
    crk_cu_stream own_stream;
    crk_cublas_handle cublas; /* for the staged driver */
    crk_cu_address memory;
    size_t memory_bytes;
    void *pinned;
    size_t pinned_bytes;
    size_t most_threads;

    /* The piece in hand. */
    crk_slot_phase phase;
    crk_cu_stream stream;
    size_t first;
    size_t finished;
    crk_layout layout;
    crk_job job;
    size_t blocks;
    size_t block_threads;
    int attempts;
    double launch_time;
} crk_slot;

/* Makes room for pieces of up to `count` members on up to `threads` threads, a multiple of the
 * warp. */
crk_status crk_slot_reserve(crk_slot *slot, const crk_gpu *gpu, const crk_task *task, size_t count,
                            size_t threads);

/* These queue a copy between the pinned block and the GPU's. */
crk_status crk_slot_upload(const crk_slot *slot, size_t offset, size_t bytes);
crk_status crk_slot_download(const crk_slot *slot, size_t offset, size_t bytes);

/* Waits for what is queued, which is at most one launch, and frees all. Sets no message. */
void crk_slot_release(crk_slot *slot, const crk_gpu *gpu);

#endif
