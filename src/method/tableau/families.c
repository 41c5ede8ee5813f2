/* Every entry is an integral of a Lagrange polynomial, taken by Gauss's rule. Solving with
 * Vandermonde's matrix instead would lose five digits at seven stages. */
#include "method/tableau/families.h"

#include <string.h>

#include "method/tableau/polynomial.h"

typedef struct Nodes {
    crk_family family;
    int count;
    long double at[CRK_MAX_STAGES];
} Nodes;

static long double node_polynomial(const Nodes *nodes, long double x) {
    const long double highest = crk_legendre(nodes->count, x);
    switch (nodes->family) {
    case CRK_RADAU_IIA:
        return highest - crk_legendre(nodes->count - 1, x);
    case CRK_RADAU_IA:
        return highest + crk_legendre(nodes->count - 1, x);
    case CRK_LOBATTO_IIIC:
        return highest - crk_legendre(nodes->count - 2, x);
    default:
        return highest;
    }
}

static bool is_below(const void *nodes, long double x) {
    return node_polynomial(nodes, x) <= 0;
}

static Nodes find_nodes(crk_family family, int count) {
    enum { HALVINGS = 128 };
    Nodes nodes = {.family = family, .count = count};
    int found = family == CRK_RADAU_IA || family == CRK_LOBATTO_IIIC ? 1 : 0;
    /* Neighbours are over 1 / count^2 apart, and an odd number of cells has no edge at 1/2. */
    const int cells = 4 * count * count + 1;
    for (int k = 1; k + 1 < cells; k++) {
        const long double left = (long double)k / cells;
        const long double right = (long double)(k + 1) / cells;
        const bool rises = is_below(&nodes, left);
        if (rises != is_below(&nodes, right)) {
            nodes.at[found++] =
                crk_bisect(is_below, &nodes, rises ? left : right, rises ? right : left, HALVINGS);
        }
    }
    if (found < count) {
        nodes.at[found] = 1;
    }
    return nodes;
}

/* The polynomial that is 1 at node j and 0 at the others from `first` on. */
static long double lagrange(const Nodes *nodes, int first, int j, long double x) {
    long double value = 1;
    for (int k = first; k < nodes->count; k++) {
        value *= k == j ? 1 : (x - nodes->at[k]) / (nodes->at[j] - nodes->at[k]);
    }
    return value;
}

/* Its integral from 0 to `end`. */
static long double integral(const Nodes *gauss, const Nodes *nodes, int first, int j,
                            long double end) {
    long double sum = 0;
    for (int q = 0; q < gauss->count; q++) {
        long double christoffel = 0;
        for (int k = 0; k < gauss->count; k++) {
            const long double value = crk_legendre(k, gauss->at[q]);
            christoffel += (2 * k + 1) * value * value;
        }
        sum += lagrange(nodes, first, j, end * gauss->at[q]) / christoffel;
    }
    return end * sum;
}

static long double entry(const Nodes *gauss, const Nodes *nodes, const long double *b, int i,
                         int j) {
    const long double *c = nodes->at;
    if (c[i] == 1) {
        return b[j];
    }
    switch (nodes->family) {
    case CRK_RADAU_IA: /* D(s) */
        return b[j] * (1 - integral(gauss, nodes, 0, i, c[j]) / b[i]);
    case CRK_LOBATTO_IIIC: /* C(s - 1), with b_1 down the first column */
        return j == 0 ? b[0] : integral(gauss, nodes, 1, j, c[i]) - b[0] * lagrange(nodes, 1, j, 0);
    default: /* C(s) */
        return integral(gauss, nodes, 0, j, c[i]);
    }
}

crk_tableau crk_family_tableau(crk_family family, int stages) {
    const Nodes gauss = find_nodes(CRK_GAUSS, stages);
    const Nodes nodes = find_nodes(family, stages);
    crk_tableau tableau = {.A.size = stages};
    memcpy(tableau.c, nodes.at, sizeof tableau.c);
    for (int j = 0; j < stages; j++) {
        tableau.b[j] = integral(&gauss, &nodes, 0, j, 1);
    }
    for (int i = 0; i < stages; i++) {
        for (int j = 0; j < stages; j++) {
            tableau.A.at[i][j] = entry(&gauss, &nodes, tableau.b, i, j);
        }
    }
    return tableau;
}
