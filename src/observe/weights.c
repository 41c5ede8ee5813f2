#include "observe/weights.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"

/* A matrix that solves an equation is symmetric only to that solution's accuracy. */
static const double MOST_ASYMMETRY = 1e-8;

static const char *state_name(const crk_model *model, size_t index) {
    return crk_model_name(model, CRK_STATE, index);
}

static crk_status check_diagonal(const crk_model *model, const double *weights, size_t stride) {
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < crk_model_count(model, CRK_STATE); i++) {
        const double weight = weights[i * stride];
        if (!(weight > 0 && weight < INFINITY)) {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "the weight of '%s' is %s; it must be positive and finite",
                            state_name(model, i), crk_number_show(weight).text);
        }
        least = fmin(least, weight);
        most = fmax(most, weight);
    }
    if (most / least > 1e200) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the weights range from %s to %s; their ratio must be at most 1e200",
                        crk_number_show(least).text, crk_number_show(most).text);
    }
    return CRK_OK;
}

static crk_status check_matrix(const crk_model *model, const double *matrix) {
    const size_t n = crk_model_count(model, CRK_STATE);
    CRK_TRY(check_diagonal(model, matrix, n + 1));
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i + 1; j < n; j++) {
            const double size = sqrt(matrix[i * n + i]) * sqrt(matrix[j * n + j]);
            if (!(fabs(matrix[i * n + j] - matrix[j * n + i]) <= MOST_ASYMMETRY * size)) {
                return CRK_FAIL(CRK_ERROR_INPUT,
                                "the weight matrix has %s in the row of '%s' and the column of "
                                "'%s', and %s opposite; it must be finite and symmetric",
                                crk_number_show(matrix[i * n + j]).text, state_name(model, i),
                                state_name(model, j), crk_number_show(matrix[j * n + i]).text);
            }
        }
    }
    return CRK_OK;
}

crk_status crk_weights_check(const crk_model *model, const crk_observe_options *options) {
    if ((unsigned)options->norm > CRK_NORM_INFINITY) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%d is not a crk_norm", (int)options->norm);
    }
    if (options->weight_matrix == NULL) {
        return options->weights != NULL ? check_diagonal(model, options->weights, 1) : CRK_OK;
    }
    if (options->weights != NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "there are both `weights` and a `weight_matrix`; set one");
    }
    if (options->norm != CRK_NORM_2) {
        return CRK_FAIL(CRK_ERROR_INPUT, "a weight matrix is for the 2-norm only; give the norms 1 "
                                         "and inf one weight for each state");
    }
    return check_matrix(model, options->weight_matrix);
}

/* The largest row sum of |R| |R^-1|, which is Skeel's condition number of R^-1. */
static crk_status find_condition(size_t n, const double *root, const double *inverse,
                                 double *condition) {
    double *sums = calloc(n + 1, sizeof *sums);
    if (sums == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *condition = 1;
    for (size_t i = n; i-- > 0;) {
        double row = 0;
        for (size_t j = i; j < n; j++) {
            sums[i] += fabs(inverse[j * n + i]);
        }
        for (size_t j = i; j < n; j++) {
            row += fabs(root[j * n + i]) * sums[j];
        }
        *condition = fmax(*condition, row);
    }
    free(sums);
    return CRK_OK;
}

crk_status crk_weights_factor(const crk_model *model, const double *matrix, double *root,
                              double *inverse, double *condition) {
    const size_t n = crk_model_count(model, CRK_STATE);
    const lapack_int order = (lapack_int)n;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i <= j; i++) {
            root[j * n + i] = matrix[i * n + j] / 2 + matrix[j * n + i] / 2;
        }
    }
    lapack_int failed = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', order, root, order);
    if (failed == 0) {
        memcpy(inverse, root, n * n * sizeof *root);
        failed = LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', order, inverse, order);
    }
    if (failed != 0) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the weight matrix is not positive definite, as its rows and columns up to "
                        "that of '%s' show; it must be, to give a norm",
                        state_name(model, (size_t)failed - 1));
    }
    return find_condition(n, root, inverse, condition);
}
