/* The equations of suite/models/grid.ode, with loops. k[0] is the rate of growth. */
#include "peers.h"

enum { SIDE = 32, CELLS = SIDE * SIDE };

#define COUPLING (0.1 * SIDE * SIDE)

/* Beyond the edge a cell is its own neighbour, so nothing flows there. */
static size_t before(size_t place) {
    return place > 0 ? place - 1 : place;
}

static size_t after(size_t place) {
    return place < SIDE - 1 ? place + 1 : place;
}

void grid_rates(const double *restrict k, const double *restrict x, double *restrict rates) {
    for (size_t row = 0; row < SIDE; row++) {
        const double *here = x + row * SIDE;
        const double *above = x + before(row) * SIDE;
        const double *below = x + after(row) * SIDE;
        double *result = rates + row * SIDE;
        result[0] = here[0] + here[1];
        result[SIDE - 1] = here[SIDE - 2] + here[SIDE - 1];
        for (size_t i = 1; i < SIDE - 1; i++) {
            result[i] = here[i - 1] + here[i + 1];
        }
        for (size_t i = 0; i < SIDE; i++) {
            result[i] = COUPLING * (result[i] + above[i] + below[i] - 4 * here[i]) +
                        k[0] * here[i] * (1 - here[i]);
        }
    }
}

void grid_jacobian(const double *k, const double *x, double *matrix, size_t row_stride,
                   size_t column_stride) {
    for (size_t cell = 0; cell < CELLS; cell++) {
        const size_t row = cell / SIDE;
        const size_t column = cell % SIDE;
        const size_t neighbours[] = {before(row) * SIDE + column, after(row) * SIDE + column,
                                     row * SIDE + before(column), row * SIDE + after(column)};
        double *slopes = matrix + cell * row_stride;
        slopes[cell * column_stride] = k[0] * (1 - 2 * x[cell]) - 4 * COUPLING;
        for (size_t i = 0; i < 4; i++) {
            slopes[neighbours[i] * column_stride] += COUPLING;
        }
    }
}
