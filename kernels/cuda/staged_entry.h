/* The staged driver's kernels. A warp's block holds its Progresses, its Members and its Works. */

enum { PROGRESS_BYTES = WARP * sizeof(Progress) };

extern "C" {
__device__ unsigned long long crk_thread_bytes =
    (PROGRESS_BYTES + sizeof(Member) + sizeof(Work)) / WARP;
}

struct Thread {
    unsigned *progress_words;
    Member *member;
    Work *work;
};

FUNCTION Thread thread_at(char *memory, int number) {
    const int lane = number % WARP;
    char *const block = memory + (number - lane) * crk_thread_bytes;
    char *const cells = block + PROGRESS_BYTES + lane * sizeof(real);
    return {(unsigned *)block + lane, (Member *)cells, (Work *)(cells + sizeof(Member))};
}

/* One tick. */
extern "C" __global__ void crk_advance(const crk_job job, crk_counters *counters, char *memory,
                                       const crk_staging staging, int resume) {
    const int number = blockIdx.x * blockDim.x + threadIdx.x;
    const Thread thread = thread_at(memory, number);
    if (LIBRARY_LU) {
        const long long element = (long long)(staging.first_matrix + number) * LU_ENTRIES;
        staging.real_pointers[number] = (scalar *)staging.real_matrices + element;
        staging.complex_pointers[number] = (scalar *)staging.complex_matrices + 2 * element;
    }
    Progress progress = {};
    if (resume) {
        restore(&progress, thread.progress_words);
        if (!progress.track.busy) {
            return;
        }
    }
    progress.track.seldom->finished = 0;
    if (progress.phase == BETWEEN_STEPS || progress.place >= 0) {
        long long uncounted = 0;
        const Run run = run_from(&job, &uncounted);
        proceed(&run, &staging, &progress, thread.member, thread.work);
    }
    request(&staging, &progress, thread.work, number);
    preserve(&progress, thread.progress_words);
    if (progress.track.seldom->finished > 0) {
        atomicAdd(&counters->finished, (unsigned long long)progress.track.seldom->finished);
    }
}

/* The part of the rates before matrix product number `segment`, or after the last, for each column.
 */
extern "C" __global__ void crk_segment(const scalar *tensors, char *memory,
                                       const crk_staging staging, int segment) {
    const int column = blockIdx.x * blockDim.x + threadIdx.x;
    if (column >= staging.granted.columns || column >= staging.demand->columns ||
        staging.owners[column] < 0) {
        return;
    }
    const Thread thread = thread_at(memory, staging.owners[column] / STAGES);
    const int stage = staging.owners[column] % STAGES;
    const Column values = {(scalar *)staging.columns + column, staging.pitch};
    model_segment(segment, thread.work->points[stage], thread.member->constants,
                  thread.work->forcing[stage], tensors, values, thread.work->flow[stage]);
}
