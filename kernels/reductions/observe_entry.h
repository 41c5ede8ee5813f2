/* The kernels that measure samples on a GPU. They are the same for every model, and no thread does
 * more work than a matrix has entries. */
#include "reductions/observe.h"

CRK_SHARED long long thread_number() {
    return (long long)blockIdx.x * blockDim.x + threadIdx.x;
}

/* All that the 1-norm and the maximum norm need, with a thread for each sample. */
extern "C" __global__ void crk_sum_samples(const crk_sample_layout layout, const crk_batch batch) {
    const long long k = thread_number();
    if (k < batch.count) {
        batch.measures[k] = crk_sum_lines(&layout, batch.samples + k * layout.width);
    }
}

/* The 2-norm takes the next five in turn, and cuSOLVER before the last. A thread for each sample:
 */
extern "C" __global__ void crk_spread_samples(const crk_sample_layout layout,
                                              const crk_batch batch) {
    const long long k = thread_number();
    if (k < batch.count) {
        const double *sample = batch.samples + k * layout.width;
        const double scale = batch.scales[k] = crk_scale_of(&layout, sample);
        crk_spread(&layout, sample, scale, batch.b + k * layout.states * layout.states);
    }
}

/* With a weight matrix only, a thread for each column: */
extern "C" __global__ void crk_weigh_left(const crk_sample_layout layout, const crk_batch batch) {
    const long long n = layout.states;
    const long long k = thread_number() / n;
    if (k < batch.count) {
        crk_multiply_column(n, layout.root, batch.b + k * n * n, thread_number() % n,
                            batch.symmetric + k * n * n);
    }
}

extern "C" __global__ void crk_weigh_right(const crk_sample_layout layout, const crk_batch batch) {
    const long long n = layout.states;
    const long long k = thread_number() / n;
    if (k < batch.count) {
        crk_multiply_column(n, batch.symmetric + k * n * n, layout.inverse, thread_number() % n,
                            batch.b + k * n * n);
    }
}

/* A thread for each entry: */
extern "C" __global__ void crk_form_symmetric(const crk_sample_layout layout,
                                              const crk_batch batch) {
    const long long n = layout.states;
    const long long k = thread_number() / (n * n);
    const long long entry = thread_number() % (n * n);
    if (k < batch.count) {
        const double *b = batch.b + k * n * n;
        double *pair = batch.symmetric + 2 * k * n * n;
        pair[entry] = crk_symmetric_entry(n, b, entry % n, entry / n);
        pair[n * n + entry] = crk_gram_entry(n, b, entry % n, entry / n);
    }
}

/* A thread for each sample: */
extern "C" __global__ void crk_read_eigenvalues(const crk_sample_layout layout,
                                                const crk_batch batch) {
    const long long n = layout.states;
    const long long k = thread_number();
    if (k >= batch.count) {
        return;
    }
    const double *values = batch.eigenvalues + 2 * k * n;
    crk_measure measure = {INFINITY, INFINITY};
    if (batch.scales[k] < INFINITY) {
        const bool found = batch.failures[2 * k] == 0 && batch.failures[2 * k + 1] == 0;
        measure =
            crk_measure_from(&layout, batch.scales[k], crk_size_of_matrix(n, batch.b + k * n * n),
                             found ? values[n - 1] : NAN, values[2 * n - 1]);
    }
    batch.measures[k] = measure;
}

/* A thread for each member, when `batch` has all their samples. */
extern "C" __global__ void crk_pick_members(const crk_sample_layout layout, const crk_batch batch,
                                            int window, crk_worst *worst, double *states) {
    const long long member = thread_number();
    const long long first = member * window;
    if (first < batch.count) {
        worst[member] =
            crk_pick_worst(&layout, batch.samples + first * layout.width, batch.measures + first,
                           window, states + member * layout.states);
    }
}
