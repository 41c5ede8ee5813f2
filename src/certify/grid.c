#include "certify/grid.h"

crk_grid crk_grid_zeros(crk_meter *meter, size_t rows, size_t columns) {
    crk_interval *entries = crk_meter_borrow(meter, rows * columns, sizeof *entries);
    meter->work += 15 * (double)(rows * columns);
    return entries != NULL ? (crk_grid){entries, rows, columns, columns} : (crk_grid){0};
}

crk_grid crk_grid_part(crk_grid a, size_t row, size_t rows, size_t column, size_t columns) {
    return a.entries != NULL ? (crk_grid){crk_at(a, row, column), rows, columns, a.stride} : a;
}

crk_grid crk_grid_transposed(crk_meter *meter, crk_grid a) {
    const crk_grid result = crk_grid_zeros(meter, a.columns, a.rows);
    for (size_t i = 0; i < result.rows; i++) {
        for (size_t j = 0; j < result.columns; j++) {
            *crk_at(result, i, j) = *crk_at(a, j, i);
        }
    }
    return result;
}

crk_grid crk_grid_points(crk_meter *meter, crk_grid a, double (*pick)(crk_interval)) {
    const crk_grid result = crk_grid_zeros(meter, a.rows, a.columns);
    for (size_t i = 0; i < result.rows; i++) {
        for (size_t j = 0; j < result.columns; j++) {
            *crk_at(result, i, j) = crk_exactly(pick(*crk_at(a, i, j)));
        }
    }
    return result;
}

/* A row of `a` is taken as its middle and its radius, so that both products have a point factor. */
crk_grid crk_grid_product(crk_meter *meter, crk_grid a, crk_grid b) {
    double *middle = crk_meter_borrow(meter, 2 * a.columns, sizeof *middle);
    const crk_grid result = crk_grid_zeros(meter, a.rows, b.rows);
    for (size_t i = 0; i < result.rows; i++) {
        double *radius = middle + a.columns;
        bool wide = false;
        for (size_t k = 0; k < a.columns; k++) {
            middle[k] = crk_middle(*crk_at(a, i, k));
            radius[k] = crk_radius(*crk_at(a, i, k));
            wide = wide || radius[k] > 0;
        }
        for (size_t j = 0; j < result.columns; j++) {
            const crk_interval *row = crk_at(b, j, 0);
            const double error = wide ? crk_dot_size(radius, row, a.columns) : 0;
            *crk_at(result, i, j) =
                crk_plus(crk_dot(middle, row, a.columns), crk_between(-error, error));
        }
    }
    meter->work += 4 * (double)(a.rows * b.rows) * (double)(a.columns + 8);
    return result;
}

bool crk_grid_is_bounded(crk_grid a) {
    bool bounded = true;
    for (size_t i = 0; i < a.rows; i++) {
        for (size_t j = 0; j < a.columns; j++) {
            bounded = bounded && crk_is_bounded(*crk_at(a, i, j));
        }
    }
    return bounded;
}
