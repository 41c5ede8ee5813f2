/* GSL and CVODE as loops over members. suite/solvers/native.py calls them, and mirrors these types.
 */
#ifndef BENCH_PEERS_H
#define BENCH_PEERS_H

#include <stddef.h>
#include <stdint.h>

typedef void rates_function(const double *k, const double *x, double *rates);
/* Fills a matrix that is zero on entry. GSL stores rows and CVODE stores columns. */
typedef void jacobian_function(const double *k, const double *x, double *matrix, size_t row_stride,
                               size_t column_stride);

typedef struct batch {
    rates_function *rates;
    jacobian_function *jacobian;
    size_t states;
    size_t band; /* the diagonals of the Jacobian on each side of the main one; 0: it is dense */
    size_t parameters;
    size_t members;
    const double *k; /* [members][parameters] */
    double *x;       /* [members][states]: the start, and then the end; NaN if the member failed */
    double end;
    double rtol;
    double atol;
    size_t step_limit;
} batch;

/* These run on one thread, with one workspace for the whole batch. They return the number of
 * accepted steps, or -1 if the method is unknown or the solver cannot be set up. */
int64_t solve_gsl(const batch *work, const char *method);
int64_t solve_cvode(const batch *work, const char *method);

const char *describe_gsl(void);
const char *describe_cvode(void);

/* The one problem that is too large for straight-line code. */
rates_function grid_rates;
jacobian_function grid_jacobian;

#endif
