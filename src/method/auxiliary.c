#include "method/auxiliary.h"

#include <string.h>

#include "base/error.h"
#include "base/sized.h"
#include "method/method.h"

typedef struct Search {
    crk_matrix inverse;
    long double most; /* no weights give more than the least diagonal entry of A^-1 */
    long double alpha;
    long double weights[CRK_MAX_STAGES];
} Search;

/* Keeps the weights if they are better. A norm with weights far apart would say little about the
 * lightest stage. */
static bool try_weights(Search *search, const long double *weights) {
    const long double widest = 1e6L;
    const int stages = search->inverse.size;
    long double least = weights[0];
    long double greatest = weights[0];
    for (int i = 0; i < stages; i++) {
        least = weights[i] >= least ? least : weights[i];
        greatest = fmaxl(greatest, weights[i]);
        if (!(least > 0 && greatest / least <= widest)) {
            return false;
        }
    }
    crk_matrix symmetric = crk_matrix_weighted(&search->inverse, weights);
    for (int i = 0; i < stages; i++) {
        for (int j = 0; j < i; j++) {
            symmetric.at[i][j] = symmetric.at[j][i] = (symmetric.at[i][j] + symmetric.at[j][i]) / 2;
        }
    }
    const long double alpha = crk_matrix_least_eigenvalue(&symmetric);
    if (!(alpha > search->alpha + CRK_ROUNDING)) {
        return false;
    }
    search->alpha = alpha;
    memcpy(search->weights, weights, (size_t)stages * sizeof *weights);
    return true;
}

/* Those of Radau IIA, Gauss, Radau IA and Lobatto IIIC reach the bound (Hairer and Wanner, section
 * IV.14). */
static void try_known_weights(Search *search, const crk_tableau *tableau) {
    long double known[5][CRK_MAX_STAGES] = {{0}};
    for (int i = 0; i < tableau->A.size; i++) {
        const long double b = tableau->b[i];
        const long double c = tableau->c[i];
        known[0][i] = c > 0 ? b / c : 0;
        known[1][i] = known[0][i] * (1 - c);
        known[2][i] = b * (1 - c);
        known[3][i] = b;
        known[4][i] = 1;
    }
    for (size_t k = 0; k < sizeof known / sizeof *known; k++) {
        (void)try_weights(search, known[k]);
    }
}

static bool try_scaling(Search *search, int first, int end, long double factor) {
    long double weights[CRK_MAX_STAGES];
    memcpy(weights, search->weights, sizeof weights);
    for (int i = first; i < end; i++) {
        weights[i] *= factor;
    }
    return try_weights(search, weights);
}

/* A pattern search that scales one stage, or all from one on, which suits a triangular A. */
static void improve(Search *search) {
    enum { ROUNDS = 40 };
    const int stages = search->inverse.size;
    long double factor = 2;
    for (int round = 0; round < ROUNDS && search->alpha < search->most - 1e-9L; round++) {
        bool moved = false;
        for (int move = 0; move < 4 * stages; move++) {
            const int first = move / 4;
            moved |= try_scaling(search, first, move % 4 < 2 && first > 0 ? stages : first + 1,
                                 move % 2 == 0 ? 1 / factor : factor);
        }
        factor = moved ? factor : sqrtl(factor);
    }
}

/* An A that is singular but for rounding has no inverse to speak of. */
static bool invert(const crk_matrix *A, crk_matrix *inverse) {
    return crk_matrix_invert(A, inverse) && crk_matrix_norm(inverse) * CRK_ROUNDING < 1e-2L;
}

long double crk_tableau_alpha(const crk_tableau *tableau, long double *weights) {
    const int stages = tableau->A.size;
    Search search = {.most = INFINITY, .alpha = -INFINITY};
    crk_vector_fill(search.weights, 1, stages);
    if (invert(&tableau->A, &search.inverse)) {
        for (int i = 0; i < stages; i++) {
            search.most = fminl(search.most, search.inverse.at[i][i]);
        }
        try_known_weights(&search, tableau);
        improve(&search);
    }
    memcpy(weights, search.weights, (size_t)stages * sizeof *weights);
    return fabsl(search.alpha) < CRK_ROUNDING ? 0 : search.alpha;
}

static void find_constants(const crk_tableau *tableau, crk_auxiliary *found) {
    const int stages = tableau->A.size;
    for (int j = 0; j < stages; j++) {
        long double column = 0;
        for (int i = 0; i < stages; i++) {
            column += fabsl(tableau->A.at[i][j]);
        }
        found->norm_1 = fmax(found->norm_1, (double)column);
    }
    crk_matrix inverse;
    if (invert(&tableau->A, &inverse)) {
        long double weights[CRK_MAX_STAGES];
        found->alpha = (double)crk_tableau_alpha(tableau, weights);
        const crk_matrix weighted = crk_matrix_weighted(&inverse, weights);
        found->inverse_norm = (double)crk_matrix_norm(&weighted);
        crk_vector_round(weights, stages, found->weights);
    }
}

crk_status crk_method_auxiliary(const crk_method *method, crk_auxiliary *auxiliary) {
    crk_auxiliary found = CRK_AUXILIARY_INIT;
    CRK_TRY(crk_method_check_answer(
        method, auxiliary, &found, CRK_SIZE_THROUGH(crk_auxiliary, weights), "CRK_AUXILIARY_INIT"));
    found = (crk_auxiliary)CRK_AUXILIARY_INIT;
    for (int i = 0; i < method->tableau.A.size; i++) {
        found.weights[i] = NAN;
    }
    if (method->form == CRK_FORM_PLAIN || method->form == CRK_FORM_COUPLED) {
        find_constants(&method->tableau, &found);
    }
    crk_sized_write(auxiliary, &found);
    return CRK_OK;
}
