/* The rows of a CSV file. */
#include "table/csv.h"

#include <stdlib.h>
#include <string.h>

#include "table/cell.h"
#include "table/csv_header.h"
#include "table/index.h"
#include "table/numbered_header.h"
#include "table/statistics.h"

/* The first number with some decimal mark. */
typedef struct witness {
    crk_position position; /* line 0 if there is none */
    size_t column;
    crk_excerpt shown;
} witness;

typedef struct reader {
    crk_lines lines;
    crk_record record;
    crk_columns *columns;
    crk_table *table;
    bool has_row_names; /* for which the header has no cell */
    bool wants_ids;     /* an index may yet give them */
    double *values;     /* [table->columns]: of one row */
    crk_text id;
    crk_statistic_rows statistics;
    crk_numbered_header numbered;
    size_t marked_rows; /* those that are CRK_COMMENT_OR_ID */
    size_t first_marked_line;
    size_t numbered_rows; /* those whose first number is their own, from 1 */
    witness first_point;
    witness first_comma;
    bool mark_is_certain; /* some mark cannot separate thousands */
} reader;

static crk_slice cell_of(const reader *csv, size_t column) {
    return crk_record_get(&csv->record, column);
}

static size_t start_of(const reader *csv, size_t column) {
    return csv->record.cells[column].start;
}

/* `fault` is the rest of a sentence about the cell. */
static crk_status refuse(const reader *csv, size_t column, const char *fault) {
    const crk_slice text = cell_of(csv, column);
    const crk_heading heading = crk_columns_show(csv->columns, column);
    if (text.length == 0) {
        return CRK_FAIL_IN(&csv->record, start_of(csv, column),
                           "the cell in column %s is empty; fill it in or remove the row",
                           heading.text);
    }
    return CRK_FAIL_IN(&csv->record, start_of(csv, column), "'%s' in column %s %s",
                       crk_slice_show(text).text, heading.text, fault);
}

static crk_status read_number(reader *csv, size_t column, double *value) {
    crk_cell cell;
    const char *fault = crk_cell_read(cell_of(csv, column), &cell);
    if (fault != NULL) {
        const bool may_be_header = csv->columns->given && csv->table->rows == 0 &&
                                   csv->columns->binder->knows(csv->columns, cell_of(csv, column));
        return refuse(csv, column,
                      may_be_header
                          ? "is not a number; --columns is for a file without a header row"
                          : fault);
    }
    *value = cell.value;
    witness *first = cell.mark == '.' ? &csv->first_point : &csv->first_comma;
    if (cell.mark != 0 && first->position.line == 0) {
        *first = (witness){crk_record_position(&csv->record, start_of(csv, column)), column,
                           crk_slice_show(cell_of(csv, column))};
    }
    csv->mark_is_certain = csv->mark_is_certain || (cell.mark != 0 && !cell.may_group);
    return CRK_OK;
}

/* Text in another code page, read as Windows-1252, comes out as symbols or as runs of accented
 * letters. In UTF-8, those letters begin with the byte C3. */
static bool looks_western(crk_slice text) {
    static const char others[] = "\u00a0°µ²–—‘’“”€ŠšŽžŒœ";
    size_t run = 0;
    for (size_t i = 0; i < text.length;) {
        const unsigned char lead = (unsigned char)text.start[i];
        const size_t length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
        run = lead < 0x80 ? 0 : run + 1;
        if (run > 2 || (run > 0 && lead != 0xc3 &&
                        memmem(others, sizeof others, text.start + i, length) == NULL)) {
            return false;
        }
        i += length;
    }
    return true;
}

static void note_label(reader *csv, size_t column, bool is_id) {
    crk_statistics_note(&csv->statistics, cell_of(csv, column), is_id, csv->table->rows,
                        crk_record_position(&csv->record, start_of(csv, column)));
}

