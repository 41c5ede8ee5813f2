#include "method/tableau/moebius.h"

#include "method/tableau/polynomial.h"

void crk_moebius_shift(crk_tableau *tableau, const long double *gammas) {
    for (int i = 0; i < tableau->A.size; i++) {
        tableau->A.at[i][i] = gammas[i];
        tableau->c[i] = crk_tableau_row_sum(tableau, i);
    }
}

crk_tableau crk_moebius_elementary(const long double *weights, int stages) {
    crk_tableau tableau = {.A.size = stages};
    for (int i = 0; i < stages; i++) {
        for (int j = 0; j < i; j++) {
            tableau.A.at[i][j] = weights[j];
        }
        tableau.b[i] = weights[i];
        tableau.c[i] = crk_tableau_row_sum(&tableau, i);
    }
    return tableau;
}

/* y = exp(w / (1 + gamma w)) has (1 + gamma w)^2 y' = y. */
void crk_moebius_laguerre(long double gamma, int count, long double *coefficients) {
    long double before = 0;
    long double value = 1;
    for (int n = 0; n < count; n++) {
        coefficients[n] = value;
        value = ((1 - 2 * gamma * n) * value - gamma * gamma * (n - 1) * before) / (n + 1);
        before = coefficients[n];
    }
}

/* The stability function is the product of 1 + b_i w. So the series of exp(z), divided by the given
 * factors, holds the elementary symmetric polynomials of the other weights. */
bool crk_moebius_find_weights(long double gamma, int given, int order, long double *weights) {
    long double series[CRK_MAX_STAGES + 1] = {0};
    crk_moebius_laguerre(gamma, order + 1, series);
    for (int i = 0; i < given; i++) {
        for (int k = 1; k <= order; k++) {
            series[k] -= weights[i] * series[k - 1];
        }
    }
    crk_polynomial viete = {.degree = order};
    for (int k = 0; k <= order; k++) {
        viete.at[order - k] = k % 2 == 0 ? series[k] : -series[k];
    }
    return crk_polynomial_roots(&viete, weights + given) == order;
}
