#include "method/tableau/pair.h"

#include <string.h>

void crk_pair_nodes(const crk_pair *pair, long double *c) {
    for (int i = 0; i < pair->A.size; i++) {
        c[i] = 0;
        for (int j = 0; j < i; j++) {
            c[i] += pair->A.at[i][j];
        }
    }
}

crk_tableau crk_pair_tableau(const crk_pair *pair) {
    crk_tableau tableau = {.A.size = pair->stages};
    for (int i = 0; i < pair->stages; i++) {
        memcpy(tableau.A.at[i], pair->A.at[i], sizeof pair->A.at[i]);
        tableau.b[i] = pair->A.at[pair->stages - 1][i];
        tableau.c[i] = crk_tableau_row_sum(&tableau, i);
    }
    return tableau;
}

int crk_pair_degree(const crk_pair *pair) {
    return CRK_PAIR_ENDS + pair->bulges;
}

crk_matrix crk_pair_polynomial(const crk_pair *pair) {
    crk_matrix polynomial = {crk_pair_degree(pair),
                             {{0, 1, 0}, {1, 2, -3, 1}, {1, 1, -2, 2}, {0, 0, 0, 1}}};
    /* With u = s - 1, the factors that take turns are 1 + u and -u. */
    for (int j = CRK_PAIR_ENDS + 1; j < polynomial.size; j++) {
        for (int k = 1; k <= j; k++) {
            const long double below = polynomial.at[k - 1][j - 1];
            polynomial.at[k][j] = j % 2 == 0 ? polynomial.at[k][j - 1] + below : -below;
        }
    }
    return polynomial;
}
