/* The table of observed rates. */
#include <stdlib.h>
#include <string.h>

#include "base/atomic_file.h"
#include "base/error.h"
#include "base/number.h"
#include "base/sized.h"
#include "base/slice.h"
#include "base/text.h"
#include "contrakt/certify.h"
#include "contrakt/writer.h"
#include "results/csv_text.h"

#define FIXED_COLUMNS "rate,lipschitz,t,contracting,status"

enum { BATCH = 512 };

struct crk_rate_table {
    const crk_members *members;
    crk_output *output;
    crk_text text;  /* not yet written */
    double *inputs; /* [varying inputs][BATCH] */
    size_t written; /* members */
    bool closed;    /* by a commit or a failed write */
};

static void add_name(crk_rate_table *table, const crk_model *model, const char *name) {
    const char *fixed =
        crk_members_have_ids(table->members) ? "member,id," FIXED_COLUMNS : "member," FIXED_COLUMNS;
    crk_csv_add_name(&table->text, model, fixed, name);
}

static crk_status begin(crk_rate_table *table, const char *path, const crk_model *model) {
    const char *dot = strrchr(path, '.');
    if (dot == NULL || !crk_slice_spells(crk_slice_of(dot), crk_slice_of(".csv"))) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: the name of a table of rates must end in .csv", path);
    }
    const size_t inputs = crk_members_input_count(table->members);
    table->inputs = calloc(inputs * BATCH + 1, sizeof *table->inputs);
    if (table->inputs == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_text_add(&table->text, crk_members_have_ids(table->members) ? "member,id," : "member,");
    for (size_t k = 0; k < inputs; k++) {
        add_name(table, model, crk_members_input_name(table->members, k));
    }
    crk_text_add(&table->text, FIXED_COLUMNS "\n");
    CRK_TRY(crk_text_status(&table->text));
    const double least = (double)crk_members_count(table->members) * (double)(2 * inputs + 14);
    return crk_output_open(path, least, &table->output);
}

crk_status crk_rate_table_open(const char *path, const crk_model *model, const crk_members *members,
                               crk_rate_table **table) {
    if (table != NULL) {
        *table = NULL;
    }
    if (path == NULL || model == NULL || members == NULL || table == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: an argument is NULL", __func__);
    }
    crk_rate_table *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    made->members = members;
    const crk_status status = begin(made, path, model);
    if (status != CRK_OK) {
        crk_rate_table_free(made);
        return status;
    }
    *table = made;
    return CRK_OK;
}

static void add_number(crk_text *text, double value) {
    char cell[CRK_NUMBER_BYTES];
    const size_t length = crk_number_format(value, cell);
    cell[length] = ',';
    crk_text_append(text, cell, length + 1);
}

/* The member's inputs are `stride` apart. */
static crk_status add_row(crk_rate_table *table, const crk_observations *chunk, size_t row,
                          const double *inputs, size_t stride) {
    crk_text *text = &table->text;
    crk_text_format(text, "%zu,", chunk->first + row);
    if (crk_members_have_ids(table->members)) {
        char id[CRK_ID_BYTES];
        char cell[CRK_CELL_BYTES(CRK_ID_BYTES)];
        CRK_TRY(crk_members_id(table->members, chunk->first + row, id));
        crk_text_append(text, cell, crk_csv_cell(id, cell));
        crk_text_add(text, ",");
    }
    for (size_t k = 0; k < crk_members_input_count(table->members); k++) {
        add_number(text, inputs[k * stride]);
    }
    add_number(text, 0 - chunk->log_norms[row]);
    add_number(text, chunk->norms[row]);
    add_number(text, chunk->worst_times[row]);
    const crk_outcome outcome = (crk_outcome)chunk->outcomes[row];
    const bool contracts = chunk->log_norms[row] < 0 && !crk_outcome_failed(outcome);
    crk_text_format(text, "%d,%s\n", contracts, crk_outcome_name(outcome));
    return CRK_OK;
}

static crk_status write_rows(crk_rate_table *table, const crk_observations *chunk) {
    for (size_t first = 0; first < chunk->count; first += BATCH) {
        const size_t count = chunk->count - first < BATCH ? chunk->count - first : BATCH;
        CRK_TRY(crk_members_values(table->members, chunk->first + first, count, table->inputs));
        for (size_t k = 0; k < count; k++) {
            CRK_TRY(add_row(table, chunk, first + k, table->inputs + k, count));
        }
        CRK_TRY(crk_text_status(&table->text));
        CRK_TRY(crk_output_write(table->output, table->text.bytes, table->text.length));
        crk_text_free(&table->text);
    }
    return CRK_OK;
}

crk_status crk_rate_table_write(crk_rate_table *table, const crk_observations *chunk) {
    if (chunk == NULL || chunk->size < CRK_SIZE_THROUGH(crk_observations, reached)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: the chunk is NULL, or its size is not set", __func__);
    }
    if (table == NULL || table->closed || chunk->first != table->written) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the table is NULL or closed, or the chunk is not the next", __func__);
    }
    const crk_status status = write_rows(table, chunk);
    table->closed = status != CRK_OK;
    table->written += chunk->count;
    return status;
}

crk_status crk_rate_table_commit(crk_rate_table *table) {
    if (table == NULL || table->closed || table->written != crk_members_count(table->members)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: the table is NULL or closed, or members are missing",
                        __func__);
    }
    table->closed = true;
    return crk_output_commit(table->output);
}

void crk_rate_table_free(crk_rate_table *table) {
    if (table != NULL) {
        crk_output_free(table->output);
        crk_text_free(&table->text);
        free(table->inputs);
        free(table);
    }
}
