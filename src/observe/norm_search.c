#include "observe/norm_search.h"

#include <lapacke.h>
#include <stdlib.h>

#include "base/error.h"

/* What dsyev's blocked reduction asks for, per state. */
enum { WORK_PER_STATE = 34 };

crk_status crk_norm_search_make(crk_norm_search *search, const crk_sample_layout *layout) {
    const size_t n = (size_t)layout->states;
    *search = (crk_norm_search){.layout = layout,
                                .b = malloc((2 * n + 1 + WORK_PER_STATE) * n * sizeof(double))};
    if (search->b == NULL) {
        return CRK_FAIL_MEMORY();
    }
    search->symmetric = search->b + n * n;
    search->eigenvalues = search->symmetric + n * n;
    return CRK_OK;
}

void crk_norm_search_free(crk_norm_search *search) {
    free(search->b);
}

void crk_norm_search_begin(crk_norm_search *search, const double *samples, unsigned count,
                           crk_measure *measures) {
    search->samples = samples;
    search->measures = measures;
    search->count = count;
    search->visits = search->cursor = search->worst = 0;
    search->largest = (crk_measure){-INFINITY, -INFINITY};
}

/* The ends come first, and then ever finer grids, by counting with the bits reversed. In the order
 * of time every sample of a rising norm would be the largest so far. */
static unsigned next_sample(crk_norm_search *search) {
    const unsigned last = search->count - 1;
    if (search->visits++ < 2) {
        return search->visits == 1 ? 0 : last;
    }
    do {
        unsigned bit = 1U << (31 - __builtin_clz(last));
        for (; search->cursor & bit; bit >>= 1) {
            search->cursor ^= bit;
        }
        search->cursor |= bit;
    } while (search->cursor >= last);
    return search->cursor;
}

/* Writes the lower triangle of B'B or of (B + B')/2. */
static void form(const crk_norm_search *search, bool gram) {
    const long long n = search->layout->states;
    for (long long j = 0; j < n; j++) {
        for (long long i = j; i < n; i++) {
            search->symmetric[j * n + i] =
                gram ? crk_gram_entry(n, search->b, i, j) : crk_symmetric_entry(n, search->b, i, j);
        }
    }
}

/* Whether all eigenvalues of a lower triangle, which is overwritten, are below `bar`: whether
 * elimination leaves only negative pivots in it less that. For a small matrix LAPACK's dpotrf costs
 * as much as the eigenvalues that this is to save. */
static bool all_below(long long n, double *a, double bar) {
    for (long long k = 0; k < n; k++) {
        const double *column = a + k * n;
        if (!(column[k] < bar)) {
            return false;
        }
        const double inverse = 1 / (bar - column[k]);
        for (long long j = k + 1; j < n; j++) {
            if (column[j] != 0) {
                const double factor = column[j] * inverse;
                for (long long i = j; i < n; i++) {
                    a[j * n + i] += factor * column[i];
                }
            }
        }
    }
    return true;
}

/* The largest eigenvalue of B'B or of (B + B')/2. It is -infinity if it is shown to be below `bar`,
 * and NaN if LAPACK fails. */
static double eigenvalue_above(const crk_norm_search *search, bool gram, double bar) {
    const lapack_int n = (lapack_int)search->layout->states;
    form(search, gram);
    if (bar > -INFINITY) {
        if (all_below(n, search->symmetric, bar)) {
            return -INFINITY;
        }
        form(search, gram);
    }
    double *values = search->eigenvalues;
    const lapack_int failed = LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'N', 'L', n, search->symmetric,
                                                 n, values, values + n, WORK_PER_STATE * n);
    return failed == 0 ? values[n - 1] : NAN;
}

static void weigh(const crk_norm_search *search) {
    const crk_sample_layout *layout = search->layout;
    for (long long j = 0; j < layout->states; j++) {
        crk_multiply_column(layout->states, layout->root, search->b, j, search->symmetric);
    }
    for (long long j = 0; j < layout->states; j++) {
        crk_multiply_column(layout->states, search->symmetric, layout->inverse, j, search->b);
    }
}

static crk_measure measure_sample(const crk_norm_search *search, unsigned index) {
    const crk_sample_layout *layout = search->layout;
    const double *sample = search->samples + index * layout->width;
    const double scale = crk_scale_of(layout, sample);
    if (scale == INFINITY) {
        return (crk_measure){INFINITY, INFINITY};
    }
    crk_spread(layout, sample, scale, search->b);
    if (layout->root != NULL) {
        weigh(search);
    }
    const double size = crk_size_of_matrix(layout->states, search->b);
    if (size == 0) {
        return (crk_measure){0, 0};
    }
    /* A tie goes to the earlier sample. And what would be taken for 0 beats any negative number. */
    const double noise = layout->rounding * size;
    double bar = search->largest.log_norm / scale + (index < search->worst ? -noise : noise);
    bar = search->largest.log_norm < 0 && bar > -noise ? -noise : bar;
    const double log_norm = eigenvalue_above(search, false, bar);

    bar = search->largest.norm / scale + noise;
    const double square =
        size < bar ? -INFINITY : eigenvalue_above(search, true, bar > 0 ? bar * bar : bar);
    return crk_measure_from(layout, scale, size, log_norm, square);
}

void crk_norm_search_step(crk_norm_search *search) {
    const unsigned index = next_sample(search);
    const crk_measure measure = search->measures[index] = measure_sample(search, index);
    crk_measure *largest = &search->largest;
    if (measure.log_norm > largest->log_norm ||
        (measure.log_norm == largest->log_norm && index < search->worst)) {
        largest->log_norm = measure.log_norm;
        search->worst = index;
    }
    largest->norm = measure.norm > largest->norm ? measure.norm : largest->norm;
}
