#include "table/npy.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "table/index.h"
#include "table/npy_header.h"
#include "table/statistics.h"

/* An id's field may be wider than the longest id, if the rest is padding. */
enum { MOST_ID_FIELD_BYTES = 1 << 16 };

typedef struct reader {
    crk_npy_header header;
    crk_columns *columns;
    crk_table *table;
    size_t file_bytes; /* as the header has it */
    crk_field ids;     /* of size 0 if there are none */
} reader;

static crk_status check_shape(reader *npy) {
    const crk_npy_header *header = &npy->header;
    if (header->dimensions < 1 || header->dimensions > (header->structured ? 1 : 2)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the array has %zu dimensions; its shape must be (rows,)%s",
                        header->dimensions, header->structured ? "" : " or (rows, columns)");
    }
    if (header->shape[0] == 0 || header->shape[1] == 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the array is empty");
    }
    if (__builtin_mul_overflow(header->shape[0], header->shape[1], &npy->file_bytes) ||
        __builtin_mul_overflow(npy->file_bytes, header->element_size, &npy->file_bytes) ||
        __builtin_add_overflow(npy->file_bytes, header->length, &npy->file_bytes)) {
        npy->file_bytes = SIZE_MAX;
    }
    return CRK_OK;
}

static crk_status check_length(const reader *npy, size_t length) {
    const crk_npy_header *header = &npy->header;
    if (length < npy->file_bytes) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the file is cut off: its %zu bytes are too few for the header and %zu x "
                        "%zu elements of %zu bytes",
                        length, header->shape[0], header->shape[1], header->element_size);
    }
    if (length > npy->file_bytes) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%zu bytes follow the array; save one array in a file",
                        length - npy->file_bytes);
    }
    return CRK_OK;
}

static crk_status name_by_fields(const crk_npy_header *header, crk_columns *columns) {
    if (columns->given) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the array's fields name its columns; leave out --columns");
    }
    crk_columns_clear(columns);
    for (size_t i = 0; i < header->field_count; i++) {
        CRK_TRY(crk_columns_add(columns, header->fields[i].name));
        if (crk_columns_name(columns, i)[0] == '\0') {
            return CRK_FAIL(CRK_ERROR_INPUT, "field %zu has no name", i + 1);
        }
    }
    size_t faulty = 0;
    const crk_status status = columns->binder->bind(columns, &faulty);
    return status == CRK_OK ? CRK_OK
                            : CRK_FAIL(status, "field %zu: %s", faulty + 1, crk_error_message());
}

static crk_status name_columns(const crk_npy_header *header, crk_columns *columns) {
    if (header->structured) {
        return name_by_fields(header, columns);
    }
    if (!columns->given) {
        return crk_columns_bind_unnamed(columns, header->shape[1]);
    }
    if (columns->count != header->shape[1]) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "--columns names %zu, but the array is %zu x %zu; each member is a row and "
                        "each name a column",
                        columns->count, header->shape[0], header->shape[1]);
    }
    return CRK_OK;
}

static bool is_text(const crk_field *place) {
    return place->kind == 'S' || place->kind == 'U';
}

static bool is_number(const crk_npy_field *field) {
    const size_t size = field->place.size;
    const char kind = field->place.kind;
    return size == 1 ? strchr("iub", kind) != NULL
                     : (size == 2 || size == 4 || size == 8) && strchr("fiu", kind) != NULL &&
                           field->type.start[0] != '|';
}

static crk_status place_column(reader *npy, size_t column, crk_purpose purpose) {
    const crk_npy_header *header = &npy->header;
    const crk_npy_field *field = &header->fields[header->structured ? column : 0];
    crk_field place = field->place;
    if (purpose == CRK_FOR_IDS && is_text(&place) &&
        (place.size == 0 || place.size > MOST_ID_FIELD_BYTES)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "ids cannot have the type '%s'; use astype('U100')",
                        crk_slice_show(field->type).text);
    }
    if (!is_number(field) && (purpose != CRK_FOR_IDS || !is_text(&place))) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the type '%s' of column %s is not a float or integer of up to 64 bits; "
                        "convert the data with astype(float)",
                        crk_slice_show(field->type).text,
                        crk_columns_show(npy->columns, column).text);
    }
    const size_t column_step = header->structured      ? 0
                               : header->fortran_order ? header->shape[0]
                                                       : 1;
    place.offset += header->length + column * column_step * header->element_size;
    place.stride = (header->fortran_order ? 1 : header->shape[1]) * header->element_size;
    *(purpose == CRK_FOR_IDS ? &npy->ids : &npy->table->fields[npy->table->columns++]) = place;
    return CRK_OK;
}

/* The index that may hold the ids: the first of texts, or else of integers. SIZE_MAX if none. */
static size_t find_index(const reader *npy) {
    size_t found = SIZE_MAX;
    for (size_t i = 0; npy->header.structured && i < npy->columns->count; i++) {
        const crk_npy_field *field = &npy->header.fields[i];
        if (npy->columns->items[i].purpose != CRK_FOR_INDEX) {
            continue;
        }
        if (is_text(&field->place)) {
            return i;
        }
        found = found == SIZE_MAX && is_number(field) && strchr("iu", field->place.kind) != NULL
                    ? i
                    : found;
    }
    return found;
}

