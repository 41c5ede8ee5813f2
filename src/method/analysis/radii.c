/* Times det(I - XA), each of R and u is of degree 1 in every entry of X. So the conditions hold in
 * a box of X if they do at its corners, and the sum of u is least at a corner. */
#include "method/analysis/radii.h"

#include <string.h>

#include "method/tableau/polynomial.h"

/* The rows of A, of the extension at the nodes and of b, each with a 1 appended. Once every stage
 * is eliminated, a row of weights holds its u and R. */
typedef struct Bordered {
    int stages;
    int rows;
    long double determinant;
    long double at[2 * CRK_MAX_STAGES + 1][CRK_MAX_STAGES + 1];
} Bordered;

static void append(Bordered *matrix, const long double *row) {
    memcpy(matrix->at[matrix->rows], row, (size_t)matrix->stages * sizeof *row);
    matrix->at[matrix->rows++][matrix->stages] = 1;
}

static Bordered border(const crk_method *method) {
    const crk_tableau *tableau = &method->tableau;
    const crk_matrix at_nodes = crk_extension_at_nodes(&method->extension, tableau);
    Bordered matrix = {.stages = tableau->A.size, .determinant = 1};
    for (int i = 0; i < matrix.stages; i++) {
        append(&matrix, tableau->A.at[i]);
    }
    for (int i = 0; i < matrix.stages && method->form == CRK_FORM_SPLIT; i++) {
        append(&matrix, at_nodes.at[i]);
    }
    append(&matrix, tableau->b);
    return matrix;
}

/* Gives stage k the entry -r of X, by the formula of Sherman and Morrison. The rows up to k are not
 * needed again. */
static void eliminate(const Bordered *from, int k, long double r, Bordered *to) {
    /* NOLINTNEXTLINE(clang-analyzer-core.*): there are more rows than stages, so row k is set */
    const long double pivot = 1 + r * from->at[k][k];
    to->stages = from->stages;
    to->rows = from->rows;
    to->determinant = from->determinant * pivot;
    for (int i = k + 1; i < from->rows; i++) {
        const long double share = from->at[i][k] / pivot;
        for (int j = 0; j <= from->stages; j++) {
            const long double entry = from->at[i][j] - r * share * from->at[k][j];
            to->at[i][j] = fabsl(entry) <= CRK_ROUNDING * fabsl(from->at[i][j]) ? 0 : entry;
        }
        to->at[i][k] = share;
    }
}

static long double gain_at_corner(const Bordered *matrix, long double far) {
    /* Near 0 a failure can be of a high order in h, and far out R tends to 0 by cancellation. */
    const long double slack = far > 1 ? CRK_ROUNDING : 0;
    for (int i = matrix->stages; i < matrix->rows; i++) {
        for (int j = 0; j <= matrix->stages; j++) {
            if (!(matrix->at[i][j] >= -slack)) {
                return NAN;
            }
        }
    }
    long double sum = 0;
    for (int j = 0; j < matrix->stages; j++) {
        sum += matrix->at[matrix->rows - 1][j];
    }
    return matrix->determinant > 0 ? sum : NAN;
}

static long double least_gain(const Bordered *matrix, int stage, long double near,
                              long double far) {
    if (stage == matrix->stages) {
        return gain_at_corner(matrix, far);
    }
    long double least = INFINITY;
    for (int side = 0; side < (near == far ? 1 : 2) && !isnan(least); side++) {
        Bordered next;
        eliminate(matrix, stage, side == 0 ? far : near, &next);
        const long double gain = least_gain(&next, stage + 1, near, far);
        least = gain >= least ? least : gain;
    }
    return least;
}

long double crk_radius_least_gain(const crk_method *method, long double near, long double far) {
    const Bordered matrix = border(method);
    return least_gain(&matrix, 0, near, far);
}

static bool holds_at(const void *matrix, long double r) {
    return !isnan(least_gain(matrix, 0, r, r));
}

static bool holds_up_to(const void *matrix, long double r) {
    return !isnan(least_gain(matrix, 0, 0, r));
}

/* Goes out by the factor `stride` to the first failure. */
static long double find_radius(crk_predicate *holds, const crk_method *method, long double stride) {
    enum { HALVINGS = 42 };
    const long double places = 1e10L;
    const Bordered matrix = border(method);
    long double good = 0;
    long double next = 1e-5L;
    while (holds(&matrix, next)) {
        if (next == CRK_FARTHEST) {
            return INFINITY;
        }
        good = next;
        next = fminl(next * stride, CRK_FARTHEST);
    }
    return good == 0 ? 0
                     : roundl(crk_bisect(holds, &matrix, good, next, HALVINGS) * places) / places;
}

long double crk_radius_af(const crk_method *method) {
    return find_radius(holds_at, method, 1.01L);
}

/* Each box holds the smaller ones, so long strides miss nothing. */
long double crk_radius_anf(const crk_method *method) {
    return find_radius(holds_up_to, method, 10);
}
