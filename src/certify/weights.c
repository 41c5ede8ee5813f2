#include "certify/weights.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

static const crk_weights PLAIN = {0};

static crk_interval_matrix matrix(const crk_weights *weights, size_t which) {
    const size_t n = weights->n;
    return (crk_interval_matrix){weights->matrices + which * n * n, n, n, n};
}

/* With V near the inverse and R = I - V W, the inverse is V + (R + R^2 + ...) V. So no entry of V
 * is off by more than r / (1 - r) times the largest in its column, where r is R's maximum norm. */
static bool enclose_inverse(crk_budget *budget, const crk_weights *weights, const double *inverse) {
    const size_t n = weights->n;
    const crk_interval_matrix turned = matrix(weights, 1);
    for (size_t k = 0; k < n * n; k++) {
        if (!isfinite(inverse[k])) {
            return false;
        }
        *crk_at(turned, k % n, k / n) = crk_exactly(inverse[k]);
    }
    const crk_interval_matrix unit =
        crk_interval_matrix_product(budget, crk_interval_matrix_transposed(budget, turned),
                                    crk_interval_matrix_transposed(budget, matrix(weights, 0)));
    double residual = unit.rows == n ? 0 : INFINITY;
    for (size_t i = 0; i < unit.rows; i++) {
        double sum = 0;
        for (size_t j = 0; j < unit.columns; j++) {
            sum =
                crk_sum_up(sum, crk_magnitude(crk_minus(*crk_at(unit, i, j), crk_exactly(i == j))));
        }
        residual = crk_larger(residual, sum);
    }
    if (!(residual < 1e-3)) {
        return false;
    }
    for (size_t j = 0; j < n; j++) {
        double largest = 0;
        for (size_t i = 0; i < n; i++) {
            largest = crk_larger(largest, fabs(inverse[i * n + j]));
        }
        const double error = crk_product_up(crk_product_up(1.01, residual), largest);
        for (size_t i = 0; i < n; i++) {
            *crk_at(turned, j, i) = crk_plus(*crk_at(turned, j, i), crk_between(-error, error));
        }
    }
    return true;
}

/* To LAPACK the rows are columns, and the inverse of the transpose is the inverse's transpose. */
static bool invert(crk_budget *budget, const crk_weights *weights) {
    const size_t n = weights->n;
    const lapack_int order = (lapack_int)n;
    const size_t kept = budget->arrays.count;
    double *inverse = crk_budget_allocate(budget, n * (n + 1), sizeof *inverse);
    lapack_int *pivots = crk_budget_allocate(budget, n, sizeof *pivots);
    for (size_t k = 0; pivots != NULL && k < n * n; k++) {
        inverse[k] = weights->values[k];
        weights->matrices[k] = crk_exactly(inverse[k]);
    }
    const bool inverted =
        pivots != NULL &&
        LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, order, order, inverse, order, pivots) == 0 &&
        LAPACKE_dgetri_work(LAPACK_COL_MAJOR, order, inverse, order, pivots, inverse + n * n,
                            order) == 0 &&
        enclose_inverse(budget, weights, inverse);
    crk_budget_release(budget, kept);
    return inverted;
}

bool crk_weights_make(crk_budget *budget, const double *values, size_t n, bool full,
                      crk_weights *weights) {
    const size_t count = full ? n * n : n;
    *weights = (crk_weights){n, full, calloc(count, sizeof(double)),
                             full ? calloc(2 * count, sizeof(crk_interval)) : NULL};
    if (weights->values == NULL || (full && weights->matrices == NULL)) {
        budget->status = CRK_FAIL_MEMORY();
        return false;
    }
    memcpy(weights->values, values, count * sizeof(double));
    for (size_t k = 0; k < count; k++) {
        if (!isfinite(values[k]) || (!full && values[k] <= 0)) {
            return false;
        }
    }
    return !full || invert(budget, weights);
}

void crk_weights_free(crk_weights *weights) {
    free(weights->values);
    free(weights->matrices);
    *weights = PLAIN;
}

crk_interval_matrix crk_weigh(crk_budget *budget, const crk_weights *left, crk_interval_matrix a,
                              const crk_weights *right) {
    if (left->full) {
        a = crk_interval_matrix_product(budget, matrix(left, 0),
                                        crk_interval_matrix_transposed(budget, a));
        left = &PLAIN;
    }
    if (right->full) {
        a = crk_interval_matrix_product(budget, a, matrix(right, 1));
        right = &PLAIN;
    }
    if (left->values == NULL && right->values == NULL) {
        return a;
    }
    const crk_interval_matrix result = crk_interval_matrix_zeros(budget, a.rows, a.columns);
    for (size_t i = 0; i < result.rows; i++) {
        for (size_t j = 0; j < result.columns; j++) {
            const crk_interval ratio =
                crk_over(crk_exactly(crk_weight(left, i)), crk_exactly(crk_weight(right, j)));
            *crk_at(result, i, j) = crk_times(ratio, *crk_at(a, i, j));
        }
    }
    return result;
}

static crk_interval diagonal_range(const crk_weights *weights) {
    crk_interval range = crk_exactly(crk_weight(weights, 0));
    for (size_t i = 1; i < weights->n; i++) {
        range = crk_hull(range, crk_exactly(crk_weight(weights, i)));
    }
    return range;
}

double crk_weights_inverse_norm(crk_budget *budget, const crk_weights *weights) {
    return weights->full ? crk_norm_above(budget, matrix(weights, 1))
                         : crk_quotient_up(1, diagonal_range(weights).low);
}

double crk_weights_spread(crk_budget *budget, const crk_weights *weights) {
    if (weights->full) {
        return crk_product_up(crk_norm_above(budget, matrix(weights, 0)),
                              crk_weights_inverse_norm(budget, weights));
    }
    const crk_interval range = diagonal_range(weights);
    return crk_quotient_up(range.high, range.low);
}

double crk_weights_diagonal(crk_budget *budget, const crk_weights *weights, size_t n,
                            double *diagonal) {
    for (size_t j = 0; j < n; j++) {
        diagonal[j] = weights->full ? 0 : crk_weight(weights, j);
        for (size_t i = 0; weights->full && i < n; i++) {
            diagonal[j] = hypot(diagonal[j], weights->values[i * n + j]);
        }
    }
    if (!weights->full) {
        return 1;
    }
    const size_t kept = budget->arrays.count;
    const crk_weights near = {.n = n, .values = diagonal};
    const crk_interval_matrix inverse = crk_interval_matrix_transposed(budget, matrix(weights, 1));
    const double spread =
        crk_product_up(crk_norm_above(budget, crk_weigh(budget, &PLAIN, matrix(weights, 0), &near)),
                       crk_norm_above(budget, crk_weigh(budget, &near, inverse, &PLAIN)));
    crk_budget_release(budget, kept);
    return spread;
}
