#include "method/pair.h"

/* Dormand and Prince (1980), with Shampine's interpolant (1986). */
const crk_pair crk_dopri5 = {
    .order = 5,
    .A = {7,
          {{0},
           {1.0L / 5},
           {3.0L / 40, 9.0L / 40},
           {44.0L / 45, -56.0L / 15, 32.0L / 9},
           {19372.0L / 6561, -25360.0L / 2187, 64448.0L / 6561, -212.0L / 729},
           {9017.0L / 3168, -355.0L / 33, 46732.0L / 5247, 49.0L / 176, -5103.0L / 18656},
           {35.0L / 384, 0, 500.0L / 1113, 125.0L / 192, -2187.0L / 6784, 11.0L / 84}}},
    .error = {71.0L / 57600, 0, -71.0L / 16695, 71.0L / 1920, -17253.0L / 339200, 22.0L / 525,
              -1.0L / 40},
    .bulge = {-12715105075.0L / 11282082432, 0, 87487479700.0L / 32700410799,
              -10690763975.0L / 1880347072, 701980252875.0L / 199316789632,
              -1453857185.0L / 822651844, 69997945.0L / 29380423},
};

/* Tsitouras (2011). */
const crk_pair crk_tsit5 = {
    .order = 5,
    .A = {7,
          {{0},
           {0.161L},
           {-0.008480655492356988544L, 0.335480655492356988544L},
           {2.897153057105493432130L, -6.359448489975074843148L, 4.362295432869581411018L},
           {5.325864828439256604429L, -11.748883564062827877747L, 7.495539342889836208305L,
            -0.092495066361755249257L},
           {5.861455442946420028659L, -12.920969317847109291706L, 8.159367898576158643180L,
            -0.071584973281400997225L, -0.028269050394068382909L},
           {0.096460766818065229518L, 0.01L, 0.479889650414499574775L, 1.379008574103741893192L,
            -3.290069515436080679901L, 2.324710524099773982415L}}},
    .error = {0.001780011052225771443L, 0.000816434459656746903L, -0.007880878010261996010L,
              0.144711007173262907537L, -0.582357165452555225020L, 0.458082105929186946662L,
              -1.0L / 66},
    .bulge = {-1.0530884977290216L, 0.1017L, 2.490627285651252793L, -16.54810288924490272L,
              47.37952196281928122L, -34.87065786149660974L, 2.5L},
};

void crk_pair_nodes(const crk_pair *pair, long double *c) {
    for (int i = 0; i < pair->A.size; i++) {
        c[i] = 0;
        for (int j = 0; j < i; j++) {
            c[i] += pair->A.at[i][j];
        }
    }
}

crk_tableau crk_pair_tableau(const crk_pair *pair) {
    crk_tableau tableau = {.A = pair->A};
    for (int i = 0; i < pair->A.size; i++) {
        tableau.b[i] = pair->A.at[pair->A.size - 1][i];
        tableau.c[i] = crk_tableau_row_sum(&tableau, i);
    }
    return tableau;
}

crk_matrix crk_pair_polynomial(const crk_pair *pair) {
    const int last = pair->A.size - 1;
    crk_matrix polynomial = {.size = pair->A.size};
    for (int j = 0; j <= last; j++) {
        const long double change = pair->A.at[last][j];
        const long double start = j == 0;
        const long double end = j == last;
        polynomial.at[0][j] = end;
        polynomial.at[1][j] = start + 2 * end - 3 * change + pair->bulge[j];
        polynomial.at[2][j] = start + end - 2 * change + 2 * pair->bulge[j];
        polynomial.at[3][j] = pair->bulge[j];
    }
    return polynomial;
}
