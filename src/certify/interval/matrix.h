/* Dense matrices of intervals. New matrices are borrowed from a meter, and are empty once it has
 * failed. */
#ifndef CRK_CERTIFY_INTERVAL_MATRIX_H
#define CRK_CERTIFY_INTERVAL_MATRIX_H

#include "certify/interval/budget.h"
#include "certify/interval/interval.h"

typedef struct crk_grid {
    crk_interval *entries;
    size_t rows;
    size_t columns;
    size_t stride; /* from row to row */
} crk_grid;

static inline crk_interval *crk_at(crk_grid a, size_t row, size_t column) {
    return &a.entries[row * a.stride + column];
}

crk_grid crk_grid_zeros(crk_meter *meter, size_t rows, size_t columns);

/* A view of some of the rows and columns. */
crk_grid crk_grid_part(crk_grid a, size_t row, size_t rows, size_t column, size_t columns);

crk_grid crk_grid_transposed(crk_meter *meter, crk_grid a);

/* Each entry as the point that `pick` gives. It must be finite. */
crk_grid crk_grid_points(crk_meter *meter, crk_grid a, double (*pick)(crk_interval));

/* a times the transpose of b. */
crk_grid crk_grid_product(crk_meter *meter, crk_grid a, crk_grid b);

bool crk_grid_is_bounded(crk_grid a);

#endif
