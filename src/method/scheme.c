#include "method/scheme.h"

#include <lapacke.h>

#include "method/auxiliary.h"

static long double largest_entry(const crk_matrix *matrix) {
    long double largest = 0;
    for (int i = 0; i < matrix->size; i++) {
        for (int j = 0; j < matrix->size; j++) {
            const long double size = fabsl(matrix->at[i][j]);
            largest = size <= largest ? largest : isnan(size) ? INFINITY : size;
        }
    }
    return largest;
}

static int block_of(const crk_scheme *scheme, int k) {
    const int reals = scheme->real_eigenvalues;
    return k < reals ? k : reals + (k - reals) / 2;
}

/* Given T and the eigenvalues, sets the inverse of T and all that the blocks leave of A^-1. */
static bool find_coupling(crk_scheme *scheme) {
    if (!crk_matrix_invert(&scheme->T, &scheme->T_inverse)) {
        return false;
    }
    const crk_matrix half = crk_matrix_product(&scheme->A_inverse, &scheme->T);
    crk_matrix *rest = &scheme->coupling;
    *rest = crk_matrix_product(&scheme->T_inverse, &half);
    for (int k = 0; k < rest->size; k++) {
        rest->at[k][k] -= scheme->eigenvalues[k];
        if (k >= scheme->real_eigenvalues) {
            rest->at[k + 1][k + 1] -= scheme->eigenvalues[k];
            rest->at[k + 1][k] -= scheme->eigenvalues[k + 1];
            rest->at[k][k + 1] += scheme->eigenvalues[k + 1];
            k++;
        }
    }
    return true;
}

/* False if the eigenvectors are too near each other to be a basis. */
static bool diagonalise(crk_scheme *scheme) {
    scheme->passes = 1;
    scheme->real_eigenvalues =
        crk_matrix_diagonalise(&scheme->A_inverse, scheme->eigenvalues, &scheme->T);
    return (scheme->T.size - scheme->real_eigenvalues) % 2 == 0 && find_coupling(scheme) &&
           largest_entry(&scheme->T) * largest_entry(&scheme->T_inverse) < 1e5L &&
           largest_entry(&scheme->coupling) < 1e-12L * largest_entry(&scheme->A_inverse);
}

static lapack_logical is_real(const double *re, const double *im) {
    (void)re;
    return *im == 0;
}

/* The real Schur form, with the real eigenvalues first. */
static bool triangularise(crk_scheme *scheme) {
    enum { MOST = CRK_MAX_STAGES, ROOM = 8 * MOST };
    const int size = scheme->A_inverse.size;
    double form[MOST][MOST]; /* by columns, as is the next */
    double basis[MOST][MOST];
    double re[MOST];
    double im[MOST];
    double room[ROOM];
    lapack_logical marks[MOST];
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
            form[j][i] = (double)scheme->A_inverse.at[i][j];
        }
    }
    lapack_int reals = 0;
    if (LAPACKE_dgees_work(LAPACK_COL_MAJOR, 'V', 'S', is_real, size, form[0], MOST, &reals, re, im,
                           basis[0], MOST, room, ROOM, marks) != 0) {
        return false;
    }
    scheme->real_eigenvalues = reals;
    scheme->passes = block_of(scheme, size - 1) + 1;
    scheme->T.size = size;
    for (int k = 0; k < size; k++) {
        /* Scaling the second vector of a pair makes its block [a -b; b a]. */
        const bool second = k >= reals && (k - reals) % 2 == 1;
        scheme->eigenvalues[k] = second ? fabs(im[k]) : re[k];
        for (int i = 0; i < size; i++) {
            scheme->T.at[i][k] = basis[k][i] * (second ? form[k - 1][k] / fabs(im[k]) : 1);
        }
    }
    if (!find_coupling(scheme)) {
        return false;
    }
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
            const bool above = block_of(scheme, j) > block_of(scheme, i);
            scheme->coupling.at[i][j] = above ? scheme->coupling.at[i][j] : 0;
        }
    }
    return true;
}

static void derive_contraction(crk_scheme *scheme) {
    const int stages = scheme->A_inverse.size;
    scheme->alpha = crk_tableau_alpha(&scheme->tableau, scheme->stage_norm);
    scheme->contracts = scheme->alpha > 1e-6L;
    for (int i = 0; i < stages && !scheme->contracts; i++) {
        scheme->stage_norm[i] = 1;
    }
    if (!scheme->contracts) {
        scheme->alpha = 1 / crk_matrix_norm(&scheme->tableau.A);
    }
    const crk_matrix scaled = crk_matrix_weighted(&scheme->A_inverse, scheme->stage_norm);
    scheme->tableau_tau = scheme->alpha / powl(crk_matrix_norm(&scaled), 2);
}

bool crk_scheme_derive(const crk_tableau *tableau, crk_scheme *scheme) {
    *scheme = (crk_scheme){.tableau = *tableau};
    if (!crk_matrix_invert(&tableau->A, &scheme->A_inverse) ||
        largest_entry(&tableau->A) * largest_entry(&scheme->A_inverse) > 1e8L ||
        !(diagonalise(scheme) || triangularise(scheme))) {
        return false;
    }
    derive_contraction(scheme);
    return true;
}
