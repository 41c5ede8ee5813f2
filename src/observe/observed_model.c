#include "observe/observed_model.h"

#include <float.h>
#include <stdlib.h>
#include <unistd.h>

#include "observe/weights.h"

/* A kernel counts a sample's values in an int. */
enum { MOST_DENSE_STATES = 46340 };

/* Tables, matrices and a vector lane for each member, at the least. */
enum { BYTES_PER_DENSE_ENTRY = 100 };

static crk_status check_dense_size(size_t n) {
    const double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const double most = fmin(sqrt(memory / BYTES_PER_DENSE_ENTRY), MOST_DENSE_STATES);
    if ((double)n > most) {
        return CRK_FAIL(
            CRK_ERROR_MEMORY,
            "the model has %zu states, and this machine's memory holds a dense Jacobian "
            "of %zu; only equations without vectors, in the norms 1 and inf, need none",
            n, (size_t)most);
    }
    return CRK_OK;
}

typedef struct Position {
    size_t row;
    size_t column;
} Position;

/* Of aux output k, given that of the one before. A network's Jacobian is dense, by columns. */
static Position position_of(const crk_model *model, size_t k, Position last) {
    if (model->has_vectors) {
        return (Position){k % model->state_count, k / model->state_count};
    }
    while ((size_t)model->jacobian.row_start[last.row + 1] <= k) {
        last.row++;
    }
    return (Position){last.row, (size_t)model->jacobian.columns[k]};
}

/* Makes the entries aux outputs, and sorts them into lines by counting. `starts` is all zeros, and
 * has room for one more than the layout reads. */
static void list_entries(crk_model *model, const crk_observe_options *options, long long *starts,
                         crk_entry *entries) {
    const size_t n = model->state_count;
    const bool by_rows = options->norm == CRK_NORM_INFINITY;
    const double *weights = options->weights;
    Position at = {0, 0};
    for (size_t k = 0; k < model->aux_count; k++) {
        at = position_of(model, k, at);
        model->aux[k] = model->has_vectors ? model->tangents[at.row] : model->jacobian.entries[k];
        starts[2 + (by_rows ? at.row : at.column)]++;
    }
    for (size_t line = 0; line < n; line++) {
        starts[line + 2] += starts[line + 1];
    }
    at = (Position){0, 0};
    for (size_t k = 0; k < model->aux_count; k++) {
        at = position_of(model, k, at);
        entries[starts[1 + (by_rows ? at.row : at.column)]++] =
            (crk_entry){.factor = weights != NULL ? weights[at.row] / weights[at.column] : 1,
                        .place = (int)(n + k),
                        .across = (int)(by_rows ? at.column : at.row)};
    }
}

static crk_status fill_tables(const crk_observe_options *options, crk_precision precision,
                              crk_observed_model *observed) {
    const size_t n = observed->model.state_count;
    const size_t count = observed->model.aux_count;
    long long *starts = (void *)observed->tables;
    crk_entry *entries = (void *)(starts + n + 2);
    double *root = options->weight_matrix != NULL ? (void *)(entries + count) : NULL;
    list_entries(&observed->model, options, starts, entries);
    double condition = 1;
    if (root != NULL) {
        CRK_TRY(crk_weights_factor(&observed->model, options->weight_matrix, root, root + n * n,
                                   &condition));
    }
    /* A few roundings in each entry, and then those of the sums, which are in double. */
    const double epsilon = precision == CRK_SINGLE ? FLT_EPSILON : DBL_EPSILON;
    observed->layout =
        (crk_sample_layout){.states = (long long)n,
                            .width = (long long)(n + count),
                            .sign = 1,
                            .rounding = condition * (4 * epsilon + (double)n * DBL_EPSILON),
                            .starts = starts,
                            .entries = entries,
                            .root = root,
                            .inverse = root != NULL ? root + n * n : NULL};
    return CRK_OK;
}

crk_status crk_observed_model_make(const crk_model *model, const crk_observe_options *options,
                                   crk_precision precision, crk_observed_model *observed) {
    const size_t n = model->state_count;
    *observed = (crk_observed_model){.model = *model, .euclidean = options->norm == CRK_NORM_2};
    observed->model.aux = NULL;
    observed->model.features.count = 0;
    CRK_TRY(crk_weights_check(model, options));
    if (model->has_vectors || observed->euclidean) {
        CRK_TRY(check_dense_size(n));
    }
    const size_t count = model->has_vectors ? n * n : (size_t)model->jacobian.row_start[n];
    observed->model.aux_count = count;
    observed->model.aux = calloc(count + 1, sizeof(crk_expr));
    observed->table_bytes = (n + 2) * sizeof(long long) + count * sizeof(crk_entry) +
                            (options->weight_matrix != NULL ? 2 * n * n * sizeof(double) : 0);
    observed->tables = calloc(observed->table_bytes, 1);
    if (observed->model.aux == NULL || observed->tables == NULL) {
        return CRK_FAIL_MEMORY();
    }
    return fill_tables(options, precision, observed);
}

void crk_observed_model_free(crk_observed_model *observed) {
    free(observed->model.aux);
    free(observed->tables);
}

static const void *moved(const crk_observed_model *observed, const void *table,
                         const char *tables) {
    return table != NULL ? tables + ((const char *)table - observed->tables) : NULL;
}

crk_sample_layout crk_observed_layout_at(const crk_observed_model *observed, const char *tables) {
    crk_sample_layout layout = observed->layout;
    layout.starts = moved(observed, layout.starts, tables);
    layout.entries = moved(observed, layout.entries, tables);
    layout.root = moved(observed, layout.root, tables);
    layout.inverse = moved(observed, layout.inverse, tables);
    return layout;
}
