/* Feeds one GPU with pieces of a task. With two slots, one's copies overlap the other's launches,
 * and a slow member holds up only its own slot. */
#ifndef CRK_DEVICE_CUDA_PIPELINE_H
#define CRK_DEVICE_CUDA_PIPELINE_H

#include <stdatomic.h>

#include "base/team.h"
#include "device/cuda/slot.h"

enum { CRK_SLOTS = 2 };

typedef struct crk_pipeline {
    crk_worker worker;
    crk_gpu gpu;
    crk_slot slots[CRK_SLOTS];
    bool lacks_memory; /* it has run out of memory, and takes no pieces until this is cleared */

    /* The task in hand, which `sharers` pipelines take from `*cursor` on. */
    const crk_task *task;
    atomic_size_t *cursor;
    size_t sharers;
    size_t piece; /* members; 0 until memory is reserved */
    int slot_count;
    crk_totals totals;
} crk_pipeline;

void crk_pipeline_assign(crk_pipeline *pipeline, const crk_task *task, atomic_size_t *cursor,
                         size_t sharers);

/* A crk_worker_step. */
crk_status crk_pipeline_step(crk_worker *worker);

/* Abandons any work and frees the slots. Sets no message. */
void crk_pipeline_release(crk_pipeline *pipeline);

#endif
