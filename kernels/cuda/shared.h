/* What the entry points of both CUDA drivers share.
 *
 * Each warp has a block of global memory for what its threads keep. In it the threads' values lie
 * side by side, so every access coalesces. */

/* A struct to and from its words in a warp's block, without its last `omitted` bytes. */
template <typename Word, typename Whole>
FUNCTION void restore(Whole *whole, const Word *words, int omitted = 0) {
    UNROLL
    for (int i = 0; i < (int)((sizeof(Whole) - omitted) / sizeof(Word)); i++) {
        const Word word = words[i * WARP];
        memcpy((char *)whole + i * sizeof word, &word, sizeof word);
    }
}

template <typename Word, typename Whole>
FUNCTION void preserve(const Whole *whole, Word *words, int omitted = 0) {
    UNROLL
    for (int i = 0; i < (int)((sizeof(Whole) - omitted) / sizeof(Word)); i++) {
        Word word;
        memcpy(&word, (const char *)whole + i * sizeof word, sizeof word);
        words[i * WARP] = word;
    }
}

/* Adds up the records of a finished job, for results that stay on the device. */
extern "C" __global__ void crk_add_up(const crk_job job, crk_counters *counters) {
    const long long threads = (long long)gridDim.x * blockDim.x;
    crk_totals sums = {};
    for (long long i = (long long)blockIdx.x * blockDim.x + threadIdx.x; i < job.count;
         i += threads) {
        sums.failed += job.outcomes[i] != CRK_MEMBER_OK && job.outcomes[i] < CRK_MEMBER_STOPPED;
        sums.steps += job.steps[i];
        sums.rejections += job.rejections[i];
        sums.evaluations += job.evaluations[i];
        sums.iterations += job.iterations[i];
        sums.warned += job.warnings[i] != 0;
        UNROLL
        for (int bit = 0; bit < CRK_WARNING_BITS; bit++) {
            sums.warnings[bit] += (job.warnings[i] >> bit) & 1;
        }
    }
    if (sums.warned > 0) {
        atomicAdd(&counters->totals.warned, sums.warned);
        UNROLL
        for (int bit = 0; bit < CRK_WARNING_BITS; bit++) {
            atomicAdd(&counters->totals.warnings[bit], sums.warnings[bit]);
        }
    }
    atomicAdd(&counters->totals.failed, sums.failed);
    atomicAdd(&counters->totals.steps, sums.steps);
    atomicAdd(&counters->totals.rejections, sums.rejections);
    atomicAdd(&counters->totals.evaluations, sums.evaluations);
    atomicAdd(&counters->totals.iterations, sums.iterations);
}
