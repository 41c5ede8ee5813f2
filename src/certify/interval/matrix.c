#include "certify/interval/matrix.h"

#include <float.h>
#include <string.h>

crk_interval_matrix crk_interval_matrix_zeros(crk_budget *budget, size_t rows, size_t columns) {
    crk_interval *entries = crk_budget_allocate(budget, rows * columns, sizeof *entries);
    budget->work += 15 * (double)(rows * columns);
    return entries != NULL ? (crk_interval_matrix){entries, rows, columns, columns}
                           : (crk_interval_matrix){0};
}

crk_interval_matrix crk_interval_matrix_part(crk_interval_matrix a, size_t row, size_t rows,
                                             size_t column, size_t columns) {
    return a.entries != NULL
               ? (crk_interval_matrix){crk_at(a, row, column), rows, columns, a.stride}
               : a;
}

crk_interval_matrix crk_interval_matrix_transposed(crk_budget *budget, crk_interval_matrix a) {
    const crk_interval_matrix result = crk_interval_matrix_zeros(budget, a.columns, a.rows);
    for (size_t i = 0; i < result.rows; i++) {
        for (size_t j = 0; j < result.columns; j++) {
            *crk_at(result, i, j) = *crk_at(a, j, i);
        }
    }
    return result;
}

crk_interval_matrix crk_interval_matrix_points(crk_budget *budget, crk_interval_matrix a,
                                               double (*pick)(crk_interval)) {
    const crk_interval_matrix result = crk_interval_matrix_zeros(budget, a.rows, a.columns);
    for (size_t i = 0; i < result.rows; i++) {
        for (size_t j = 0; j < result.columns; j++) {
            *crk_at(result, i, j) = crk_exactly(pick(*crk_at(a, i, j)));
        }
    }
    return result;
}

/* Upper bounds of the 2-norms of a row's middle and of its radius. */
typedef struct lengths {
    double middle;
    double radius;
} lengths;

/* Writes the middles at `out`, `step` apart. */
static lengths split_row(const crk_interval *row, size_t count, double *out, size_t step) {
    lengths squares = {0, 0};
    for (size_t k = 0; k < count; k++) {
        const double middle = crk_middle(row[k]);
        const double radius = crk_radius(row[k]);
        out[k * step] = middle;
        squares.middle = crk_sum_up(squares.middle, crk_product_up(middle, middle));
        squares.radius = crk_sum_up(squares.radius, crk_product_up(radius, radius));
    }
    return (lengths){crk_root(crk_between(0, squares.middle)).high,
                     crk_root(crk_between(0, squares.radius)).high};
}

static void multiply_row(const double *restrict row, const double *restrict matrix, size_t count,
                         size_t width, double *restrict sums) {
    memset(sums, 0, width * sizeof *sums);
    for (size_t k = 0; k < count; k++) {
        for (size_t j = 0; row[k] != 0 && j < width; j++) {
            sums[j] += row[k] * matrix[k * width + j];
        }
    }
}

/* For factors that are points but for rounding: one product of the middles, whose error is bounded
 * as in crk_dot and by Cauchy and Schwarz. False if they are wider, or so large that it may
 * overflow. */
static bool narrow_product(crk_budget *budget, crk_interval_matrix a, crk_interval_matrix b,
                           crk_interval_matrix result) {
    const size_t count = a.columns;
    double *left = crk_budget_allocate(budget, (a.rows + b.rows) * count + b.rows, sizeof *left);
    lengths *sizes = crk_budget_allocate(budget, a.rows + b.rows, sizeof *sizes);
    if (sizes == NULL) {
        return false;
    }
    double *right = left + a.rows * count;
    double *sums = right + b.rows * count;
    for (size_t i = 0; i < a.rows + b.rows; i++) {
        sizes[i] = i < a.rows
                       ? split_row(crk_at(a, i, 0), count, left + i * count, 1)
                       : split_row(crk_at(b, i - a.rows, 0), count, right + i - a.rows, b.rows);
        if (!(sizes[i].middle < 1e150 && sizes[i].radius <= 1e-10 * sizes[i].middle + 1e-100)) {
            return false;
        }
    }
    for (size_t i = 0; i < a.rows; i++) {
        multiply_row(left + i * count, right, count, b.rows, sums);
        const double blur = crk_sum_up(
            crk_product_up((double)(count + 2) * DBL_EPSILON, sizes[i].middle), sizes[i].radius);
        const double whole = crk_sum_up(sizes[i].middle, sizes[i].radius);
        for (size_t j = 0; j < b.rows; j++) {
            const lengths other = sizes[a.rows + j];
            const double spread =
                crk_sum_up(crk_product_up(blur, other.middle), crk_product_up(whole, other.radius));
            const double error = crk_sum_up(spread, DBL_MIN);
            *crk_at(result, i, j) = crk_plus(crk_exactly(sums[j]), crk_between(-error, error));
        }
    }
    budget->work += (double)(a.rows * b.rows) * (0.5 * (double)count + 40) +
                    40 * (double)((a.rows + b.rows) * count);
    return true;
}

/* A row of `a` is taken as its middle and its radius, so that both products have a point factor. */
static void wide_product(crk_budget *budget, crk_interval_matrix a, crk_interval_matrix b,
                         crk_interval_matrix result) {
    double *middle = crk_budget_allocate(budget, 2 * a.columns, sizeof *middle);
    for (size_t i = 0; middle != NULL && i < result.rows; i++) {
        double *radius = middle + a.columns;
        bool wide = false;
        for (size_t k = 0; k < a.columns; k++) {
            middle[k] = crk_middle(*crk_at(a, i, k));
            radius[k] = crk_radius(*crk_at(a, i, k));
            wide = wide || radius[k] > 0;
        }
        for (size_t j = 0; j < result.columns; j++) {
            const crk_interval *row = crk_at(b, j, 0);
            const double error = wide ? crk_dot_size(radius, row, a.columns) : 0;
            *crk_at(result, i, j) =
                crk_plus(crk_dot(middle, row, a.columns), crk_between(-error, error));
        }
    }
    budget->work += 4 * (double)(a.rows * b.rows) * (double)(a.columns + 8);
}

crk_interval_matrix crk_interval_matrix_product(crk_budget *budget, crk_interval_matrix a,
                                                crk_interval_matrix b) {
    enum { LONG_ROW = 24 };
    const crk_interval_matrix result = crk_interval_matrix_zeros(budget, a.rows, b.rows);
    const size_t kept = budget->arrays.count;
    if (a.columns < LONG_ROW || !narrow_product(budget, a, b, result)) {
        wide_product(budget, a, b, result);
    }
    crk_budget_release(budget, kept);
    return result;
}

bool crk_interval_matrix_is_bounded(crk_interval_matrix a) {
    bool bounded = true;
    for (size_t i = 0; i < a.rows; i++) {
        for (size_t j = 0; j < a.columns; j++) {
            bounded = bounded && crk_is_bounded(*crk_at(a, i, j));
        }
    }
    return bounded;
}
