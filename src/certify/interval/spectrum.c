/* Bounds of eigenvalues and singular values. LAPACK only proposes them. */
#include "certify/interval/spectrum.h"

#include <float.h>
#include <lapacke.h>

/* Entries up to this size have squares, and sums of those, that do not overflow. */
static const double HUGE_ENTRY = 1e150;

enum { MOST_ATTEMPTS = 48 };
static const double BISECTION_WORK = 2e8;

double crk_top_eigenvalue(crk_budget *budget, const double *a, size_t n, double *vector) {
    enum { WORK = 26, INTEGERS = 12 }; /* for each row, as dsyevr asks */
    const size_t kept = budget->arrays.count;
    double *half = crk_budget_allocate(budget, n * (n + 2 + WORK), sizeof *half);
    lapack_int *integers = crk_budget_allocate(budget, n * INTEGERS, sizeof *integers);
    bool finite = integers != NULL;
    for (size_t k = 0; finite && k < n * n; k++) {
        half[k] = a[k] / 2 + a[k % n * n + k / n] / 2;
        finite = isfinite(half[k]);
    }
    double top = NAN;
    if (finite) {
        const lapack_int order = (lapack_int)n;
        double *values = half + n * n;
        lapack_int found = 0;
        const lapack_int fault = LAPACKE_dsyevr_work(
            LAPACK_COL_MAJOR, vector != NULL ? 'V' : 'N', 'I', 'L', order, half, order, 0, 0, order,
            order, 0, &found, values, vector != NULL ? vector : values + n, order, integers,
            values + 2 * n, WORK * order, integers + 2 * n, (INTEGERS - 2) * order);
        top = fault == 0 && found == 1 ? values[0] : NAN;
    }
    budget->work += 2000 + (double)n * (800 + (double)(n * n));
    crk_budget_release(budget, kept);
    return top;
}

/* Whether shift I - a is positive semidefinite, for a symmetric `a`. If Cholesky's method runs to
 * its end on M, then M + E is so, with |e_ij| <= g sqrt(m_ii m_jj) and g = (n + 1) u / (1 - 2 (n +
 * 1) u) (Demmel; Higham, Accuracy and Stability of Numerical Algorithms, 10.1). Then E <= n g
 * diag(M), so that much is taken off the diagonal first. The last term covers underflow. */
static bool dominates(double shift, const double *a, size_t n, double *factor) {
    const double margin = (double)(n * (n + 2)) * DBL_EPSILON;
    for (size_t i = 0; i < n; i++) {
        double *row = factor + i * n;
        for (size_t j = 0; j <= i; j++) {
            double rest = -a[i * n + j];
            if (j == i) {
                rest = -crk_sum_up(a[i * n + i], -shift);
                rest = -crk_sum_up(crk_product_up(-rest, 1 - margin), 1 / HUGE_ENTRY);
            }
            for (size_t k = 0; k < j; k++) {
                rest -= row[k] * factor[j * n + k];
            }
            if (j == i && !(rest > 0 && rest < HUGE_ENTRY)) {
                return false;
            }
            row[j] = j == i ? sqrt(rest) : rest / factor[j * n + j];
        }
    }
    return true;
}

static double gershgorin(const double *a, size_t n) {
    double most = -INFINITY;
    for (size_t i = 0; i < n; i++) {
        double sum = 0;
        for (size_t j = 0; j < n; j++) {
            sum = crk_sum_up(sum, j == i ? 0 : fabs(a[i * n + j]));
        }
        most = crk_larger(most, crk_sum_up(sum, a[i * n + i]));
    }
    return most;
}

/* An upper bound of the eigenvalues of the symmetric `a`. LAPACK's error goes with the largest
 * entry, which in a stiff model dwarfs the rate. Cholesky's does not, so bisection then goes on. */
static double eigenvalues_above(crk_budget *budget, const double *a, size_t n) {
    double bound = gershgorin(a, n);
    const double estimate = n > 1 ? crk_top_eigenvalue(budget, a, n, NULL) : NAN;
    double *factor = crk_budget_allocate(budget, n * n, sizeof *factor);
    if (factor == NULL || isnan(estimate)) {
        return bound;
    }
    crk_interval gaps = {INFINITY, 0};
    for (size_t i = 0; i < n; i++) {
        gaps = crk_hull(gaps, crk_exactly(fabs(estimate - a[i * n + i])));
    }
    const double cost = (double)(n * n) * (10 + (double)n / 4);
    double slack =
        (double)(n * (n + 2)) * DBL_EPSILON * (gaps.low + fabs(estimate)) + 1 / HUGE_ENTRY;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && estimate + slack < bound; attempt++) {
        budget->work += cost;
        bound = dominates(estimate + slack, a, n, factor) ? estimate + slack : bound;
        slack *= 8;
    }
    double failed = estimate - 4 * DBL_EPSILON * gaps.high;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && attempt * cost < BISECTION_WORK &&
                          bound - failed > 1e-10 * fabs(bound);
         attempt++) {
        const double shift = failed / 2 + bound / 2;
        budget->work += cost;
        *(dominates(shift, a, n, factor) ? &bound : &failed) = shift;
    }
    return bound;
}

static crk_interval symmetric_entry(crk_interval_matrix a, size_t i, size_t j) {
    return i == j ? *crk_at(a, i, i)
                  : crk_scaled(0.5, crk_plus(*crk_at(a, i, j), *crk_at(a, j, i)));
}

/* Two symmetric matrices bound them all: the middle one, with the radii of each row added to its
 * diagonal, and the one with the largest sizes off the diagonal. */
