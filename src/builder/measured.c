/* Measured inputs: two columns of a CSV or .npy file. */
#include "formats/xpp/tables.h"

#include "base/number.h"
#include "table/selection.h"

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

static crk_status check_data(const char *path, const crk_table_syntax *written,
                             const crk_selection *data) {
    if (!written->chosen && data->width != 2) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s has %zu columns; say which are the times and the values, as in "
                        "%s(\"FILE\", \"time\", \"flow\") or with their numbers from 0",
                        path, data->width,
                        written->kind == CRK_TABLE_HELD ? "held" : "interpolated");
    }
    if (data->rows < 2) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s has one row, but a measured input needs at least 2",
                        path);
    }
    for (size_t row = 0; row < data->rows; row++) {
        CRK_TRY(check_row(path, data, row));
    }
    return CRK_OK;
}

static crk_status add_pieces(crk_lowering *lowering, const crk_selection *data, crk_lookup *table) {
    double *series[3] = {NULL};
    CRK_TRY(crk_lower_count_points(lowering, (double)data->rows));
    table->points = (int32_t)data->rows;
    table->terms = table->kind == CRK_TABLE_HELD ? 1 : 2;
    table->low = data->values[0];
    table->high = data->values[2 * data->rows - 2];
    for (int32_t i = 0; i <= table->terms; i++) {
        CRK_TRY(crk_lower_add_series(lowering, table->points, &series[i]));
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

crk_status crk_measured_read(crk_lowering *lowering, const char *path,
                             const crk_table_syntax *written, crk_lookup *table) {
    char names[2][CRK_MAX_NAME_BYTES + 1];
    crk_pick picks[2];
    for (int i = 0; i < 2; i++) {
        const crk_column_choice column = written->columns[i];
        picks[i] = (crk_pick){.position = (size_t)column.position};
        if (column.name.text != NULL) {
            (void)snprintf(names[i], sizeof names[i], "%.*s", CRK_WORD(column.name));
            picks[i].name = names[i];
        }
    }
    crk_selection data = {0};
    crk_status status = crk_selection_read(path, CRK_MAX_TABLE_BYTES, picks, 2, &data);
    if (status == CRK_OK) {
        status = check_data(path, written, &data);
    }
    if (status == CRK_OK) {
        status = add_pieces(lowering, &data, table);
    }
    crk_selection_free(&data);
    return status;
}

crk_status crk_model_check_span(const crk_model *model, double t0, double t1) {
    for (size_t i = 0; i < model->lookups.count; i++) {
        const crk_lookup *input = &model->lookups.items[i];
        const double slack = crk_lookup_slack(input);
        if (input->limits_span &&
            (fmin(t0, t1) < input->low - slack || fmax(t0, t1) > input->high + slack)) {
            return CRK_FAIL(
                CRK_ERROR_INPUT,
                "the run goes from %s to %s, but '%s' is measured only from %s to %s; "
                "shorten the run, or write %s(max(%s,min(t,%s))) to keep its end values",
                crk_number_show(t0).text, crk_number_show(t1).text, input->name,
                crk_number_show(input->low).text, crk_number_show(input->high).text, input->name,
                crk_number_show(input->low).text, crk_number_show(input->high).text);
        }
    }
    return CRK_OK;
}
