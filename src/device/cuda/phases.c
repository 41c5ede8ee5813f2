#include "device/cuda/phases.h"

#include "base/error.h"
#include "base/least.h"
#include "device/cuda/reduction.h"
#include "device/cuda/ticks.h"

/* Far below a display's watchdog, and far above the cost of a launch. */
static const double LAUNCH_SECONDS = 0.02;

/* Few, since one attempt of a large model can take milliseconds. */
enum { FIRST_ATTEMPTS = 2 };

static crk_status launch(crk_slot *slot, const crk_gpu *gpu, int resume) {
    crk_cu_address threads = slot->memory + slot->layout.threads;
    void *arguments[] = {&slot->job, &slot->memory, &threads, &slot->attempts, &resume};
    slot->launch_time = crk_clock_now();
    if (gpu->cublas != NULL) {
        CRK_TRY(crk_ticks_launch(slot, gpu, resume));
    } else {
        CRK_TRY(crk_module_launch(&gpu->module, CRK_ADVANCE, slot->blocks, slot->block_threads,
                                  slot->stream, arguments));
    }
    return crk_slot_download(slot, 0, sizeof(crk_counters));
}

crk_status crk_slot_start(crk_slot *slot, const crk_gpu *gpu, const crk_task *task, size_t first,
                          size_t count) {
    const size_t wanted = (count + CRK_WARP - 1) / CRK_WARP * CRK_WARP;
    const size_t threads = crk_least(wanted, slot->most_threads);
    /* Threads that do not fill the GPU go in small blocks, which reach more multiprocessors. */
    slot->block_threads = threads == gpu->resident_threads ? gpu->block_threads : CRK_WARP;
    slot->blocks = threads / slot->block_threads;
    slot->phase = CRK_SLOT_RUNNING;
    slot->stream = task->uses_device_memory ? task->stream : slot->own_stream;
    slot->first = first;
    slot->finished = 0;
    slot->attempts = FIRST_ATTEMPTS;
    slot->layout = crk_layout_make(task, count);
    slot->job = crk_layout_pack(&slot->layout, task, first, count, slot->pinned, slot->memory);
    slot->job.weights = crk_cu_pointer(gpu->weights);
    CRK_TRY(crk_slot_upload(slot, 0, slot->layout.upload_end));
    return launch(slot, gpu, false);
}

static crk_status fetch(crk_slot *slot, const crk_gpu *gpu, const crk_task *task) {
    slot->phase = CRK_SLOT_FETCHING;
    if (task->summary != NULL) {
        CRK_TRY(crk_reduction_count(slot, gpu, task));
    }
    if (!task->results_on_device) {
        return crk_slot_download(slot, slot->layout.upload_end,
                                 slot->layout.results_end - slot->layout.upload_end);
    }
    /* Each thread adds to the same sums at its end, so a few are faster than many. */
    const size_t most = (size_t)gpu->facts.multiprocessors;
    void *arguments[] = {&slot->job, &slot->memory};
    CRK_TRY(crk_module_launch(&gpu->module, CRK_ADD_UP, crk_least(slot->blocks, most),
                              slot->block_threads, slot->stream, arguments));
    return crk_slot_download(slot, 0, sizeof(crk_counters));
}

static void add_totals(crk_totals *totals, const crk_totals *more) {
    totals->failed += more->failed;
    totals->steps += more->steps;
    totals->rejections += more->rejections;
    totals->evaluations += more->evaluations;
    totals->iterations += more->iterations;
    totals->warned += more->warned;
    for (int bit = 0; bit < CRK_WARNING_BITS; bit++) {
        totals->warnings[bit] += more->warnings[bit];
    }
}

crk_status crk_slot_poll(crk_slot *slot, const crk_gpu *gpu, const crk_task *task, bool *moved,
                         size_t *finished, crk_totals *totals) {
    const unsigned result = crk_cu.cuStreamQuery(slot->stream);
    if (result == CRK_CUDA_ERROR_NOT_READY) {
        return CRK_OK;
    }
    CRK_TRY(crk_driver_check("a launch or a copy", result));
    *moved = true;
    const crk_counters *counters = slot->pinned;
    if (slot->phase == CRK_SLOT_FETCHING) {
        crk_layout_unpack(&slot->layout, task, slot->first, (size_t)slot->job.count, slot->pinned);
        add_totals(totals, &counters->totals);
        slot->phase = CRK_SLOT_IDLE;
        return task->summary != NULL ? crk_reduction_merge(slot, task) : CRK_OK;
    }
    *finished += counters->finished - slot->finished;
    slot->finished = counters->finished;
    if (slot->finished == (size_t)slot->job.count) {
        if (task->summary != NULL && slot->phase == CRK_SLOT_RUNNING) {
            slot->phase = CRK_SLOT_SURVEYING;
            return crk_reduction_survey(slot, gpu, task);
        }
        return fetch(slot, gpu, task);
    }
    slot->attempts =
        crk_next_attempts(slot->attempts, (crk_clock_now() - slot->launch_time) / LAUNCH_SECONDS);
    return launch(slot, gpu, true);
}
