#include "method/scheme.h"

#include "base/error.h"

/* Weights that are 0 or 1 but for rounding become so exactly, and cost the kernel nothing. */
static long double snap(long double value) {
    return fabsl(value - roundl(value)) < 1e-17L ? roundl(value) + 0 : value;
}

static void derive_contraction(crk_scheme *scheme) {
    const crk_tableau *tableau = &scheme->tableau;
    const int stages = tableau->A.size;
    for (int i = 0; i < stages; i++) {
        scheme->stage_norm[i] = tableau->b[i] / tableau->c[i];
    }
    crk_matrix scaled = {.size = stages};
    crk_matrix minus_transpose = {.size = stages};
    for (int i = 0; i < stages; i++) {
        for (int j = 0; j < stages; j++) {
            scaled.at[i][j] =
                scheme->A_inverse.at[i][j] * sqrtl(scheme->stage_norm[i] / scheme->stage_norm[j]);
            minus_transpose.at[j][i] = -scaled.at[i][j];
        }
    }
    crk_matrix symmetric = {.size = stages};
    for (int i = 0; i < stages; i++) {
        for (int j = 0; j < stages; j++) {
            symmetric.at[i][j] = (scaled.at[i][j] + scaled.at[j][i]) / 2;
        }
    }
    const crk_matrix minus_square = crk_matrix_product(&minus_transpose, &scaled);
    scheme->alpha = crk_matrix_least_eigenvalue(&symmetric);
    scheme->tableau_tau = scheme->alpha / -crk_matrix_least_eigenvalue(&minus_square);
}

crk_status crk_scheme_derive(const crk_tableau *tableau, crk_scheme *scheme) {
    *scheme = (crk_scheme){.tableau = *tableau};
    const int stages = tableau->A.size;
    const crk_matrix about_start = crk_tableau_powers(tableau, 0);
    const crk_matrix about_end = crk_tableau_powers(tableau, -1);
    crk_matrix start_polynomial;
    if (!crk_matrix_invert(&tableau->A, &scheme->A_inverse) ||
        !crk_matrix_invert(&about_start, &start_polynomial) ||
        !crk_matrix_invert(&about_end, &scheme->polynomial)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the method needs an invertible A and distinct nodes above 0");
    }
    scheme->real_eigenvalues =
        crk_matrix_diagonalise(&scheme->A_inverse, scheme->eigenvalues, &scheme->T);
    if (scheme->real_eigenvalues == 0 || !crk_matrix_invert(&scheme->T, &scheme->T_inverse)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the method needs distinct eigenvalues of A, one of them real");
    }
    for (int j = 0; j < stages; j++) {
        long double weight = 0;
        for (int i = 0; i < stages; i++) {
            weight += tableau->b[i] * scheme->A_inverse.at[i][j];
        }
        scheme->end_weights[j] = snap(weight);
        scheme->start_slope[j] = start_polynomial.at[0][j];
    }
    derive_contraction(scheme);
    return CRK_OK;
}
