#include "method/tableau/tableau.h"

static bool is_zero_from(const crk_matrix *A, int diagonal) {
    for (int i = 0; i < A->size; i++) {
        for (int j = i + diagonal; j < A->size; j++) {
            if (A->at[i][j] != 0) {
                return false;
            }
        }
    }
    return true;
}

bool crk_tableau_is_triangular(const crk_tableau *tableau) {
    return is_zero_from(&tableau->A, 1);
}

bool crk_tableau_is_explicit(const crk_tableau *tableau) {
    return is_zero_from(&tableau->A, 0);
}

long double crk_tableau_row_sum(const crk_tableau *tableau, int row) {
    long double sum = 0;
    for (int j = 0; j < tableau->A.size; j++) {
        sum += tableau->A.at[row][j];
    }
    return fabsl(sum) < CRK_ROUNDING ? 0 : fabsl(sum - 1) < CRK_ROUNDING ? 1 : sum;
}

int crk_tableau_stage_outside(const crk_tableau *tableau) {
    const long double margin = 1e-6L; /* for the sums of short decimals */
    for (int i = 0; i < tableau->A.size; i++) {
        if (tableau->c[i] < -margin || tableau->c[i] > 1 + margin) {
            return i;
        }
    }
    return -1;
}

crk_matrix crk_tableau_powers(const crk_tableau *tableau, long double shift) {
    crk_matrix powers = {.size = tableau->A.size};
    for (int i = 0; i < powers.size; i++) {
        long double at_node = 1;
        long double at_zero = 1;
        for (int k = 0; k < powers.size; k++) {
            at_node *= tableau->c[i] + shift;
            at_zero *= shift;
            powers.at[i][k] = at_node - at_zero;
        }
    }
    return powers;
}
