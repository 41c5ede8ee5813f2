#include "device/cuda/pipeline.h"

#include <time.h>

#include "base/error.h"
#include "base/least.h"
#include "device/cuda/phases.h"
#include "device/cuda/reduction.h"

/* Pinned memory cannot be paged out, so a slot takes no more than this if it can help it. */
static const size_t MOST_PINNED_BYTES = (size_t)512 << 20;

/* Members for each thread that make the idle lanes at the end of a piece a small share. */
enum { MEMBERS_PER_THREAD = 16 };

/* The most members, up to `count`, whose piece takes no more than `bytes`. It is 0 if none does. */
static size_t members_within(const crk_task *task, size_t count, size_t bytes) {
    size_t low = 0;
    while (low < count) {
        const size_t middle = count - (count - low) / 2;
        const crk_layout layout = crk_layout_make(task, middle);
        if (layout.threads <= bytes && (middle == 1 || layout.download_end <= MOST_PINNED_BYTES)) {
            low = middle;
        } else {
            count = middle - 1;
        }
    }
    return low;
}

/* Chooses the piece for slots of `bytes` each, and gives their threads. The threads get at most
 * half, but one warp at least. */
static size_t choose_piece(crk_pipeline *pipeline, size_t bytes) {
    const crk_gpu *gpu = &pipeline->gpu;
    const size_t count = (size_t)pipeline->task->job.count;
    const size_t shares = pipeline->sharers * (size_t)pipeline->slot_count;
    size_t wanted =
        crk_least((count + shares - 1) / shares, MEMBERS_PER_THREAD * gpu->resident_threads);
    wanted = pipeline->task->uses_device_memory ? count : wanted;
    wanted = crk_least(wanted > gpu->resident_threads ? wanted : gpu->resident_threads, count);

    const size_t warp_bytes = CRK_WARP * gpu->thread_bytes;
    size_t warps = crk_least((wanted + CRK_WARP - 1) / CRK_WARP, gpu->resident_threads / CRK_WARP);
    warps = crk_least(warps, bytes / 2 > warp_bytes ? bytes / 2 / warp_bytes : 1);
    pipeline->piece = warps * warp_bytes <= bytes
                          ? members_within(pipeline->task, wanted, bytes - warps * warp_bytes)
                          : 0;
    return CRK_WARP * warps;
}

static crk_status reserve_within(crk_pipeline *pipeline, size_t bytes) {
    const crk_task *task = pipeline->task;
    size_t threads = 0;
    /* The caller's arrays are ordered by the caller's stream, so there is only that one. */
    for (int slots = task->uses_device_memory ? 1 : CRK_SLOTS; slots > 0 && pipeline->piece == 0;
         slots--) {
        pipeline->slot_count = slots;
        threads = choose_piece(pipeline, bytes / (size_t)slots);
    }
    if (pipeline->piece >= (size_t)task->job.count) {
        pipeline->slot_count = 1;
    }
    crk_status status = CRK_OK;
    for (int i = 0; i < pipeline->slot_count && pipeline->piece > 0 && status == CRK_OK; i++) {
        status =
            crk_slot_reserve(&pipeline->slots[i], &pipeline->gpu, task, pipeline->piece, threads);
    }
    return status;
}

static void release_slots(void *argument) {
    crk_pipeline *pipeline = argument;
    for (int i = 0; i < CRK_SLOTS; i++) {
        crk_slot_release(&pipeline->slots[i], &pipeline->gpu);
    }
}

/* An eighth of the free memory is left to others. They may still take it first, or the host may
 * refuse to pin so much, and then smaller pieces are tried. */