double crk_log_norm_above(crk_budget *budget, crk_interval_matrix a) {
    const size_t n = a.rows;
    const size_t kept = budget->arrays.count;
    double *middle = crk_budget_allocate(budget, 2 * n * n, sizeof *middle);
    bool bounded = middle != NULL;
    bool wide = false;
    for (size_t i = 0; bounded && i < n; i++) {
        double *largest = middle + n * n;
        double radii = 0;
        for (size_t j = 0; j < n; j++) {
            const crk_interval entry = symmetric_entry(a, i, j);
            middle[i * n + j] = crk_middle(entry);
            largest[i * n + j] = j == i ? entry.high : crk_magnitude(entry);
            radii = crk_sum_up(radii, j == i ? 0 : crk_radius(entry));
        }
        middle[i * n + i] = crk_sum_up(largest[i * n + i], radii);
        bounded = middle[i * n + i] < INFINITY;
        wide = wide || radii > 1e-10 * fabs(middle[i * n + i]);
    }
    budget->work += 40 * (double)(n * n);
    double bound = bounded ? eigenvalues_above(budget, middle, n) : INFINITY;
    if (bounded && wide) {
        bound = crk_smaller(bound, eigenvalues_above(budget, middle + n * n, n));
    }
    crk_budget_release(budget, kept);
    return bound;
}

static double rayleigh_below(crk_interval_matrix a, const double *vector) {
    crk_interval form = {0, 0};
    crk_interval length = {0, 0};
    for (size_t i = 0; i < a.rows; i++) {
        crk_interval row = {0, 0};
        for (size_t j = 0; j < a.rows; j++) {
            row = crk_plus(row, crk_scaled(vector[j], *crk_at(a, i, j)));
        }
        form = crk_plus(form, crk_scaled(vector[i], row));
        length = crk_plus(length, crk_whole_power(crk_exactly(vector[i]), 2));
    }
    return crk_over(form, length).low;
}

/* An eigenvalue of exactly 0, as of a conserved sum, shows only with its exact vector, which mostly
 * has small whole numbers. So the vector is also tried rounded. */
double crk_log_norm_below(crk_budget *budget, crk_interval_matrix a) {
    const size_t n = a.rows;
    const size_t kept = budget->arrays.count;
    double *middle = crk_budget_allocate(budget, n * (n + 1), sizeof *middle);
    double bound = -INFINITY;
    for (size_t k = 0; middle != NULL && k < n * n; k++) {
        middle[k] = crk_middle(*crk_at(a, k / n, k % n));
        bound = k / n == k % n ? crk_larger(bound, crk_at(a, k / n, k % n)->low) : bound;
    }
    if (middle != NULL && n > 1 && !isnan(crk_top_eigenvalue(budget, middle, n, middle + n * n))) {
        double *vector = middle + n * n;
        bound = crk_larger(bound, rayleigh_below(a, vector));
        double largest = 0;
        for (size_t i = 0; i < n; i++) {
            largest = crk_larger(largest, fabs(vector[i]));
        }
        static const double grains[] = {4, 12};
        for (size_t k = 0; k < sizeof grains / sizeof *grains; k++) {
            for (size_t i = 0; i < n; i++) {
                middle[i] = round(grains[k] * vector[i] / largest);
            }
            bound = crk_larger(bound, rayleigh_below(a, middle));
        }
    }
    budget->work += 50 * (double)(n * n);
    crk_budget_release(budget, kept);
    return bound;
}

/* The square root of the product of the 1-norm and the maximum norm. */
static double sums_above(crk_interval_matrix a, double (*size)(crk_interval)) {
    double most[2] = {0, 0};
    for (int turned = 0; turned < 2; turned++) {
        for (size_t i = 0; i < (turned ? a.columns : a.rows); i++) {
            double sum = 0;
            for (size_t j = 0; j < (turned ? a.rows : a.columns); j++) {
                sum = crk_sum_up(sum, size(turned ? *crk_at(a, j, i) : *crk_at(a, i, j)));
            }
            most[turned] = crk_larger(most[turned], sum);
        }
    }
    return most[0] == most[1] ? most[0]
                              : crk_product_up(crk_root(crk_between(0, most[0])).high,
                                               crk_root(crk_between(0, most[1])).high);
}

static double norm_of_points(crk_budget *budget, crk_interval_matrix a,
                             double (*pick)(crk_interval)) {
    const size_t kept = budget->arrays.count;
    const crk_interval_matrix points = crk_interval_matrix_points(budget, a, pick);
    const double square =
        crk_log_norm_above(budget, crk_interval_matrix_product(budget, points, points));
    crk_budget_release(budget, kept);
    return crk_root(crk_between(0, square)).high;
}

double crk_norm_above(crk_budget *budget, crk_interval_matrix a) {
    if (!crk_interval_matrix_is_bounded(a)) {
        return INFINITY;
    }
    const size_t kept = budget->arrays.count;
    const crk_interval_matrix flat =
        a.rows > a.columns ? crk_interval_matrix_transposed(budget, a) : a;
    const double middle = norm_of_points(budget, flat, crk_middle);
    double radius = sums_above(flat, crk_radius);
    double bound = sums_above(flat, crk_magnitude);
    if (radius > 1e-10 * middle && radius < INFINITY) {
        radius = crk_smaller(radius, norm_of_points(budget, flat, crk_radius));
        bound = crk_smaller(bound, norm_of_points(budget, flat, crk_magnitude));
    }
    crk_budget_release(budget, kept);
    return crk_smaller(bound, crk_sum_up(middle, radius));
}
