/* The assumptions say that all polynomials below some degree are integrated exactly. They are tried
 * on Legendre's, where one that fails does so by much: on the powers of x, the first failure of a
 * method of high order is as small as rounding. */
#include "method/tableau/assumptions.h"

#include <math.h>

#include "method/tableau/polynomial.h"

typedef struct Samples {
    long double value[CRK_MAX_STAGES];
    long double integral[CRK_MAX_STAGES]; /* from 0 to the node */
    long double weighted[CRK_MAX_STAGES]; /* b times the value */
    long double whole;                    /* the integral from 0 to 1 */
} Samples;

static Samples sample(const crk_tableau *tableau, int degree) {
    Samples samples = {.whole = degree == 0};
    for (int i = 0; i < tableau->A.size; i++) {
        const long double c = tableau->c[i];
        const long double below = degree == 0 ? -1 : crk_legendre(degree - 1, c);
        samples.value[i] = crk_legendre(degree, c);
        samples.integral[i] = (crk_legendre(degree + 1, c) - below) / (4 * degree + 2);
        samples.weighted[i] = tableau->b[i] * samples.value[i];
    }
    return samples;
}

/* The worst residual on the polynomial of one degree. Only E has a use for `eta`. */
typedef long double residual(const crk_tableau *tableau, int degree, int eta);

static long double residual_b(const crk_tableau *tableau, int degree, int eta) {
    (void)eta;
    const Samples samples = sample(tableau, degree);
    return fabsl(crk_vector_dot(tableau->b, samples.value, tableau->A.size) - samples.whole);
}

static long double residual_c(const crk_tableau *tableau, int degree, int eta) {
    (void)eta;
    const Samples samples = sample(tableau, degree);
    long double sums[CRK_MAX_STAGES];
    crk_matrix_apply(&tableau->A, samples.value, sums);
    long double worst = 0;
    for (int i = 0; i < tableau->A.size; i++) {
        worst = fmaxl(worst, fabsl(sums[i] - samples.integral[i]));
    }
    return worst;
}

static long double residual_d(const crk_tableau *tableau, int degree, int eta) {
    (void)eta;
    const Samples samples = sample(tableau, degree);
    long double worst = 0;
    for (int j = 0; j < tableau->A.size; j++) {
        long double sum = 0;
        for (int i = 0; i < tableau->A.size; i++) {
            sum += samples.weighted[i] * tableau->A.at[i][j];
        }
        worst = fmaxl(worst, fabsl(sum - tableau->b[j] * (samples.whole - samples.integral[j])));
    }
    return worst;
}

static long double residual_e(const crk_tableau *tableau, int degree, int eta) {
    long double inner[CRK_MAX_STAGES];
    const Samples samples = sample(tableau, degree);
    crk_matrix_apply(&tableau->A, samples.value, inner);
    long double worst = 0;
    for (int k = 0; k < eta; k++) {
        /* By orthogonality, only the two terms of the inner integral are left. */
        const int terms = (k == degree + 1) - (k == degree - 1) + (k == 0 && degree == 0);
        const long double exact = (long double)terms / ((2 * k + 1) * (4 * degree + 2));
        const Samples outer = sample(tableau, k);
        worst = fmaxl(worst, fabsl(crk_vector_dot(outer.weighted, inner, tableau->A.size) - exact));
    }
    return worst;
}

static int count_holding(residual *of, const crk_tableau *tableau, int eta, long double tolerance) {
    int count = 0;
    while (count < 2 * tableau->A.size && of(tableau, count, eta) <= tolerance) {
        count++;
    }
    return count;
}

int crk_assumption_b(const crk_tableau *tableau, long double tolerance) {
    return count_holding(residual_b, tableau, 0, tolerance);
}

int crk_assumption_c(const crk_tableau *tableau, long double tolerance) {
    return count_holding(residual_c, tableau, 0, tolerance);
}

int crk_assumption_d(const crk_tableau *tableau, long double tolerance) {
    return count_holding(residual_d, tableau, 0, tolerance);
}

int crk_assumption_e(const crk_tableau *tableau, int eta, long double tolerance) {
    return count_holding(residual_e, tableau, eta, tolerance);
}