static crk_status reserve(crk_pipeline *pipeline) {
    size_t free_bytes = 0;
    size_t total = 0;
    CRK_TRY(CRK_CU(cuMemGetInfo_v2, &free_bytes, &total));
    for (int i = 0; i < CRK_SLOTS; i++) {
        free_bytes += pipeline->slots[i].memory_bytes;
    }
    /* The context may have the stacks already, so they never rule a run out. */
    size_t bytes =
        free_bytes - free_bytes / 8 - crk_least(free_bytes / 4 * 3, pipeline->gpu.stack_bytes);
    crk_status status = reserve_within(pipeline, bytes);
    while (status == CRK_ERROR_MEMORY) {
        const size_t tried = crk_layout_make(pipeline->task, pipeline->piece).threads +
                             pipeline->gpu.resident_threads * pipeline->gpu.thread_bytes;
        bytes = crk_least(bytes, (size_t)pipeline->slot_count * tried) / 2;
        release_slots(pipeline);
        pipeline->piece = 0;
        status = reserve_within(pipeline, bytes);
    }
    if (status == CRK_OK && pipeline->piece == 0) {
        const size_t needed = crk_layout_make(pipeline->task, 1).threads +
                              CRK_WARP * pipeline->gpu.thread_bytes + pipeline->gpu.stack_bytes;
        return CRK_FAIL(CRK_ERROR_MEMORY,
                        "cannot get the %zu KiB of GPU and pinned memory that one member needs, "
                        "with %zu KiB of the GPU free; save fewer times, free some memory, or use "
                        "the cpu device",
                        needed / 1024 + 1, free_bytes / 1024);
    }
    return status;
}

static crk_status poll_slot(crk_pipeline *pipeline, crk_slot *slot, bool *moved) {
    const size_t count = (size_t)pipeline->task->job.count;
    if (slot->phase != CRK_SLOT_IDLE) {
        CRK_TRY(crk_slot_poll(slot, &pipeline->gpu, pipeline->task, moved,
                              &pipeline->worker.finished, &pipeline->totals));
    }
    if (slot->phase == CRK_SLOT_IDLE && atomic_load(pipeline->cursor) < count) {
        const size_t first = atomic_fetch_add(pipeline->cursor, pipeline->piece);
        if (first < count) {
            CRK_TRY(crk_slot_start(slot, &pipeline->gpu, pipeline->task, first,
                                   crk_least(pipeline->piece, count - first)));
        }
    }
    pipeline->worker.more |= slot->phase != CRK_SLOT_IDLE;
    return CRK_OK;
}

static crk_status poll_slots(crk_pipeline *pipeline, bool *moved) {
    if (pipeline->piece == 0) {
        CRK_TRY(pipeline->task->summary != NULL ? crk_reduction_load(&pipeline->gpu) : CRK_OK);
        CRK_TRY(reserve(pipeline));
    }
    for (int i = 0; i < pipeline->slot_count; i++) {
        CRK_TRY(poll_slot(pipeline, &pipeline->slots[i], moved));
    }
    return CRK_OK;
}

void crk_pipeline_assign(crk_pipeline *pipeline, const crk_task *task, atomic_size_t *cursor,
                         size_t sharers) {
    pipeline->task = task;
    pipeline->cursor = cursor;
    pipeline->sharers = sharers;
    pipeline->piece = 0;
    pipeline->totals = (crk_totals){0};
}

crk_status crk_pipeline_step(crk_worker *worker) {
    crk_pipeline *pipeline = (crk_pipeline *)worker;
    bool moved = false;
    worker->more = false;
    if (pipeline->lacks_memory) {
        return CRK_OK;
    }
    crk_status status = crk_gpu_enter(&pipeline->gpu);
    if (status == CRK_OK) {
        status = crk_gpu_leave(poll_slots(pipeline, &moved));
    }
    pipeline->lacks_memory = status == CRK_ERROR_MEMORY;
    if (status == CRK_OK && !moved) {
        const struct timespec pause = {.tv_nsec = 20000};
        (void)nanosleep(&pause, NULL);
    }
    return crk_gpu_prefix_error(pipeline->gpu.facts.ordinal, status);
}

void crk_pipeline_release(crk_pipeline *pipeline) {
    crk_gpu_clean_up(&pipeline->gpu, release_slots, pipeline);
}
