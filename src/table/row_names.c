/* R's write.table gives the row names no cell in the header. */
#include <string.h>

#include "table/cell.h"
#include "table/csv.h"

static bool is_number(const crk_record *row, size_t cell) {
    crk_cell number;
    return crk_cell_read(crk_record_get(row, cell), &number) == NULL;
}

/* Without quotes, a number is rather a sign of a decimal comma, or of a name that is missing. */
bool crk_csv_has_row_name(const crk_record *row) {
    const char first = crk_record_get(row, 0).start[0];
    return row->cells[0].quoted || (row->cells[0].length > 0 && !is_number(row, 0) &&
                                    (crk_is_letter(first) || (unsigned char)first >= 0xc3));
}

static bool fits(const crk_record *row, const crk_columns *columns) {
    if (row->count != columns->count + 1 || row->cells[columns->count].length == 0 ||
        !crk_csv_has_row_name(row)) {
        return false;
    }
    /* R quotes no other number, so where all are in quotes, the first is no row's name. */
    for (size_t i = 0; i < columns->count && is_number(row, 0); i++) {
        if (columns->items[i].purpose == CRK_FOR_NUMBERS && row->cells[i + 1].quoted) {
            return false;
        }
    }
    return columns->items[0].purpose == CRK_FOR_NUMBERS ||
           (row->cells[0].quoted && row->cells[1].quoted);
}

/* A header with one name shows no separator. */
static bool find_separator(crk_record *row, const crk_columns *columns) {
    const char shown = row->separator;
    const char others[] = {crk_record_guess(row), ' ', shown};
    for (size_t i = columns->count == 1 ? 0 : sizeof others - 1; i < sizeof others; i++) {
        if (crk_record_split(row, others[i], NULL) == CRK_OK && fits(row, columns)) {
            return true;
        }
    }
    return false;
}

crk_status crk_csv_bind_row_names(crk_record *row, crk_columns *columns, bool *found) {
    *found = columns->named && !columns->given && find_separator(row, columns);
    return *found ? crk_columns_prepend_index(columns) : CRK_OK;
}
