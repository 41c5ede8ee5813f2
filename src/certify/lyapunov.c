/* With P = W'W and (J - s I)'P + P (J - s I) = -I, the logarithmic norm of W J W^-1 is below s.
 * That suits the mean Jacobian, and a descent then makes it suit them all. Diagonal weights descend
 * from 1. Matrices are by rows, so LAPACK sees their transposes. */
#include "certify/lyapunov.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_DESCENTS = 400 };

typedef struct fitting {
    crk_budget *budget;
    const crk_jacobians *all;
    size_t n;
    bool full;
    double *trial; /* [n][n], as are the next five */
    double *best;
    double *inverse;
    double *half;
    double *weighted;
    double *worst; /* the weighted Jacobian with the largest logarithmic norm */
    double *schur; /* [2][n][n] */
    lapack_int *pivots;
    double best_score;
} fitting;

double crk_abscissa(crk_budget *budget, const double *a, size_t n, double *schur) {
    const lapack_int order = (lapack_int)n;
    const size_t kept = budget->arrays.count;
    double *parts = crk_budget_allocate(budget, 10 * n, sizeof *parts);
    lapack_int sorted = 0;
    memcpy(schur, a, n * n * sizeof *a);
    double most = NAN;
    if (parts != NULL &&
        LAPACKE_dgees_work(LAPACK_COL_MAJOR, 'V', 'N', NULL, order, schur, order, &sorted, parts,
                           parts + n, schur + n * n, order, parts + 2 * n, 8 * order, NULL) == 0) {
        for (size_t i = 0; i < n; i++) {
            most = fmax(most, parts[i]);
        }
    }
    budget->work += 10 * (double)(n * n * n);
    crk_budget_release(budget, kept);
    return most;
}

static void set_identity(double *a, size_t n) {
    memset(a, 0, n * n * sizeof *a);
    for (size_t i = 0; i < n; i++) {
        a[i * n + i] = 1;
    }
}

/* product = a b, or a' b. */
static void multiply(const fitting *fit, const double *a, bool turned, const double *b,
                     double *product) {
    const size_t n = fit->n;
    memset(product, 0, n * n * sizeof *product);
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n; k++) {
            const double factor = a[turned ? k * n + i : i * n + k];
            for (size_t j = 0; j < n; j++) {
                product[i * n + j] += factor * b[k * n + j];
            }
        }
    }
    fit->budget->work += (double)(n * n * n);
}

/* The largest logarithmic norm under the trial weights, or NaN. */
static double score(const fitting *fit) {
    const size_t n = fit->n;
    const lapack_int order = (lapack_int)n;
    memcpy(fit->half, fit->trial, n * n * sizeof(double));
    set_identity(fit->inverse, n);
    if (LAPACKE_dgesv_work(LAPACK_COL_MAJOR, order, order, fit->half, order, fit->pivots,
                           fit->inverse, order) != 0) {
        return NAN;
    }
    double most = -INFINITY;
    for (size_t sample = 0; sample < fit->all->count; sample++) {
        multiply(fit, fit->trial, false, fit->all->entries + sample * n * n, fit->half);
        multiply(fit, fit->half, false, fit->inverse, fit->weighted);
        const double top = crk_top_eigenvalue(fit->budget, fit->weighted, n, NULL);
        if (isnan(top)) {
            return NAN;
        }
        if (top > most) {
            most = top;
            memcpy(fit->worst, fit->weighted, n * n * sizeof(double));
        }
    }
    return most;
}

/* A gain of under a hundredth is not worth weights that may be spread further. */
static double consider(fitting *fit) {
    const double found = score(fit);
    if (found + 0.005 * fabs(found) < fit->best_score) {
        fit->best_score = found;
        memcpy(fit->best, fit->trial, fit->n * fit->n * sizeof(double));
    }
    return found;
}

/* Bartels and Stewart: with J' = Q T Q', solve (T - s I) Y + Y (T - s I)' = -I, and P = Q Y Q'.
 * Leaves P's Cholesky factor in `trial`, and gives its spread or NaN. */
static double solve_lyapunov(const fitting *fit, double shift) {
    const size_t n = fit->n;
    const lapack_int order = (lapack_int)n;
    const double *basis = fit->schur + n * n;
    for (size_t k = 0; k < n * n; k++) {
        fit->half[k] = fit->schur[k] - (k / n == k % n ? shift : 0);
        fit->weighted[k] = k / n == k % n ? -1 : 0;
    }
    double scale = 1;
    if (LAPACKE_dtrsyl_work(LAPACK_COL_MAJOR, 'N', 'T', 1, order, order, fit->half, order,
                            fit->half, order, fit->weighted, order, &scale) < 0) {
        return NAN;
    }
    multiply(fit, fit->weighted, false, basis, fit->half);
    multiply(fit, basis, true, fit->half, fit->trial);
    const double largest = crk_top_eigenvalue(fit->budget, fit->trial, n, NULL);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            fit->half[i * n + j] = -fit->trial[i * n + j] / largest;
            fit->trial[i * n + j] = i <= j ? -fit->half[i * n + j] : 0;
        }
    }
    const double smallest = -crk_top_eigenvalue(fit->budget, fit->half, n, NULL);
    const bool factored =
        largest > 0 && LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', order, fit->trial, order) == 0;
    return factored ? 1 / sqrt(fabs(smallest)) : NAN;
}

