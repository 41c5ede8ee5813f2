#include "device/cuda/layout.h"

#include <string.h>

#include "base/least.h"
#include "summary/summary.h"

/* The first two hold the saved values. The kernel needs all the others. */
enum { VALUE_ARRAYS = 2 };

/* A reduction has enough threads to fill a large GPU, if each then has enough members. One thread
 * joins all the slices of a cell. */
enum { REDUCING_THREADS = 1 << 16, SLICE_MEMBERS = 64, MOST_SLICES = 2048 };

static const struct {
    const char *name;
    size_t field;
    size_t element_bytes;
} RESULTS[CRK_RESULT_ARRAYS] = {
#define ARRAY(field)                                                                               \
    { #field, offsetof(crk_job, field), sizeof *((crk_job *)NULL)->field }
    ARRAY(values),     ARRAY(values_single), ARRAY(outcomes),   ARRAY(reached),  ARRAY(steps),
    ARRAY(rejections), ARRAY(evaluations),   ARRAY(iterations), ARRAY(warnings),
#undef ARRAY
};

crk_result_array crk_result_array_of(const crk_task *task, int index) {
    const size_t size = RESULTS[index].element_bytes;
    crk_result_array array = {RESULTS[index].name, NULL, size,
                              size * (index < VALUE_ARRAYS ? task->member_values : 1)};
    memcpy(&array.start, (const char *)&task->job + RESULTS[index].field, sizeof array.start);
    return array;
}

/* Aligned, so that a warp's accesses never straddle a line without need. */
static size_t reserve(size_t *end, size_t bytes) {
    const size_t start = *end;
    *end += crk_driver_align(bytes);
    return start;
}

/* The host's inputs are doubles, one after another or one for all. */
static size_t values_to_upload(const crk_input *input, size_t count) {
    return input->on_device ? 0 : input->stride == 0 ? 1 : count;
}

static size_t atol_bytes(const crk_task *task) {
    return crk_model_count(task->model, CRK_STATE) * sizeof(double);
}

static void reserve_reduction(const crk_summary *summary, size_t count, crk_layout *layout,
                              size_t *end) {
    const size_t cells = summary->cell_count;
    const crk_allowance allowance = summary->allowance;
    const size_t words = CRK_DIGITS + (count <= allowance.resolution ? count : allowance.most);
    size_t slices = crk_least(count / SLICE_MEMBERS, MOST_SLICES);
    slices = crk_least(slices, REDUCING_THREADS / cells);
    layout->slices = slices > 0 ? slices : 1;
    layout->plans = reserve(end, cells * sizeof(crk_cell_plan));
    layout->extents = reserve(end, layout->slices * cells * sizeof(crk_extent));
    layout->words = reserve(end, cells * words * sizeof(crk_bits));
}

crk_layout crk_layout_make(const crk_task *task, size_t count) {
    crk_layout layout = {0};
    size_t end = 0;
    size_t values = 0;
    for (size_t i = 0; i < task->input_count; i++) {
        values += values_to_upload(&task->job.inputs[i], count);
    }
    (void)reserve(&end, sizeof(crk_counters));
    layout.inputs = reserve(&end, task->input_count * sizeof(crk_input));
    layout.times = reserve(&end, (size_t)task->job.time_count * sizeof(double));
    layout.atols = reserve(&end, atol_bytes(task));
    layout.input_values = reserve(&end, values * sizeof(double));
    layout.upload_end = end;
    for (int i = 0; i < CRK_RESULT_ARRAYS; i++) {
        const crk_result_array array = crk_result_array_of(task, i);
        if (array.start != NULL && !task->results_on_device) {
            layout.results[i] = reserve(&end, count * array.member_bytes);
        }
    }
    layout.results_end = end;
    if (task->summary != NULL) {
        reserve_reduction(task->summary, count, &layout, &end);
    }
    layout.download_end = end;
    for (int i = 0; i < CRK_RESULT_ARRAYS; i++) {
        const crk_result_array array = crk_result_array_of(task, i);
        const bool is_reduced = task->summary != NULL && i == (task->single ? 1 : 0);
        if (array.start == NULL && (i >= VALUE_ARRAYS || is_reduced)) {
            layout.results[i] = reserve(&end, count * array.member_bytes);
        }
    }
    layout.threads = end;
    return layout;
}

crk_job crk_layout_pack(const crk_layout *layout, const crk_task *task, size_t first, size_t count,
                        char *pinned, crk_cu_address address) {
    crk_job job = task->job;
    memset(pinned, 0, sizeof(crk_counters));
    memcpy(pinned + layout->times, job.times, (size_t)job.time_count * sizeof(double));
    memcpy(pinned + layout->atols, job.atols, atol_bytes(task));
    size_t place = layout->input_values;
    for (size_t i = 0; i < task->input_count; i++) {
        crk_input input = crk_input_from(job.inputs[i], first);
        if (!input.on_device) {
            const size_t bytes = values_to_upload(&input, count) * sizeof(double);
            memcpy(pinned + place, input.values, bytes);
            input.values = crk_cu_pointer(address + place);
            place += bytes;
        }
        memcpy(pinned + layout->inputs + i * sizeof input, &input, sizeof input);
    }
    job.count = (long long)count;
    job.inputs = crk_cu_pointer(address + layout->inputs);
    job.times = crk_cu_pointer(address + layout->times);
    job.atols = crk_cu_pointer(address + layout->atols);
    job.cursor = crk_cu_pointer(address + offsetof(crk_counters, cursor));
    job.claim = 1;
    for (int i = 0; i < CRK_RESULT_ARRAYS; i++) {
        const crk_result_array array = crk_result_array_of(task, i);
        void *start = array.start != NULL ? array.start + first * array.member_bytes : NULL;
        start = layout->results[i] != 0 ? crk_cu_pointer(address + layout->results[i]) : start;
        memcpy((char *)&job + RESULTS[i].field, &start, sizeof start);
    }
    return job;
}

void crk_layout_unpack(const crk_layout *layout, const crk_task *task, size_t first, size_t count,
                       const char *pinned) {
    for (int i = 0; i < CRK_RESULT_ARRAYS; i++) {
        const crk_result_array array = crk_result_array_of(task, i);
        if (array.start != NULL && !task->results_on_device) {
            memcpy(array.start + first * array.member_bytes, pinned + layout->results[i],
                   count * array.member_bytes);
        }
    }
}
