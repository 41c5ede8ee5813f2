#include "table/columns.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/list.h"

void crk_columns_clear(crk_columns *columns) {
    columns->count = 0;
    columns->names.length = 0;
    columns->named = true;
}

static crk_status too_many(void) {
    return CRK_FAIL(CRK_ERROR_INPUT,
                    "there are more columns than the limit of %d; each member is a row",
                    CRK_MAX_COLUMNS);
}

crk_status crk_columns_add(crk_columns *columns, crk_slice name) {
    if (columns->count == CRK_MAX_COLUMNS) {
        return too_many();
    }
    const crk_column column = {.name = columns->names.length};
    CRK_TRY(CRK_PUSH(*columns, column));
    name = crk_slice_trim(name);
    crk_text_append(&columns->names, name.start, name.length);
    crk_text_append(&columns->names, "", 1);
    return crk_text_status(&columns->names);
}

crk_status crk_columns_prepend_index(crk_columns *columns) {
    CRK_TRY(crk_columns_add(columns, crk_slice_of("")));
    const crk_column index = columns->items[columns->count - 1];
    memmove(columns->items + 1, columns->items, (columns->count - 1) * sizeof index);
    columns->items[0] = index;
    size_t faulty = 0;
    return columns->binder->bind(columns, &faulty);
}

crk_status crk_columns_bind_unnamed(crk_columns *columns, size_t count) {
    if (count > CRK_MAX_COLUMNS) {
        return too_many();
    }
    crk_columns_clear(columns);
    columns->named = false;
    while (columns->count < count) {
        CRK_TRY(crk_columns_add(columns, crk_slice_of("")));
    }
    size_t faulty = 0;
    return columns->binder->bind(columns, &faulty);
}

const char *crk_columns_name(const crk_columns *columns, size_t column) {
    return columns->names.bytes + columns->items[column].name;
}

crk_heading crk_columns_show(const crk_columns *columns, size_t column) {
    crk_heading heading;
    const crk_slice name = crk_slice_of(crk_columns_name(columns, column));
    if (name.length > 0) {
        (void)snprintf(heading.text, sizeof heading.text, "'%s'", crk_slice_show(name).text);
    } else {
        (void)snprintf(heading.text, sizeof heading.text, "%zu", column + 1);
    }
    return heading;
}

size_t crk_columns_count(const crk_columns *columns, crk_purpose purpose) {
    size_t count = 0;
    for (size_t i = 0; i < columns->count; i++) {
        count += columns->items[i].purpose == purpose;
    }
    return count;
}

bool crk_columns_want_ids(const crk_columns *columns) {
    return !columns->binder->by_position && crk_columns_count(columns, CRK_FOR_IDS) == 0;
}

/* The unnamed index becomes "Unnamed: 0" when pandas reads it back, and "...1" in R's readr. */
bool crk_columns_is_index(const crk_columns *columns, size_t column) {
    const crk_slice name = crk_slice_of(crk_columns_name(columns, column));
    return name.length == 0 ? columns->named && column == 0
                            : crk_slice_among(name, "index,Unnamed: 0,Unnamed: 0.1,...1");
}

void crk_columns_free(crk_columns *columns) {
    free(columns->items);
    crk_text_free(&columns->names);
}