/* Under W -> (I + E) W, the top eigenvalue of M's symmetric part, with the vector v, changes by
 * v'E (M v) - (M'v)'E v. The trial weights move against that gradient. */
static bool descend(const fitting *fit, double length) {
    const size_t n = fit->n;
    double *v = fit->schur;
    double *gradient = fit->inverse;
    if (isnan(crk_top_eigenvalue(fit->budget, fit->worst, n, v))) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            fit->half[i * n + j] = v[i] * v[j];
            fit->weighted[i * n + j] = fit->worst[j * n + i];
        }
    }
    multiply(fit, fit->half, false, fit->weighted, gradient);
    multiply(fit, fit->worst, true, fit->half, fit->weighted);
    double size = 0;
    for (size_t k = 0; k < n * n; k++) {
        gradient[k] = fit->full || k % (n + 1) == 0 ? gradient[k] - fit->weighted[k] : 0;
        size = hypot(size, gradient[k]);
    }
    multiply(fit, gradient, false, fit->trial, fit->half);
    for (size_t k = 0; size > 0 && k < n * n; k++) {
        fit->trial[k] -= length / size * fit->half[k];
    }
    return size > 0;
}

/* No norm can help if one of the Jacobians is not stable. */
static bool take_mean(const fitting *fit, double *best_possible) {
    const size_t entries = fit->n * fit->n;
    for (size_t sample = 0; sample < fit->all->count; sample++) {
        const double *jacobian = fit->all->entries + sample * entries;
        const double abscissa = crk_abscissa(fit->budget, jacobian, fit->n, fit->schur);
        if (!(abscissa < 0)) {
            return false;
        }
        *best_possible = crk_larger(*best_possible, abscissa);
        for (size_t k = 0; k < entries; k++) {
            fit->trial[k] += jacobian[k] / (double)fit->all->count;
        }
    }
    return true;
}

/* From the mean Jacobian in `trial`. */
static void start_full(fitting *fit) {
    const double abscissa = crk_abscissa(fit->budget, fit->trial, fit->n, fit->schur);
    double allowed = NAN;
    for (size_t k = 0; abscissa < 0 && k < CRK_CONCESSION_COUNT; k++) {
        const double spread = solve_lyapunov(fit, abscissa * (1 - CRK_CONCESSIONS[k]));
        allowed = k == 0 ? CRK_SPREAD_ALLOWED * spread : allowed;
        if (spread <= allowed) {
            (void)consider(fit);
        }
    }
}

static void search(fitting *fit, double most_work) {
    double best_possible = -INFINITY;
    if (!take_mean(fit, &best_possible)) {
        return;
    }
    if (fit->full) {
        start_full(fit);
    } else {
        set_identity(fit->trial, fit->n);
        (void)consider(fit);
    }
    if (fit->best_score == INFINITY) {
        return;
    }
    memcpy(fit->trial, fit->best, fit->n * fit->n * sizeof(double));
    const double limit = fit->budget->work + most_work;
    for (int step = 0; step < MOST_DESCENTS && fit->best_score > 0.89 * best_possible; step++) {
        if (fit->budget->work > limit || isnan(consider(fit)) ||
            !descend(fit, 0.2 * pow(0.985, step))) {
            return;
        }
    }
}

bool crk_fit_euclidean(crk_budget *budget, const crk_jacobians *all, bool full, double most_work,
                       crk_weights *weights) {
    const size_t entries = all->n * all->n;
    const size_t kept = budget->arrays.count;
    fitting fit = {budget, all, all->n, full, .best_score = INFINITY};
    double **matrices[] = {&fit.trial, &fit.best,     &fit.inverse,
                           &fit.half,  &fit.weighted, &fit.worst};
    for (size_t k = 0; k < sizeof matrices / sizeof *matrices; k++) {
        *matrices[k] = crk_budget_allocate(budget, entries, sizeof(double));
    }
    fit.schur = crk_budget_allocate(budget, 2 * entries, sizeof(double));
    fit.pivots = crk_budget_allocate(budget, all->n, sizeof *fit.pivots);
    if (fit.pivots != NULL && all->n > 0 && all->count > 0) {
        search(&fit, most_work);
    }
    for (size_t i = 0; !full && fit.best_score < 0 && i < all->n; i++) {
        fit.best[i] = fit.best[i * all->n + i];
    }
    const bool fitted =
        fit.best_score < 0 && crk_weights_make(budget, fit.best, all->n, full, weights);
    crk_budget_release(budget, kept);
    return fitted;
}