static crk_status read_id(reader *csv, size_t column) {
    crk_slice id = cell_of(csv, column);
    if (csv->record.cells[column].quoted && crk_slice_has(id, "\"")) {
        csv->id.length = 0;
        for (size_t i = 0; i < id.length; i += id.start[i] == '"' ? 2 : 1) {
            crk_text_append(&csv->id, id.start + i, 1);
        }
        CRK_TRY(crk_text_status(&csv->id));
        id = (crk_slice){csv->id.bytes, csv->id.length};
    }
    const char *fault = crk_id_fault(id);
    if (csv->record.guessed && !looks_western(id)) {
        fault = "is not UTF-8, and does not look like Windows-1252; save the file as UTF-8, or "
                "name its code page, as in --encoding cp1251";
    }
    if (id.length == 0 || fault != NULL) {
        return refuse(csv, column, fault);
    }
    note_label(csv, column, true);
    return crk_table_add_id(csv->table, id);
}

static bool is_text(crk_slice text) {
    crk_cell cell;
    return text.length > 0 && crk_cell_read(text, &cell) != NULL;
}

/* A fraction is more likely a value whose column has lost its name. */
static crk_status read_index(reader *csv, size_t column) {
    crk_column *index = &csv->columns->items[column];
    const crk_slice text = cell_of(csv, column);
    csv->wants_ids = csv->wants_ids && text.length > 0;
    if (text.length == 0 || crk_index_counts(text, csv->table->rows, &index->counts_from)) {
        return CRK_OK;
    }
    if (!crk_index_is_number(text) && !(csv->wants_ids && is_text(text))) {
        return refuse(csv, column,
                      "is not a row number, as in a data frame's index; give the column a "
                      "name of its own, or remove it");
    }
    if (!csv->wants_ids) {
        return CRK_OK;
    }
    csv->wants_ids = false;
    csv->table->has_numbers_as_ids = true;
    index->purpose = CRK_FOR_IDS;
    CRK_TRY(crk_index_add_ids(csv->table, index->counts_from));
    return read_id(csv, column);
}

static crk_status read_cell(reader *csv, size_t column, double **value) {
    const crk_slice text = cell_of(csv, column);
    switch (csv->columns->items[column].purpose) {
    case CRK_FOR_NUMBERS:
        return read_number(csv, column, (*value)++);
    case CRK_FOR_IDS:
        return read_id(csv, column);
    case CRK_FOR_INDEX:
        return read_index(csv, column);
    case CRK_FOR_SPACE:
        return text.length == 0
                   ? CRK_OK
                   : refuse(csv, column, "is under no name; name the column, or remove it");
    default:
        return CRK_OK;
    }
}

static crk_status check_length(const reader *csv) {
    const crk_record *record = &csv->record;
    const size_t columns = csv->columns->count;
    const size_t count = record->count;
    const char *source = csv->columns->given   ? "--columns names"
                         : csv->columns->named ? "the header names"
                                               : "the first row has";
    if (count < columns) {
        return CRK_FAIL_IN(record, record->text.length,
                           "the row has %zu of the %zu cells that %s; column %s is missing", count,
                           columns, source, crk_columns_show(csv->columns, count).text);
    }
    for (size_t i = columns; i < count; i++) {
        if (cell_of(csv, i).length > 0) {
            return CRK_FAIL_IN(record, start_of(csv, i),
                               "the row has more cells than the %zu that %s%s", columns, source,
                               record->separator == ','
                                   ? "; leave out thousands separators, and for decimal commas put "
                                     "semicolons between the cells, or a first line 'sep=;' above "
                                     "a single column"
                                   : "");
        }
    }
    return CRK_OK;
}

