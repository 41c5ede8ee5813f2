/* Matrices the size of a tableau, in extended precision so that what is derived from them is right
 * to the last bit of a double. */
#ifndef CRK_METHOD_TABLEAU_MATRIX_H
#define CRK_METHOD_TABLEAU_MATRIX_H

#include <stdbool.h>

enum { CRK_MAX_STAGES = 16 };

typedef struct crk_matrix {
    int size;
    long double at[CRK_MAX_STAGES][CRK_MAX_STAGES];
} crk_matrix;

crk_matrix crk_matrix_product(const crk_matrix *a, const crk_matrix *b);

/* `product` must not be `vector`. */
void crk_matrix_apply(const crk_matrix *matrix, const long double *vector, long double *product);

long double crk_vector_dot(const long double *a, const long double *b, int size);
void crk_vector_round(const long double *vector, int size, double *rounded);
void crk_vector_fill(long double *vector, long double value, int size);

/* False if the matrix is singular. */
bool crk_matrix_invert(const crk_matrix *matrix, crk_matrix *inverse);

/* Brings a matrix with distinct eigenvalues to the real block-diagonal form T^-1 M T. `eigenvalues`
 * gets the real ones in ascending order, then a and b > 0 for each block [a -b; b a]. The last row
 * of T is ones and zeros. Gives the number of real eigenvalues. */
int crk_matrix_diagonalise(const crk_matrix *matrix, long double *eigenvalues, crk_matrix *basis);

/* The least eigenvalue of a symmetric matrix. */
long double crk_matrix_least_eigenvalue(const crk_matrix *matrix);

/* The largest singular value, never too small. */
long double crk_matrix_norm(const crk_matrix *matrix);

/* D^(1/2) M D^(-1/2) for the diagonal D of these weights: M in the norm that they weight. */
crk_matrix crk_matrix_weighted(const crk_matrix *matrix, const long double *weights);

#endif
