#include "table/index.h"

#include "base/error.h"
#include "base/number.h"
#include "table/cell.h"

bool crk_index_is_number(crk_slice text) {
    crk_cell cell;
    return crk_cell_read(text, &cell) == NULL && cell.value >= 0 && isfinite(cell.value) &&
           cell.value == floor(cell.value) && !cell.may_group;
}

/* No program counts with leading zeros, so 001 is an id. */
bool crk_index_counts(crk_slice text, size_t row, size_t *first) {
    crk_cell cell;
    if (crk_cell_read(text, &cell) != NULL || cell.may_group ||
        (text.length > 1 && text.start[0] == '0' && crk_is_digit(text.start[1]))) {
        return false;
    }
    *first = row == 0 ? cell.value == 1 : *first;
    return cell.value == (double)(*first + row);
}

crk_status crk_index_add_ids(crk_table *table, size_t first) {
    for (size_t row = 0; row < table->rows; row++) {
        CRK_TRY(crk_table_add_id(table, crk_slice_of(crk_number_show((double)(first + row)).text)));
    }
    return CRK_OK;
}
