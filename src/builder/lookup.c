#include "builder/lookup.h"

#include "base/number.h"
#include "base/spacing.h"
#include "model/limits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

crk_status crk_add_lookup(crk_model_builder *builder, crk_word name, crk_table_kind kind,
                          crk_lookup **table) {
    crk_model *model = builder->model;
    const crk_lookup empty = {.kind = kind, .knots = (int32_t)model->series.count};
    CRK_TRY(CRK_PUSH(model->lookups, empty));
    *table = &model->lookups.items[model->lookups.count - 1];
    (*table)->name = strndup(name.text, (size_t)name.length);
    return (*table)->name != NULL ? CRK_OK : CRK_FAIL_MEMORY();
}

crk_status crk_add_series(crk_model_builder *builder, int32_t count, double **values) {
    crk_model *model = builder->model;
    const crk_series series = {.count = count, .values = calloc((size_t)count, sizeof(double))};
    const crk_status status =
        series.values != NULL ? CRK_PUSH(model->series, series) : CRK_FAIL_MEMORY();
    if (status != CRK_OK) {
        free(series.values);
        return status;
    }
    builder->nodes.series = model->series.items;
    *values = series.values;
    return CRK_OK;
}

crk_status crk_count_points(crk_model_builder *builder, double points) {
    if ((double)builder->points + points > CRK_MAX_POINTS) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "with %s more, the tables and measured inputs exceed the limit of %d points",
            crk_number_show(points).text, CRK_MAX_POINTS);
    }
    builder->points += (int64_t)points;
    return CRK_OK;
}

crk_status crk_add_grid(crk_model_builder *builder, const crk_lookup *table, int32_t lead,
                        double **knots) {
    CRK_TRY(crk_add_series(builder, lead + table->points, knots));
    double *grid = *knots + lead;
    for (size_t i = 0; i < (size_t)table->points; i++) {
        grid[i] =
            crk_spacing_point(CRK_LINEAR, table->low, table->high, i, (size_t)table->points - 1);
        if (i > 0 && !(grid[i] > grid[i - 1] && isfinite(grid[i] - table->low))) {
            return CRK_FAIL(CRK_ERROR_INPUT, "double precision cannot hold %d points from %s to %s",
                            table->points, crk_number_show(table->low).text,
                            crk_number_show(table->high).text);
        }
    }
    return CRK_OK;
}

typedef struct row_name {
    char text[32];
} row_name;

static row_name name_row(const crk_selection *data, size_t row) {
    row_name name;
    (void)snprintf(name.text, sizeof name.text, data->lines != NULL ? "line %zu" : "row %zu",
                   data->lines != NULL ? data->lines[row] : row + 1);
    return name;
}

static crk_status check_row(const char *path, const crk_selection *data, size_t row) {
    const double *cells = &data->values[2 * row];
    for (int i = 0; i < 2; i++) {
        if (!isfinite(cells[i])) {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "%s: the %s in %s is %s; give a finite number, or remove the row", path,
                            i == 0 ? "time" : "value", name_row(data, row).text,
                            crk_number_show(cells[i]).text);
        }
    }
    if (row > 0 && cells[0] == cells[-2]) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the time %s is in both %s and %s; keep one value for each time", path,
                        crk_number_show(cells[0]).text, name_row(data, row - 1).text,
                        name_row(data, row).text);
    }
    if (row > 0 && cells[0] < cells[-2]) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the time %s in %s comes after the time %s; sort the rows by time",
                        path, crk_number_show(cells[0]).text, name_row(data, row).text,
                        crk_number_show(cells[-2]).text);
    }
    return CRK_OK;
}

static crk_status check_data(const char *path, const crk_selection *data) {
    if (data->rows < 2) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s has one row, but a measured input needs at least 2",
                        path);
    }
    for (size_t row = 0; row < data->rows; row++) {
        CRK_TRY(check_row(path, data, row));
    }
    return CRK_OK;
}

crk_status crk_add_measured(crk_model_builder *builder, const char *path, const crk_selection *data,
                            crk_lookup *table) {
    double *series[3] = {NULL};
    CRK_TRY(check_data(path, data));
    CRK_TRY(crk_count_points(builder, (double)data->rows));
    table->points = (int32_t)data->rows;
    table->terms = table->kind == CRK_TABLE_HELD ? 1 : 2;
    table->low = data->values[0];
    table->high = data->values[2 * data->rows - 2];
    for (int32_t i = 0; i <= table->terms; i++) {
        CRK_TRY(crk_add_series(builder, table->points, &series[i]));
    }
    for (size_t row = 0; row < data->rows; row++) {
        const double *cells = &data->values[2 * row];
        series[0][row] = cells[0];
        series[1][row] = cells[1];
        if (series[2] != NULL && row + 1 < data->rows) {
            series[2][row] = (cells[3] - cells[1]) / (cells[2] - cells[0]);
        }
    }
    return CRK_OK;
}

crk_status crk_finish_pieces(crk_model_builder *builder, const char *path,
                             const crk_lookup *table) {
    crk_series *knots = &builder->model->series.items[table->knots];
    for (int32_t term = 1; term <= table->terms; term++) {
        for (int32_t i = 0; i < knots->count; i++) {
            if (!isfinite(knots[term].values[i])) {
                return CRK_FAIL(CRK_ERROR_INPUT,
                                "%s: after %s the values are too steep for double precision", path,
                                crk_number_show(knots->values[i]).text);
            }
        }
    }
    knots->continuous = table->kind != CRK_TABLE_STEPS && table->kind != CRK_TABLE_HELD;
    return CRK_OK;
}

static crk_expr from_pieces(crk_builder *builder, const crk_lookup *table, crk_expr x) {
    const crk_expr piece =
        crk_make_subtract(builder, crk_make_find(builder, table->knots, x), CRK_ONE);
    crk_expr value = crk_make_entry(builder, table->knots + table->terms, piece);
    for (int32_t term = table->terms - 1; term > 0; term--) {
        const crk_expr offset =
            crk_make_subtract(builder, x, crk_make_entry(builder, table->knots, piece));
        const crk_expr rise = crk_make_multiply(builder, offset, value);
        value = crk_make_add(builder, crk_make_entry(builder, table->knots + term, piece), rise);
    }
    return value;
}

/* `value` where there are data, and NaN elsewhere. */
static crk_expr within_data(crk_builder *builder, const crk_lookup *table, crk_expr x,
                            crk_expr value) {
    const crk_expr none = crk_make_constant(builder, NAN);
    const crk_expr low = crk_make_constant(builder, table->low - crk_lookup_slack(table));
    const crk_expr high = crk_make_constant(builder, table->high + crk_lookup_slack(table));
    value = crk_make_if(builder, crk_make_compare(builder, CRK_OP_LESS, x, low), none, value);
    return crk_make_if(builder, crk_make_compare(builder, CRK_OP_LESS, high, x), none, value);
}

crk_expr crk_apply_lookup(crk_model_builder *builder, int32_t index, crk_expr x) {
    crk_lookup *table = &builder->model->lookups.items[index];
    const crk_expr value = from_pieces(&builder->nodes, table, x);
    if (!crk_is_measured(table->kind)) {
        return value;
    }
    if (crk_node_of(&builder->nodes, x).op == CRK_OP_TIME) {
        table->limits_span = true;
        return value;
    }
    return within_data(&builder->nodes, table, x, value);
}
