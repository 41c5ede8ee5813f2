#include "method/analysis/stability.h"

#include <string.h>

/* A sum that is 0 if its terms cancel but for rounding. */
typedef struct Sum {
    long double value;
    long double size;
} Sum;

static void add(Sum *sum, long double term) {
    sum->value += term;
    sum->size += fabsl(term);
}

static long double total(Sum sum, long double tolerance) {
    return fabsl(sum.value) <= tolerance * sum.size ? 0 : sum.value;
}

/* row . A^k column for k = 0 to below `count`. */
static void find_moments(const crk_matrix *A, const long double *row, const long double *column,
                         int count, long double *moments) {
    long double power[CRK_MAX_STAGES];
    memcpy(power, column, sizeof power);
    for (int k = 0; k < count; k++) {
        Sum moment = {0};
        for (int i = 0; i < A->size; i++) {
            add(&moment, row[i] * power[i]);
        }
        moments[k] = total(moment, CRK_ROUNDING);
        long double next[CRK_MAX_STAGES] = {0};
        crk_matrix_apply(A, power, next);
        memcpy(power, next, sizeof power);
    }
}

/* The product with a power series, which is known to end at `degree`. */
static crk_polynomial times_series(const crk_polynomial *polynomial, const long double *series,
                                   int degree) {
    crk_polynomial product = {.degree = degree};
    for (int k = 0; k <= degree; k++) {
        Sum sum = {0};
        for (int j = 0; j <= k; j++) {
            add(&sum, polynomial->at[j] * series[k - j]);
        }
        product.at[k] = total(sum, CRK_ROUNDING);
    }
    crk_polynomial_trim(&product);
    return product;
}

/* Samuelson's bordering: each further row and column multiplies the determinant by a Schur
 * complement. Nothing cancels in a triangular matrix. */
crk_stability crk_stability_function(const crk_tableau *tableau) {
    const int stages = tableau->A.size;
    crk_stability function = {.denominator = {.at = {1}}};
    crk_matrix leading = tableau->A;
    long double column[CRK_MAX_STAGES] = {0};
    long double series[CRK_MAX_STAGES + 1] = {1};
    for (int k = 0; k < stages; k++) {
        leading.size = k;
        for (int i = 0; i < k; i++) {
            column[i] = -leading.at[i][k];
        }
        series[1] = -leading.at[k][k];
        find_moments(&leading, leading.at[k], column, k, series + 2);
        function.denominator = times_series(&function.denominator, series, k + 1);
    }
    crk_vector_fill(column, 1, stages);
    find_moments(&tableau->A, tableau->b, column, stages, series + 1);
    function.numerator = times_series(&function.denominator, series, stages);
    return function;
}

long double crk_stability_at_infinity(const crk_stability *function) {
    const int degree = function->denominator.degree;
    if (function->numerator.degree != degree) {
        return function->numerator.degree > degree ? INFINITY : 0;
    }
    return function->numerator.at[degree] / function->denominator.at[degree];
}

/* Routh's test on Q(-z). */
static bool has_poles_only_on_right(const crk_polynomial *denominator) {
    long double routh[CRK_MAX_STAGES + 2] = {0};
    for (int k = 0; k <= denominator->degree; k++) {
        routh[k] = k % 2 == 0 ? denominator->at[k] : -denominator->at[k];
    }
    for (int k = 0; k < denominator->degree; k++) {
        if (!(routh[k + 1] > 0)) {
            return false;
        }
        for (int j = k + 2; j <= denominator->degree; j += 2) {
            routh[j] -= routh[k] / routh[k + 1] * routh[j + 1];
        }
    }
    return true;
}

/* |Q(iy)|^2 - |P(iy)|^2 as a polynomial in y^2. */
static crk_polynomial margin_on_axis(const crk_stability *function, long double tolerance) {
    const long double *p = function->numerator.at;
    const long double *q = function->denominator.at;
    crk_polynomial margin = {.degree = function->denominator.degree};
    for (int k = 0; k <= margin.degree; k++) {
        Sum sum = {0};
        for (int j = -k; j <= k; j++) {
            if (k + j <= margin.degree && k - j <= margin.degree) {
                const int sign = j % 2 == 0 ? 1 : -1;
                add(&sum, sign * q[k + j] * q[k - j]);
                add(&sum, -sign * p[k + j] * p[k - j]);
            }
        }
        margin.at[k] = total(sum, tolerance);
    }
    crk_polynomial_trim(&margin);
    return margin;
}

bool crk_stability_is_a(const crk_stability *function, long double tolerance) {
    if (isinf(crk_stability_at_infinity(function)) ||
        !has_poles_only_on_right(&function->denominator)) {
        return false;
    }
    /* The margin is 0 at 0, so if it is ever negative, it is at infinity or at a turning point. */
    const crk_polynomial margin = margin_on_axis(function, tolerance);
    const crk_polynomial slope = crk_polynomial_derivative(&margin);
    long double turns[CRK_MAX_STAGES];
    for (int k = crk_polynomial_roots(&slope, turns) - 1; k >= 0; k--) {
        if (turns[k] > 0 && crk_polynomial_sign(&margin, turns[k], tolerance) < 0) {
            return false;
        }
    }
    return margin.at[margin.degree] >= 0;
}

crk_algebraic crk_stability_algebraic(const crk_tableau *tableau, long double tolerance) {
    const long double *b = tableau->b;
    crk_algebraic found = {.negative_weight = -1};
    crk_matrix M = {.size = tableau->A.size};
    for (int i = M.size - 1; i >= 0; i--) {
        found.negative_weight = b[i] < -CRK_ROUNDING ? i : found.negative_weight;
        for (int j = 0; j < M.size; j++) {
            M.at[i][j] = b[i] * tableau->A.at[i][j] + b[j] * tableau->A.at[j][i] - b[i] * b[j];
        }
    }
    found.eigenvalue = crk_matrix_least_eigenvalue(&M);
    found.stable = found.negative_weight < 0 && found.eigenvalue >= -tolerance;
    return found;
}

long double crk_stability_tolerance(long double defect) {
    return 100 * fmaxl(defect, CRK_ROUNDING);
}
