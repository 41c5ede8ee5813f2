#include "method/tableau/matrix.h"

#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

typedef long double complex number;

crk_matrix crk_matrix_product(const crk_matrix *a, const crk_matrix *b) {
    crk_matrix product = {.size = a->size};
    for (int i = 0; i < a->size; i++) {
        for (int j = 0; j < a->size; j++) {
            for (int k = 0; k < a->size; k++) {
                product.at[i][j] += a->at[i][k] * b->at[k][j];
            }
        }
    }
    return product;
}

void crk_matrix_apply(const crk_matrix *matrix, const long double *vector, long double *product) {
    for (int i = 0; i < matrix->size; i++) {
        product[i] = crk_vector_dot(matrix->at[i], vector, matrix->size);
    }
}

long double crk_vector_dot(const long double *a, const long double *b, int size) {
    long double sum = 0;
    for (int i = 0; i < size; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

void crk_vector_round(const long double *vector, int size, double *rounded) {
    for (int i = 0; i < size; i++) {
        rounded[i] = (double)vector[i];
    }
}

void crk_vector_fill(long double *vector, long double value, int size) {
    for (int i = 0; i < size; i++) {
        vector[i] = value;
    }
}

static void swap_rows(crk_matrix *matrix, int a, int b) {
    for (int j = 0; j < matrix->size; j++) {
        const long double held = matrix->at[a][j];
        matrix->at[a][j] = matrix->at[b][j];
        matrix->at[b][j] = held;
    }
}

/* Gauss-Jordan elimination with partial pivoting. */
bool crk_matrix_invert(const crk_matrix *matrix, crk_matrix *inverse) {
    const int size = matrix->size;
    crk_matrix left = *matrix;
    *inverse = (crk_matrix){.size = size};
    for (int i = 0; i < size; i++) {
        inverse->at[i][i] = 1;
    }
    for (int k = 0; k < size; k++) {
        int best = k;
        for (int i = k + 1; i < size; i++) {
            best = fabsl(left.at[i][k]) > fabsl(left.at[best][k]) ? i : best;
        }
        swap_rows(&left, k, best);
        swap_rows(inverse, k, best);
        const long double pivot = left.at[k][k];
        if (pivot == 0) {
            return false;
        }
        for (int j = 0; j < size; j++) {
            left.at[k][j] /= pivot;
            inverse->at[k][j] /= pivot;
        }
        for (int i = 0; i < size; i++) {
            const long double factor = i == k ? 0 : left.at[i][k];
            for (int j = 0; j < size; j++) {
                left.at[i][j] -= factor * left.at[k][j];
                inverse->at[i][j] -= factor * inverse->at[k][j];
            }
        }
    }
    return true;
}

/* det(zI - M) and the last column of adj(zI - M) as polynomials in z, highest power first. At an
 * eigenvalue that column is an eigenvector. */
typedef struct Resolvent {
    int size;
    long double determinant[CRK_MAX_STAGES + 1];
    long double column[CRK_MAX_STAGES][CRK_MAX_STAGES];
} Resolvent;

/* The Faddeev-LeVerrier recurrence. */
static Resolvent resolvent_of(const crk_matrix *matrix) {
    const int size = matrix->size;
    Resolvent resolvent = {.size = size, .determinant = {1}};
    crk_matrix term = {.size = size};
    for (int k = 0; k < size; k++) {
        for (int i = 0; i < size; i++) {
            term.at[i][i] += resolvent.determinant[k];
            resolvent.column[i][k] = term.at[i][size - 1];
        }
        term = crk_matrix_product(matrix, &term);
        for (int i = 0; i < size; i++) {
            resolvent.determinant[k + 1] -= term.at[i][i] / (k + 1);
        }
    }
    return resolvent;
}

static number polynomial_at(const long double *coefficients, int count, number z) {
    number sum = 0;
    for (int k = 0; k < count; k++) {
        sum = sum * z + coefficients[k];
    }
    return sum;
}

/* The Durand-Kerner iteration, from starting points that have no symmetry. */
static void find_roots(const Resolvent *resolvent, number *roots) {
    enum { SWEEPS = 200 };
    const int size = resolvent->size;
    for (int i = 0; i < size; i++) {
        roots[i] = (i == 0 ? 1 : roots[i - 1]) * (0.6L + 1.1L * I);
    }
    bool moving = true;
    for (int sweep = 0; sweep < SWEEPS && moving; sweep++) {
        moving = false;
        for (int i = 0; i < size; i++) {
            number others = 1;
            for (int j = 0; j < size; j++) {
                others *= j == i ? 1 : roots[i] - roots[j];
            }
            const number move = polynomial_at(resolvent->determinant, size + 1, roots[i]) / others;
            roots[i] -= move;
            moving = moving || cabsl(move) > DBL_EPSILON * cabsl(roots[i]);
        }
    }
}

static bool is_real(number z) {
    return fabsl(cimagl(z)) <= 1e-9L * cabsl(z);
}

static int compare_roots(const void *a, const void *b) {
    const number x = *(const number *)a;
    const number y = *(const number *)b;
    if (is_real(x) != is_real(y)) {
        return is_real(x) ? -1 : 1;
    }
    return (creall(x) > creall(y)) - (creall(x) < creall(y));
}

int crk_matrix_diagonalise(const crk_matrix *matrix, long double *eigenvalues, crk_matrix *basis) {
    const int size = matrix->size;
    const Resolvent resolvent = resolvent_of(matrix);
    number roots[CRK_MAX_STAGES];
    find_roots(&resolvent, roots);
    qsort(roots, (size_t)size, sizeof *roots, compare_roots);

    *basis = (crk_matrix){.size = size};
    int reals = 0;
    for (int k = 0; k < size; k += is_real(roots[k]) ? 1 : 2) {
        const bool real = is_real(roots[k]);
        const number root = creall(roots[k]) - (real ? 0 : fabsl(cimagl(roots[k]))) * I;
        const number last = polynomial_at(resolvent.column[size - 1], size, root);
        for (int i = 0; i < size; i++) {
            const number entry =
                i == size - 1 ? 1 : polynomial_at(resolvent.column[i], size, root) / last;
            basis->at[i][k] = creall(entry);
            if (!real) {
                basis->at[i][k + 1] = cimagl(entry);
            }
        }
        eigenvalues[k] = creall(root);
        if (real) {
            reals++;
        } else {
            eigenvalues[k + 1] = -cimagl(root);
        }
    }
    return reals;
}

static bool is_positive_definite(crk_matrix matrix, long double shift) {
    for (int k = 0; k < matrix.size; k++) {
        const long double pivot = matrix.at[k][k] - shift;
        if (!(pivot > 0)) {
            return false;
        }
        for (int i = k + 1; i < matrix.size; i++) {
            for (int j = k + 1; j < matrix.size; j++) {
                matrix.at[i][j] -= matrix.at[i][k] * matrix.at[k][j] / pivot;
            }
        }
    }
    return true;
}

/* Bisection, which a repeated eigenvalue does not slow. */
long double crk_matrix_least_eigenvalue(const crk_matrix *matrix) {
    long double high = 0;
    for (int i = 0; i < matrix->size; i++) {
        for (int j = 0; j < matrix->size; j++) {
            high += fabsl(matrix->at[i][j]);
        }
    }
    long double low = -high;
    for (int halving = 0; halving < 80; halving++) {
        const long double middle = (low + high) / 2;
        *(is_positive_definite(*matrix, middle) ? &low : &high) = middle;
    }
    return low;
}

long double crk_matrix_norm(const crk_matrix *matrix) {
    crk_matrix minus_square = {.size = matrix->size};
    for (int i = 0; i < matrix->size; i++) {
        for (int j = 0; j < matrix->size; j++) {
            minus_square.at[i][j] = -crk_vector_dot(matrix->at[i], matrix->at[j], matrix->size);
        }
    }
    return sqrtl(-crk_matrix_least_eigenvalue(&minus_square));
}

crk_matrix crk_matrix_weighted(const crk_matrix *matrix, const long double *weights) {
    crk_matrix weighted = {.size = matrix->size};
    for (int i = 0; i < matrix->size; i++) {
        for (int j = 0; j < matrix->size; j++) {
            weighted.at[i][j] = matrix->at[i][j] * sqrtl(weights[i] / weights[j]);
        }
    }
    return weighted;
}
