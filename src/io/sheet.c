#include "io/sheet.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "io/table.h"

enum { MOST_NAMES_SHOWN = 12 };

typedef struct choice {
    const crk_pick *picks;
    size_t count;
    size_t *columns; /* [count]: in the file */
    size_t width;
} choice;

static bool is_named(const crk_pick *pick, crk_slice name) {
    return pick->name != NULL && name.length > 0 &&
           crk_slice_spells(name, crk_slice_trim(crk_slice_of(pick->name)));
}

static bool knows(const crk_columns *columns, crk_slice name) {
    const choice *chosen = columns->context;
    for (size_t i = 0; i < chosen->count; i++) {
        if (is_named(&chosen->picks[i], name)) {
            return true;
        }
    }
    return false;
}

static bool has_position(const crk_columns *columns, size_t column) {
    return !columns->named ||
           (crk_columns_name(columns, column)[0] != '\0' && !crk_columns_is_index(columns, column));
}

static crk_status fail_absent(const crk_columns *columns, const crk_pick *pick) {
    const size_t width = ((const choice *)columns->context)->width;
    if (pick->name == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "column %zu is needed, but the table has %zu%s",
                        pick->position + 1, width, columns->named ? " with a name" : "");
    }
    crk_error_set("the table has no column '%s'; %s", crk_slice_show(crk_slice_of(pick->name)).text,
                  columns->named ? "it has" : "it has no names for its columns");
    for (size_t i = 0, shown = 0; columns->named && i < columns->count; i++) {
        if (has_position(columns, i) && shown++ <= MOST_NAMES_SHOWN) {
            crk_error_set("%s%s %s", crk_error_message(), shown > 1 ? "," : "",
                          shown <= MOST_NAMES_SHOWN ? crk_columns_show(columns, i).text : "...");
        }
    }
    return CRK_ERROR_INPUT;
}

static crk_status find(const crk_columns *columns, const crk_pick *pick, size_t *found,
                       size_t *faulty) {
    *found = SIZE_MAX;
    for (size_t i = 0, position = 0; i < columns->count; i++) {
        const bool fits = pick->name != NULL
                              ? is_named(pick, crk_slice_of(crk_columns_name(columns, i)))
                              : has_position(columns, i) && position++ == pick->position;
        if (fits && *found != SIZE_MAX) {
            *faulty = i;
            return CRK_FAIL(CRK_ERROR_INPUT, "%s repeats column %zu; rename one of the two",
                            crk_columns_show(columns, i).text, *found + 1);
        }
        *found = fits ? i : *found;
    }
    return *found != SIZE_MAX ? CRK_OK : fail_absent(columns, pick);
}

/* What has no name has no position, so it must not hold what the user may have meant. */
static crk_status bind(crk_columns *columns, size_t *faulty) {
    choice *chosen = columns->context;
    bool by_position = false;
    for (size_t i = 0; i < chosen->count; i++) {
        by_position = by_position || chosen->picks[i].name == NULL;
    }
    *faulty = 0;
    chosen->width = 0;
    for (size_t i = 0; i < columns->count; i++) {
        chosen->width += has_position(columns, i);
        columns->items[i].purpose = has_position(columns, i) || !by_position ? CRK_FOR_NOTHING
                                    : crk_columns_is_index(columns, i)       ? CRK_FOR_INDEX
                                                                             : CRK_FOR_SPACE;
    }
    for (size_t i = 0; i < chosen->count; i++) {
        CRK_TRY(find(columns, &chosen->picks[i], &chosen->columns[i], faulty));
        columns->items[chosen->columns[i]].purpose = CRK_FOR_NUMBERS;
    }
    return CRK_OK;
}

static crk_status copy_column(const crk_columns *columns, const crk_table *table, size_t pick,
                              crk_sheet *sheet) {
    const choice *chosen = columns->context;
    sheet->names[pick] = strdup(crk_columns_name(columns, chosen->columns[pick]));
    if (sheet->names[pick] == NULL) {
        return CRK_FAIL_MEMORY();
    }
    size_t column = 0;
    for (size_t i = 0; i < chosen->columns[pick]; i++) {
        column += columns->items[i].purpose == CRK_FOR_NUMBERS;
    }
    for (size_t row = 0; row < table->rows; row++) {
        CRK_TRY(
            crk_table_column(table, column, row, 1, &sheet->values[row * chosen->count + pick]));
    }
    return CRK_OK;
}

static crk_status copy_table(const crk_columns *columns, crk_table *table, crk_sheet *sheet) {
    const choice *chosen = columns->context;
    *sheet = (crk_sheet){.rows = table->rows,
                         .width = chosen->width,
                         .names = calloc(chosen->count + 1, sizeof *sheet->names),
                         .values = calloc(table->rows, chosen->count * sizeof *sheet->values),
                         .lines = (void *)table->lines.bytes};
    table->lines = (crk_text){0};
    if (sheet->names == NULL || sheet->values == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t pick = 0; pick < chosen->count; pick++) {
        CRK_TRY(copy_column(columns, table, pick, sheet));
    }
    return CRK_OK;
}

crk_status crk_sheet_read(const char *path, size_t byte_limit, const crk_pick *picks,
                          size_t pick_count, crk_sheet *sheet) {
    static const crk_binder binder = {knows, bind, true};
    *sheet = (crk_sheet){0};
    choice chosen = {picks, pick_count, calloc(pick_count, sizeof *chosen.columns), 0};
    if (chosen.columns == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_columns columns = {.binder = &binder, .context = &chosen};
    crk_table table = {.keeps_lines = true};
    crk_status status = crk_table_read(path, byte_limit, NULL, &columns, &table);
    if (status == CRK_OK && (status = copy_table(&columns, &table, sheet)) != CRK_OK) {
        crk_sheet_free(sheet);
    }
    crk_table_free(&table);
    crk_columns_free(&columns);
    free(chosen.columns);
    return status;
}

void crk_sheet_free(crk_sheet *sheet) {
    for (char **name = sheet->names; name != NULL && *name != NULL; name++) {
        free(*name);
    }
    free(sheet->names);
    free(sheet->values);
    free(sheet->lines);
    *sheet = (crk_sheet){0};
}
