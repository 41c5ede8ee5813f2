#include "table/numbered_header.h"

#include "base/number.h"

crk_numbered_header crk_numbered_header_find(const crk_record *row) {
    crk_numbered_header header = {.line = row->line, .first = row->cells[0].length == 0};
    for (size_t i = header.first; i < crk_record_filled(row); i++, header.count++) {
        if (!crk_slice_spells(crk_record_get(row, i),
                              crk_slice_of(crk_number_show((double)header.count).text))) {
            return (crk_numbered_header){0};
        }
    }
    return header;
}

void crk_numbered_header_note(crk_numbered_header *header, const crk_record *row) {
    header->has_rows = true;
    for (size_t i = 0; i < header->count && i < CRK_FEW_COLUMNS; i++) {
        const bool is_decimal = crk_slice_has(crk_record_get(row, header->first + i), ".,eE");
        header->has_decimals[i] = header->has_decimals[i] || is_decimal;
        header->has_integers[i] = header->has_integers[i] || !is_decimal;
    }
}

/* pandas writes all of a column as integers, or none of it. */
static bool may_be_header(const crk_numbered_header *header, size_t usual) {
    if (header->first > 0 && header->count > 1) {
        return true; /* the empty cell is above the index */
    }
    if (header->count > CRK_FEW_COLUMNS) {
        return header->has_rows;
    }
    bool stands_apart = false;
    for (size_t i = 0; i < header->count; i++) {
        if (header->has_decimals[i] && header->has_integers[i]) {
            return false;
        }
        stands_apart = stands_apart || header->has_decimals[i];
    }
    return stands_apart || (header->count > usual && header->has_rows);
}

crk_status crk_numbered_header_check(const crk_numbered_header *header, size_t usual,
                                     const char *label) {
    if (!may_be_header(header, usual)) {
        return CRK_OK;
    }
    return CRK_FAIL(
        CRK_ERROR_INPUT,
        "%s:%zu:1: this row may be the header that pandas makes by numbering the columns "
        "from 0; remove it or replace it with names, or write its 0 as 0.0 if it is data",
        label, header->line);
}