static crk_status read_row(reader *csv) {
    crk_table *table = csv->table;
    if (csv->has_row_names && !crk_csv_has_row_name(&csv->record)) {
        return CRK_FAIL_IN(&csv->record, 0,
                           "the rows above begin with a row name, but this one does not");
    }
    CRK_TRY(check_length(csv));
    if (table->rows > 0) {
        crk_numbered_header_note(&csv->numbered, &csv->record);
    }
    double *value = csv->values;
    for (size_t column = 0; column < csv->columns->count; column++) {
        CRK_TRY(read_cell(csv, column, &value));
    }
    if (csv->wants_ids && csv->columns->items[0].purpose == CRK_FOR_NOTHING) {
        note_label(csv, 0, false);
    }
    if (table->keeps_lines) {
        crk_text_append(&table->lines, &csv->record.line, sizeof csv->record.line);
        CRK_TRY(crk_text_status(&table->lines));
    }
    table->rows++;
    csv->numbered_rows += table->columns > 0 && csv->values[0] == (double)table->rows;
    return crk_store_append(&table->numbers, csv->values, table->columns * sizeof *csv->values);
}

/* A measured input often has the value 1 at the time 0. */
static crk_status check_numbered_header(const reader *csv) {
    return crk_numbered_header_check(&csv->numbered, csv->columns->binder->by_position ? 2 : 1,
                                     csv->record.label);
}

/* Learns from the first row what the header does not say. An index of texts names the rows. */
static crk_status lay_out(reader *csv) {
    crk_columns *columns = csv->columns;
    crk_table *table = csv->table;
    if (columns->given || !columns->named) {
        csv->numbered = crk_numbered_header_find(&csv->record);
        CRK_TRY(check_numbered_header(csv));
    }
    CRK_TRY(check_length(csv));
    csv->wants_ids = crk_columns_want_ids(columns);
    for (size_t i = 0; i < columns->count; i++) {
        if (columns->items[i].purpose == CRK_FOR_INDEX && is_text(cell_of(csv, i))) {
            columns->items[i].purpose = csv->wants_ids ? CRK_FOR_IDS : CRK_FOR_NOTHING;
            csv->wants_ids = false;
        }
    }
    table->columns = crk_columns_count(columns, CRK_FOR_NUMBERS);
    table->fields = calloc(table->columns, sizeof *table->fields);
    csv->values = calloc(table->columns, sizeof *csv->values);
    if (table->fields == NULL || csv->values == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t i = 0; i < table->columns; i++) {
        table->fields[i] = (crk_field){i * sizeof(double), table->columns * sizeof(double),
                                       sizeof(double), 'f', CRK_HOST_IS_BIG_ENDIAN};
    }
    return CRK_OK;
}

/* Puts the number and its place before the message. */
static crk_status refuse_witness(const reader *csv, const witness *number) {
    return CRK_FAIL(CRK_ERROR_INPUT, "%s:%zu:%zu: '%s' in column %s is ambiguous%s",
                    csv->record.label, number->position.line, number->position.column,
                    number->shown.text, crk_columns_show(csv->columns, number->column).text,
                    crk_error_message());
}

/* One file has one decimal mark. */
static crk_status check_one_mark(const reader *csv) {
    const witness *point = &csv->first_point;
    const witness *comma = &csv->first_comma;
    if (point->position.line == 0 || comma->position.line == 0) {
        return CRK_OK;
    }
    const bool point_is_earlier = point->position.line != comma->position.line
                                      ? point->position.line < comma->position.line
                                      : point->column < comma->column;
    const witness *earlier = point_is_earlier ? point : comma;
    crk_error_set(" beside '%s' on line %zu; use one decimal mark and no thousands separators",
                  earlier->shown.text, earlier->position.line);
    return refuse_witness(csv, point_is_earlier ? comma : point);
}

/* Where semicolons separate cells, a point may group thousands too. */
static crk_status check_mark_is_decimal(const reader *csv) {
    const witness *doubtful = csv->first_comma.position.line == 0 && csv->record.separator == ';'
                                  ? &csv->first_point
                                  : &csv->first_comma;
    if (doubtful->position.line > 0 && !csv->mark_is_certain) {
        crk_error_set("; write %s0 if it has decimals, or leave out the thousands separator",
                      doubtful->shown.text);
        return refuse_witness(csv, doubtful);
    }
    return CRK_OK;
}

