/* The kernels that reduce results on a GPU, in the order of their launches. They are the same for
 * every model. The host chooses the buckets between the second and the third. */
#include "job.h"
#include "reductions/summary.h"

CRK_REDUCES long long thread_number() {
    return (long long)blockIdx.x * blockDim.x + threadIdx.x;
}

/* The values of a member that failed count as infinite. */
CRK_REDUCES crk_bits bits_of(const crk_reduction *task, long long member, crk_bits source) {
    const int outcome = task->outcomes[member];
    if (outcome != CRK_MEMBER_OK && outcome < CRK_MEMBER_STOPPED) {
        return CRK_INFINITE;
    }
    const crk_bits place = member * task->member_values + source;
    return __double_as_longlong(task->values ? task->values[place] : task->values_single[place]);
}

extern "C" __global__ void crk_survey(const crk_reduction task) {
    const long long thread = thread_number();
    if (thread < task.slices * task.cells) {
        const crk_bits source = task.plans[thread % task.cells].source;
        crk_extent extent = crk_extent_empty();
        for (long long member = thread / task.cells; member < task.members; member += task.slices) {
            crk_extent_add(&extent, bits_of(&task, member, source));
        }
        task.extents[thread] = extent;
    }
}

/* Leaves each cell's extent in its first slice. */
extern "C" __global__ void crk_join_extents(const crk_reduction task) {
    const long long cell = thread_number();
    if (cell < task.cells) {
        crk_extent extent = task.extents[cell];
        for (long long slice = 1; slice < task.slices; slice++) {
            crk_extent_join(&extent, &task.extents[slice * task.cells + cell]);
        }
        task.extents[cell] = extent;
    }
}

extern "C" __global__ void crk_clear_words(const crk_reduction task) {
    const long long threads = (long long)gridDim.x * blockDim.x;
    for (long long i = thread_number(); i < task.word_count; i += threads) {
        task.words[i] = 0;
    }
}

/* A thread sums in its registers for as long as its values stay in one binade. */
extern "C" __global__ void crk_count(const crk_reduction task) {
    const long long thread = thread_number();
    if (thread >= task.slices * task.cells) {
        return;
    }
    crk_cell_plan *plan = &task.plans[thread % task.cells];
    const crk_bits source = plan->source;
    crk_bits *digits = task.words + plan->start;
    crk_bits *words = digits + CRK_DIGITS;
    crk_binade binade = {};
    int number = 0;
    int held = 0;
    for (long long member = thread / task.cells; member < task.members; member += task.slices) {
        const crk_bits bits = bits_of(&task, member, source);
        if (!crk_is_ordinary(bits)) {
            continue;
        }
        if (crk_binade_of(bits) != number || held == CRK_BINADE_VALUES) {
            crk_binade_flush(&binade, number, digits);
            number = crk_binade_of(bits);
            held = 0;
        }
        crk_binade_add(&binade, bits);
        held++;
        if (plan->buckets.shift == CRK_LISTED) {
            words[atomicAdd(&plan->listed, 1ULL)] = bits;
        } else {
            atomicAdd(&words[crk_bucket_of(&plan->buckets, bits)], 1ULL);
        }
    }
    crk_binade_flush(&binade, number, digits);
}
