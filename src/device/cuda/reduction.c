#include "device/cuda/reduction.h"

#include "base/error.h"
#include "embedded_kernels.h"
#include "summary/summary.h"

enum { MOST_CLEARING_THREADS = 1 << 16 };

enum { SURVEY, JOIN, CLEAR, COUNT };

crk_status crk_reduction_load(crk_gpu *gpu) {
    static const char *const names[] = {[SURVEY] = "crk_survey",
                                        [JOIN] = "crk_join_extents",
                                        [CLEAR] = "crk_clear_words",
                                        [COUNT] = "crk_count",
                                        NULL};
    return gpu->reducing.handle != NULL
               ? CRK_OK
               : crk_module_load(gpu->nvrtc, gpu->facts.arch, (const char *)KERNEL_summary_entry,
                                 names, &gpu->reducing);
}

static void *on_host(const crk_slot *slot, size_t offset) {
    return (char *)slot->pinned + offset;
}

static crk_reduction reduction_of(const crk_slot *slot, const crk_task *task) {
    const crk_layout *layout = &slot->layout;
    return (crk_reduction){.values = slot->job.values,
                           .values_single = slot->job.values_single,
                           .outcomes = slot->job.outcomes,
                           .members = slot->job.count,
                           .member_values = (long long)task->member_values,
                           .cells = (long long)task->summary->cell_count,
                           .slices = (long long)layout->slices,
                           .plans = crk_cu_pointer(slot->memory + layout->plans),
                           .extents = crk_cu_pointer(slot->memory + layout->extents),
                           .words = crk_cu_pointer(slot->memory + layout->words)};
}

static crk_status launch(const crk_slot *slot, const crk_gpu *gpu, int kernel,
                         crk_reduction reduction, long long threads) {
    void *arguments[] = {&reduction};
    return crk_module_cover(&gpu->reducing, kernel, threads, slot->stream, arguments);
}

static crk_status upload_plans(const crk_slot *slot, const crk_summary *summary) {
    return crk_slot_upload(slot, slot->layout.plans, summary->cell_count * sizeof(crk_cell_plan));
}

crk_status crk_reduction_survey(const crk_slot *slot, const crk_gpu *gpu, const crk_task *task) {
    const crk_summary *summary = task->summary;
    crk_cell_plan *plans = on_host(slot, slot->layout.plans);
    for (size_t i = 0; i < summary->cell_count; i++) {
        plans[i] = (crk_cell_plan){.source = crk_summary_source(summary, i)};
    }
    const crk_reduction reduction = reduction_of(slot, task);
    CRK_TRY(upload_plans(slot, summary));
    CRK_TRY(launch(slot, gpu, SURVEY, reduction, reduction.slices * reduction.cells));
    CRK_TRY(launch(slot, gpu, JOIN, reduction, reduction.cells));
    return crk_slot_download(slot, slot->layout.extents, summary->cell_count * sizeof(crk_extent));
}

crk_status crk_reduction_count(const crk_slot *slot, const crk_gpu *gpu, const crk_task *task) {
    const crk_summary *summary = task->summary;
    const crk_extent *extents = on_host(slot, slot->layout.extents);
    crk_cell_plan *plans = on_host(slot, slot->layout.plans);
    size_t words = 0;
    for (size_t i = 0; i < summary->cell_count; i++) {
        plans[i].buckets = crk_buckets_for(&extents[i], summary->allowance);
        plans[i].start = words;
        words += CRK_DIGITS + plans[i].buckets.count;
    }
    crk_reduction reduction = reduction_of(slot, task);
    reduction.word_count = (long long)words;
    CRK_TRY(upload_plans(slot, summary));
    CRK_TRY(launch(slot, gpu, CLEAR, reduction,
                   words < MOST_CLEARING_THREADS ? reduction.word_count : MOST_CLEARING_THREADS));
    CRK_TRY(launch(slot, gpu, COUNT, reduction, reduction.slices * reduction.cells));
    return crk_slot_download(slot, slot->layout.words, words * sizeof(crk_bits));
}

crk_status crk_reduction_merge(const crk_slot *slot, const crk_task *task) {
    const crk_extent *extents = on_host(slot, slot->layout.extents);
    const crk_cell_plan *plans = on_host(slot, slot->layout.plans);
    crk_bits *words = on_host(slot, slot->layout.words);
    for (size_t i = 0; i < task->summary->cell_count; i++) {
        crk_cell cell = {.extent = extents[i],
                         .buckets = plans[i].buckets,
                         .words = words + plans[i].start + CRK_DIGITS};
        memcpy(cell.digits, words + plans[i].start, sizeof cell.digits);
        CRK_TRY(crk_summary_merge_cell(task->summary, i, &cell));
    }
    return CRK_OK;
}