/* R's read.csv calls the unnamed index X, and models often have a state x. */
static crk_status check_index_of_r(const reader *csv) {
    const crk_columns *columns = csv->columns;
    if (columns->named && !columns->given && !columns->binder->by_position && columns->count > 1 &&
        columns->items[0].purpose == CRK_FOR_NUMBERS &&
        strcmp(crk_columns_name(columns, 0), "X") == 0 && csv->table->rows > 2 &&
        csv->numbered_rows == csv->table->rows) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the column 'X' counts the rows, as an index from R does; leave it out "
                        "with --ignore X, or call it 'x' if it holds values",
                        csv->record.label);
    }
    return CRK_OK;
}

static crk_status check_rows_are_data(const reader *csv) {
    const char *label = csv->record.label;
    if (csv->table->rows == 0) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the file has no rows of numbers (comments do not count)%s", label,
                        crk_columns_count(csv->columns, CRK_FOR_IDS) > 0
                            ? "; put quotes around ids that begin with #, % or //"
                            : "");
    }
    CRK_TRY(check_numbered_header(csv));
    CRK_TRY(check_index_of_r(csv));
    if (csv->marked_rows > 0 && csv->marked_rows < csv->table->rows) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s:%zu:1: this could be a comment or a row; put a space after its first "
                        "character if it is a comment, or else its first cell in quotes",
                        label, csv->first_marked_line);
    }
    const crk_labelled_row *row = crk_statistics_refused(&csv->statistics, csv->table->rows);
    return row == NULL ? CRK_OK
                       : CRK_FAIL(CRK_ERROR_INPUT, "%s:%zu:%zu: %s", label, row->position.line,
                                  row->position.column, crk_error_message());
}

/* What may be an id, such as #12, is one only at the start of a whole row. */
static bool is_comment(reader *csv) {
    crk_record *record = &csv->record;
    const crk_comment comment = crk_record_comment(record);
    if (comment != CRK_COMMENT_OR_ID) {
        return comment == CRK_COMMENT;
    }
    if (csv->columns->items[0].purpose == CRK_FOR_NUMBERS ||
        (crk_record_split(record, record->separator, NULL) == CRK_OK &&
         record->count < csv->columns->count)) {
        return true;
    }
    csv->first_marked_line = csv->marked_rows++ == 0 ? record->line : csv->first_marked_line;
    return false;
}

static crk_status read_record(reader *csv) {
    crk_record *record = &csv->record;
    const bool is_first = csv->values == NULL;
    CRK_TRY(is_first ? crk_csv_bind_row_names(record, csv->columns, &csv->has_row_names) : CRK_OK);
    CRK_TRY(crk_record_split(record, record->separator, &csv->lines));
    CRK_TRY(is_first ? lay_out(csv) : CRK_OK);
    CRK_TRY(read_row(csv));
    return check_one_mark(csv);
}

static crk_status read_lines(reader *csv) {
    CRK_TRY(crk_csv_read_header(&csv->lines, &csv->record, csv->columns));
    while (csv->record.line > 0) {
        CRK_TRY(is_comment(csv) ? CRK_OK : read_record(csv));
        CRK_TRY(crk_record_next(&csv->record, &csv->lines));
    }
    CRK_TRY(check_rows_are_data(csv));
    CRK_TRY(check_mark_is_decimal(csv));
    return crk_store_finish(&csv->table->numbers);
}

crk_status crk_csv_read(crk_stream *stream, const char *encoding, crk_columns *columns,
                        crk_table *table) {
    reader csv = {.columns = columns, .table = table, .statistics.keep = columns->keep};
    crk_status status = crk_lines_start(&csv.lines, stream, encoding);
    if (status == CRK_OK) {
        status = read_lines(&csv);
    }
    crk_lines_free(&csv.lines);
    crk_record_free(&csv.record);
    crk_text_free(&csv.id);
    free(csv.values);
    return status;
}
