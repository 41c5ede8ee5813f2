/* Dense matrices of intervals. New matrices are allocated from a budget, and are empty once it has
 * failed. */
#ifndef CRK_CERTIFY_INTERVAL_MATRIX_H
#define CRK_CERTIFY_INTERVAL_MATRIX_H

#include "certify/interval/budget.h"
#include "certify/interval/interval.h"

typedef struct crk_interval_matrix {
    crk_interval *entries;
    size_t rows;
    size_t columns;
    size_t stride; /* from row to row */
} crk_interval_matrix;

static inline crk_interval *crk_at(crk_interval_matrix a, size_t row, size_t column) {
    return &a.entries[row * a.stride + column];
}

crk_interval_matrix crk_interval_matrix_zeros(crk_budget *budget, size_t rows, size_t columns);

/* A view of some of the rows and columns. */
crk_interval_matrix crk_interval_matrix_part(crk_interval_matrix a, size_t row, size_t rows,
                                             size_t column, size_t columns);

crk_interval_matrix crk_interval_matrix_transposed(crk_budget *budget, crk_interval_matrix a);

/* Each entry as the point that `pick` gives. It must be finite. */
crk_interval_matrix crk_interval_matrix_points(crk_budget *budget, crk_interval_matrix a,
                                               double (*pick)(crk_interval));

/* a times the transpose of b. */
crk_interval_matrix crk_interval_matrix_product(crk_budget *budget, crk_interval_matrix a,
                                                crk_interval_matrix b);

bool crk_interval_matrix_is_bounded(crk_interval_matrix a);

#endif
