/* Measuring a sampled Jacobian. The host includes this file and NVRTC compiles it, so it uses
 * built-in types only. Matrices are stored by columns. */
#ifndef CRK_KERNELS_OBSERVE_H
#define CRK_KERNELS_OBSERVE_H

#ifdef __CUDACC_RTC__
#define CRK_SHARED static __device__ inline
#define INFINITY __longlong_as_double(0x7ff0000000000000LL)
#define NAN __longlong_as_double(0x7ff8000000000000LL)
#else
#include <math.h>
#include <string.h>
#define CRK_SHARED static inline
#endif

/* An entry of the Jacobian within its line: a row for the maximum norm, and else a column. */
typedef struct crk_entry {
    double factor; /* from the diagonal weights */
    int place;     /* in a sample */
    int across;    /* in the line */
} crk_entry;

/* How to see a sample, which is the states and then the Jacobian's entries, as the matrix
 * B = sign R J R^-1, whose plain norms are the weighted ones of sign J. */
typedef struct crk_sample_layout {
    long long states;
    long long width;          /* of a sample */
    double sign;              /* the direction of time */
    double rounding;          /* the share of B's size that is noise */
    const long long *starts;  /* [states + 1]: of each line, among the entries */
    const crk_entry *entries; /* [width - states] */
    const double *root;       /* [states][states]: R; null if it is diagonal */
    const double *inverse;    /* [states][states]: R^-1 */
} crk_sample_layout;

/* Of one sample. NaN stands for eigenvalues that were not found. */
typedef struct crk_measure {
    double log_norm;
    double norm;
} crk_measure;

/* Of one member. */
typedef struct crk_worst {
    crk_measure largest;
    int sample;  /* the first with that logarithmic norm */
    int samples; /* that it reached */
} crk_worst;

/* Some samples on a GPU, and room for their 2-norms. */
typedef struct crk_batch {
    long long count;
    const double *samples; /* [count][width] */
    crk_measure *measures; /* [count] */
    double *scales;        /* [count] */
    double *b;             /* [count][states][states] */
    double *symmetric;     /* [count][2][states][states]: (B + B')/2 and B'B */
    double *eigenvalues;   /* [count][2][states], ascending */
    int *failures;         /* [count][2]: cuSOLVER's `info` */
} crk_batch;

/* A model that conserves something has a logarithmic norm of exactly 0, and rounding must not make
 * it contract. */
CRK_SHARED double crk_above_noise(const crk_sample_layout *layout, double log_norm, double size) {
    return fabs(log_norm) <= layout->rounding * size ? 0 : log_norm;
}

/* In the 1-norm or the maximum norm. */
CRK_SHARED crk_measure crk_sum_lines(const crk_sample_layout *layout, const double *sample) {
    crk_measure largest = {-INFINITY, 0};
    for (long long line = 0; line < layout->states; line++) {
        double diagonal = 0;
        double others = 0;
        for (long long k = layout->starts[line]; k < layout->starts[line + 1]; k++) {
            const crk_entry entry = layout->entries[k];
            const double value = sample[entry.place] * entry.factor;
            diagonal = entry.across == line ? layout->sign * value : diagonal;
            others += entry.across == line ? 0 : fabs(value);
        }
        const double size = fabs(diagonal) + others;
        if (!(size < INFINITY)) {
            largest.log_norm = largest.norm = INFINITY;
            break;
        }
        const double log_norm = crk_above_noise(layout, diagonal + others, size);
        largest.log_norm = log_norm > largest.log_norm ? log_norm : largest.log_norm;
        largest.norm = size > largest.norm ? size : largest.norm;
    }
    return largest;
}

/* A power of 2 near the size of the entries: divided by it they lose no bit, and their squares do
 * not overflow. It is infinite if they are not all finite. */
CRK_SHARED double crk_scale_of(const crk_sample_layout *layout, const double *sample) {
    double sum = 0x1p-1000;
    for (long long k = 0; k < layout->width - layout->states; k++) {
        sum += fabs(sample[layout->entries[k].place] * layout->entries[k].factor);
    }
    long long bits = 0;
    memcpy(&bits, &sum, sizeof bits);
    bits &= 0x7ffLL << 52;
    memcpy(&sum, &bits, sizeof bits);
    return sum;
}

