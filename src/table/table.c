#include "table/table.h"

#include <stdlib.h>

#include "base/error.h"

static double half_to_double(uint64_t bits) {
    const int exponent = (int)(bits >> 10 & 31);
    const double fraction = (double)(bits & 1023);
    const double size = exponent == 31  ? (fraction == 0 ? INFINITY : NAN)
                        : exponent == 0 ? ldexp(fraction, -24)
                                        : ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 != 0 ? -size : size;
}

uint64_t crk_field_bits(const crk_field *field, const unsigned char *bytes) {
    const unsigned char leading = bytes[field->big_endian ? 0 : field->size - 1];
    uint64_t bits = field->kind == 'i' && leading >= 0x80 ? UINT64_MAX : 0;
    for (size_t i = 0; i < field->size; i++) {
        bits = bits << 8 | bytes[field->big_endian ? i : field->size - 1 - i];
    }
    return bits;
}

double crk_field_value(const crk_field *field, const unsigned char *bytes) {
    const uint64_t bits = crk_field_bits(field, bytes);
    if (field->kind != 'f') {
        return field->kind == 'i' ? (double)(int64_t)bits : (double)bits;
    }
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    const union {
        uint64_t bits;
        double value;
    } wide = {bits};
    return field->size == 8 ? wide.value : field->size == 4 ? narrow.value : half_to_double(bits);
}

crk_status crk_table_column(const crk_table *table, size_t column, size_t first, size_t count,
                            double *values) {
    const crk_field *field = &table->fields[column];
    CRK_TRY(crk_store_gather(&table->numbers, field->offset + first * field->stride, field->size,
                             field->stride, count, values));
    if (field->kind == 'f' && field->size == sizeof(double) &&
        field->big_endian == CRK_HOST_IS_BIG_ENDIAN) {
        return CRK_OK;
    }
    /* From the back, because the numbers grow in place. */
    for (size_t i = count; i-- > 0;) {
        values[i] = crk_field_value(field, (const unsigned char *)values + i * field->size);
    }
    return CRK_OK;
}

size_t crk_table_tile(const crk_table *table) {
    return 1 + CRK_STORE_MEMORY_BYTES / 32 / table->fields[0].stride;
}

const char *crk_id_fault(crk_slice id) {
    _Static_assert(CRK_ID_BYTES == 1001, "the message gives the limit");
    if (id.length >= CRK_ID_BYTES) {
        return "is longer than the limit of 1000 bytes for an id";
    }
    for (size_t i = 0; i < id.length; i++) {
        const unsigned char byte = (unsigned char)id.start[i];
        if ((byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r') || byte == 0x7f) {
            return "holds a control character; remove it";
        }
    }
    return NULL;
}

crk_status crk_table_add_id(crk_table *table, crk_slice id) {
    CRK_TRY(crk_store_append(&table->ids, id.start, id.length));
    return crk_store_append(&table->id_ends, &table->ids.length, sizeof table->ids.length);
}

crk_status crk_table_id(const crk_table *table, size_t row, char id[CRK_ID_BYTES]) {
    size_t ends[2] = {0, 0}; /* of the id before, and of this one */
    const size_t earlier = row > 0;
    CRK_TRY(crk_store_read(&table->id_ends, (row - earlier) * sizeof *ends,
                           (1 + earlier) * sizeof *ends, ends + 1 - earlier));
    id[ends[1] - ends[0]] = '\0';
    return crk_store_read(&table->ids, ends[0], ends[1] - ends[0], id);
}

void crk_table_free(crk_table *table) {
    free(table->fields);
    crk_store_free(&table->numbers);
    crk_store_free(&table->ids);
    crk_store_free(&table->id_ends);
    crk_text_free(&table->lines);
    *table = (crk_table){0};
}
