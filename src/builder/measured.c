#include "builder/measured.h"

#include "base/number.h"

#include <stdio.h>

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