/* Writes B / scale, but for any `root`. One matrix with NaN can fail a whole batch of eigenvalues,
 * so the identity stands in where the scale is infinite. */
CRK_SHARED void crk_spread(const crk_sample_layout *layout, const double *sample, double scale,
                           double *b) {
    const long long n = layout->states;
    const double factor = layout->sign / scale;
    for (long long k = 0; k < n * n; k++) {
        b[k] = 0;
    }
    for (long long j = 0; j < n; j++) {
        if (scale == INFINITY) {
            b[j * n + j] = 1;
            continue;
        }
        for (long long k = layout->starts[j]; k < layout->starts[j + 1]; k++) {
            const crk_entry entry = layout->entries[k];
            b[j * n + entry.across] = sample[entry.place] * entry.factor * factor;
        }
    }
}

/* Column j of the product of a and b. */
CRK_SHARED void crk_multiply_column(long long n, const double *a, const double *b, long long j,
                                    double *product) {
    for (long long i = 0; i < n; i++) {
        product[j * n + i] = 0;
    }
    for (long long k = 0; k < n; k++) {
        const double factor = b[j * n + k];
        if (factor != 0) {
            for (long long i = 0; i < n; i++) {
                product[j * n + i] += a[k * n + i] * factor;
            }
        }
    }
}

/* Of (B + B')/2, whose largest eigenvalue is the logarithmic 2-norm. */
CRK_SHARED double crk_symmetric_entry(long long n, const double *b, long long i, long long j) {
    return (b[j * n + i] + b[i * n + j]) / 2;
}

/* Of B'B, whose largest eigenvalue is the square of the 2-norm. Squaring spoils only the small
 * singular values. */
CRK_SHARED double crk_gram_entry(long long n, const double *b, long long i, long long j) {
    double sum = 0;
    for (long long k = 0; k < n; k++) {
        sum += b[i * n + k] * b[j * n + k];
    }
    return sum;
}

/* Frobenius's norm. */
CRK_SHARED double crk_size_of_matrix(long long n, const double *b) {
    double sum = 0;
    for (long long j = 0; j < n; j++) {
        sum += crk_gram_entry(n, b, j, j);
    }
    return sqrt(sum);
}

/* From the largest eigenvalues of those two, for a B of this scale and size. */
CRK_SHARED crk_measure crk_measure_from(const crk_sample_layout *layout, double scale, double size,
                                        double symmetric, double gram) {
    const crk_measure measure = {scale * crk_above_noise(layout, symmetric, size),
                                 gram < 0 ? 0 : scale * sqrt(gram)};
    return measure;
}

/* A member's times that it did not reach come last, and have NaN for their states. */
CRK_SHARED int crk_samples_reached(const crk_sample_layout *layout, const double *samples,
                                   int count) {
    while (count > 0 && isnan(samples[(count - 1) * layout->width])) {
        count--;
    }
    return count;
}

/* Finds the worst of a member's `count` samples, and copies its state. */
CRK_SHARED crk_worst crk_pick_worst(const crk_sample_layout *layout, const double *samples,
                                    const crk_measure *measures, int count, double *state) {
    crk_worst worst = {{-INFINITY, 0}, 0, crk_samples_reached(layout, samples, count)};
    for (int k = 0; k < worst.samples; k++) {
        const crk_measure measure = measures[k];
        if (isnan(measure.log_norm) || isnan(measure.norm)) {
            worst.largest.log_norm = NAN;
            break;
        }
        if (measure.log_norm > worst.largest.log_norm) {
            worst.largest.log_norm = measure.log_norm;
            worst.sample = k;
        }
        worst.largest.norm = measure.norm > worst.largest.norm ? measure.norm : worst.largest.norm;
    }
    for (long long i = 0; i < layout->states; i++) {
        state[i] = samples[worst.sample * layout->width + i];
    }
    return worst;
}

#endif