static crk_status lay_out(reader *npy, const crk_stream *stream) {
    crk_columns *columns = npy->columns;
    CRK_TRY(check_shape(npy));
    if (S_ISREG(stream->about.st_mode)) {
        CRK_TRY(check_length(npy, (size_t)stream->about.st_size));
    }
    CRK_TRY(name_columns(&npy->header, columns));
    npy->table->rows = npy->header.shape[0];
    npy->table->fields = calloc(columns->count, sizeof *npy->table->fields);
    if (npy->table->fields == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const size_t index = crk_columns_want_ids(columns) ? find_index(npy) : SIZE_MAX;
    npy->table->has_numbers_as_ids =
        index != SIZE_MAX && !is_text(&npy->header.fields[index].place);
    for (size_t i = 0; i < columns->count; i++) {
        const crk_purpose purpose = i == index ? CRK_FOR_IDS : columns->items[i].purpose;
        if (purpose == CRK_FOR_NUMBERS || purpose == CRK_FOR_IDS) {
            CRK_TRY(place_column(npy, i, purpose));
        }
    }
    return CRK_OK;
}

/* What is no character becomes a byte that is not UTF-8. */
static void add_character(crk_text *text, uint64_t code) {
    const size_t extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    const uint64_t lead = (extra > 0 ? 0xff80U >> extra : 0) | code >> 6 * extra;
    unsigned char bytes[4] = {(unsigned char)(code > 0x10ffff ? 0xff : lead)};
    for (size_t i = 1; i <= extra; i++) {
        bytes[i] = (unsigned char)(0x80 | (code >> 6 * (extra - i) & 0x3f));
    }
    crk_text_append(text, bytes, 1 + extra);
}

static void spell_id(const crk_field *field, const unsigned char *bytes, crk_text *id) {
    id->length = 0;
    if (field->kind == 'S') {
        crk_text_append(id, bytes, field->size);
    } else if (field->kind == 'U') {
        const crk_field unit = {.size = 4, .kind = 'u', .big_endian = field->big_endian};
        for (size_t i = 0; i < field->size; i += unit.size) {
            add_character(id, crk_field_bits(&unit, bytes + i));
        }
    } else if (field->kind == 'f') {
        const double value = crk_field_value(field, bytes);
        crk_text_add(id, isnan(value) ? "" : crk_number_show(value).text);
    } else if (field->kind == 'i') {
        crk_text_format(id, "%" PRId64, (int64_t)crk_field_bits(field, bytes));
    } else {
        crk_text_format(id, "%" PRIu64, crk_field_bits(field, bytes));
    }
    while (id->length > 0 && id->bytes[id->length - 1] == '\0') {
        id->length--;
    }
}

static crk_status read_id(const reader *npy, size_t row, unsigned char *bytes, crk_text *text,
                          crk_slice *id) {
    const crk_field *field = &npy->ids;
    CRK_TRY(crk_store_read(&npy->table->numbers, field->offset + row * field->stride, field->size,
                           bytes));
    spell_id(field, bytes, text);
    *id = crk_slice_trim((crk_slice){crk_text_string(text), text->length});
    return crk_text_status(text);
}

static crk_status counts_rows(const reader *npy, unsigned char *bytes, crk_text *text,
                              bool *counts) {
    size_t first = 0;
    *counts = npy->table->has_numbers_as_ids;
    for (size_t row = 0; *counts && row < npy->table->rows; row++) {
        crk_slice id;
        CRK_TRY(read_id(npy, row, bytes, text, &id));
        *counts = crk_index_counts(id, row, &first);
    }
    return CRK_OK;
}

static crk_status copy_ids(const reader *npy, const char *label, unsigned char *bytes,
                           crk_text *text) {
    crk_statistic_rows statistics = {.keep = npy->columns->keep};
    for (size_t row = 0; row < npy->table->rows; row++) {
        crk_slice id;
        CRK_TRY(read_id(npy, row, bytes, text, &id));
        const char *fault = id.length == 0 ? "is empty; fill it in or remove the row"
                            : crk_utf8_valid(id.start, id.length) < id.length
                                ? "is not Unicode text"
                                : crk_id_fault(id);
        if (fault != NULL) {
            return CRK_FAIL(CRK_ERROR_INPUT, "%s: the id at index %zu %s", label, row, fault);
        }
        crk_statistics_note(&statistics, id, true, row, (crk_position){0});
        CRK_TRY(crk_table_add_id(npy->table, id));
    }
    const crk_labelled_row *refused = crk_statistics_refused(&statistics, npy->table->rows);
    return refused == NULL ? CRK_OK
                           : CRK_FAIL(CRK_ERROR_INPUT, "%s: at index %zu, %s", label, refused->row,
                                      crk_error_message());
}

static crk_status read_ids(const reader *npy, const char *label) {
    unsigned char *bytes = malloc(npy->ids.size);
    if (bytes == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_text text = {0};
    bool counts = false;
    crk_status status = counts_rows(npy, bytes, &text, &counts);
    if (status == CRK_OK && !counts) {
        status = copy_ids(npy, label, bytes, &text);
    }
    free(bytes);
    crk_text_free(&text);
    return status;
}

static crk_status read_array(reader *npy, crk_stream *stream) {
    CRK_TRY(crk_npy_read_header(stream, &npy->header));
    crk_status status = lay_out(npy, stream);
    if (status == CRK_OK) {
        CRK_TRY(crk_store_adopt(&npy->table->numbers, stream));
        status = check_length(npy, npy->table->numbers.length);
    }
    if (status != CRK_OK) {
        return CRK_FAIL(status, "%s: %s", stream->label, crk_error_message());
    }
    return npy->ids.size > 0 ? read_ids(npy, stream->label) : CRK_OK;
}

crk_status crk_npy_read(crk_stream *stream, crk_columns *columns, crk_table *table) {
    reader npy = {.columns = columns, .table = table};
    const crk_status status = read_array(&npy, stream);
    free(npy.header.fields);
    return status;
}
