/* If a Metzler matrix M has M v <= -r v for a positive v, whatever it majorises contracts at the
 * rate r in the maximum norm with the weights 1/v. */
#include "certify/perron.h"

#include <lapacke.h>
#include <string.h>

#include "certify/lyapunov.h"

enum { MOST_ROUNDS = 12 };

typedef struct majorant {
    crk_budget *budget;
    const crk_jacobians *all;
    bool turned;   /* columns take the place of rows */
    double *rows;  /* [n][n] */
    double *work;  /* [2][n][n] */
    double *trial; /* [n] */
    lapack_int *pivots;
} majorant;

static double entry_of(const majorant *m, size_t sample, size_t i, size_t j) {
    const size_t n = m->all->n;
    const double entry = m->all->entries[sample * n * n + (m->turned ? j * n + i : i * n + j)];
    return i == j ? entry : fabs(entry);
}

/* Takes each row from the Jacobian in which it is worst for `vector`, and tells whether any
 * changed. That is sharper than the largest of each entry. */
static bool choose_rows(const majorant *m, const double *vector) {
    const size_t n = m->all->n;
    bool changed = false;
    for (size_t i = 0; i < n; i++) {
        size_t worst = 0;
        double most = -INFINITY;
        for (size_t sample = 0; sample < m->all->count; sample++) {
            double sum = 0;
            for (size_t j = 0; j < n; j++) {
                sum += entry_of(m, sample, i, j) * vector[j];
            }
            worst = sum > most ? sample : worst;
            most = crk_larger(sum, most);
        }
        for (size_t j = 0; j < n; j++) {
            changed = changed || m->rows[i * n + j] != entry_of(m, worst, i, j);
            m->rows[i * n + j] = entry_of(m, worst, i, j);
        }
    }
    return changed;
}

/* Solves (shift I - M) v = 1 into `trial`, and gives v's spread, or NaN unless it is positive. As
 * the shift nears M's abscissa, v nears the Perron vector. */
static double resolve(const majorant *m, double shift) {
    const size_t n = m->all->n;
    const lapack_int order = (lapack_int)n;
    for (size_t k = 0; k < n * n; k++) {
        m->work[k % n * n + k / n] = (k / n == k % n ? shift : 0) - m->rows[k];
        m->trial[k % n] = 1;
    }
    bool positive = LAPACKE_dgesv_work(LAPACK_COL_MAJOR, order, 1, m->work, order, m->pivots,
                                       m->trial, order) == 0;
    crk_interval range = crk_exactly(m->trial[0]);
    for (size_t i = 0; i < n; i++) {
        positive = positive && m->trial[i] > 0 && isfinite(m->trial[i]);
        range = crk_hull(range, crk_exactly(m->trial[i]));
    }
    return positive ? range.high / range.low : NAN;
}

static bool positive_vector(const majorant *m, double *vector) {
    const size_t n = m->all->n;
    const double abscissa = crk_abscissa(m->budget, m->rows, n, m->work);
    double allowed = NAN;
    for (size_t k = 0; abscissa < 0 && k < CRK_CONCESSION_COUNT; k++) {
        const double spread = resolve(m, abscissa * (1 - CRK_CONCESSIONS[k]));
        allowed = k == 0 ? CRK_SPREAD_ALLOWED * spread : allowed;
        if (spread <= allowed) {
            memcpy(vector, m->trial, n * sizeof *vector);
        }
    }
    return !isnan(allowed);
}

static bool fit_vector(majorant *m, bool turned, double *vector) {
    m->turned = turned;
    for (size_t i = 0; i < m->all->n; i++) {
        vector[i] = 1;
    }
    for (int round = 0; round < MOST_ROUNDS && (choose_rows(m, vector) || round == 0); round++) {
        if (!positive_vector(m, vector)) {
            return false;
        }
    }
    return true;
}

/* The left vector gives the 1-norm's weights, and the geometric mean of both those of the 2-norm.
 */
bool crk_fit_diagonal(crk_budget *budget, const crk_jacobians *all, crk_norm norm,
                      crk_weights *weights) {
    const size_t n = all->n;
    const size_t kept = budget->arrays.count;
    double *room = crk_budget_allocate(budget, 3 * n * (n + 1), sizeof *room);
    majorant m = {budget, all, .pivots = crk_budget_allocate(budget, n, sizeof *m.pivots)};
    bool fitted = m.pivots != NULL && all->count > 0;
    if (fitted) {
        double *right = room;
        double *left = room + n;
        m.trial = room + 2 * n;
        m.rows = room + 3 * n;
        m.work = m.rows + n * n;
        fitted = (norm == CRK_NORM_1 || fit_vector(&m, false, right)) &&
                 (norm == CRK_NORM_INFINITY || fit_vector(&m, true, left));
        double largest = 0;
        for (size_t i = 0; fitted && i < n; i++) {
            if (norm != CRK_NORM_1) {
                left[i] = norm == CRK_NORM_2 ? sqrt(left[i] / right[i]) : 1 / right[i];
            }
            largest = crk_larger(largest, left[i]);
        }
        for (size_t i = 0; fitted && i < n; i++) {
            left[i] /= largest;
        }
        fitted = fitted && crk_weights_make(budget, left, n, false, weights);
    }
    crk_budget_release(budget, kept);
    return fitted;
}
