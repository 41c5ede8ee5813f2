#include "table/selection.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "table/read.h"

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
                              crk_selection *selection) {
    const choice *chosen = columns->context;
    selection->names[pick] = strdup(crk_columns_name(columns, chosen->columns[pick]));
    if (selection->names[pick] == NULL) {
        return CRK_FAIL_MEMORY();
    }
    size_t column = 0;
    for (size_t i = 0; i < chosen->columns[pick]; i++) {
        column += columns->items[i].purpose == CRK_FOR_NUMBERS;
    }
    for (size_t row = 0; row < table->rows; row++) {
        CRK_TRY(crk_table_column(table, column, row, 1,
                                 &selection->values[row * chosen->count + pick]));
    }
    return CRK_OK;
}

static crk_status copy_table(const crk_columns *columns, crk_table *table,
                             crk_selection *selection) {
    const choice *chosen = columns->context;
    *selection =
        (crk_selection){.rows = table->rows,
                        .width = chosen->width,
                        .names = calloc(chosen->count + 1, sizeof *selection->names),
                        .values = calloc(table->rows, chosen->count * sizeof *selection->values),
                        .lines = (void *)table->lines.bytes};
    table->lines = (crk_text){0};
    if (selection->names == NULL || selection->values == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t pick = 0; pick < chosen->count; pick++) {
        CRK_TRY(copy_column(columns, table, pick, selection));
    }
    return CRK_OK;
}

crk_status crk_selection_read(const char *path, size_t byte_limit, const crk_pick *picks,
                              size_t pick_count, crk_selection *selection) {
    static const crk_binder binder = {knows, bind, true};
    *selection = (crk_selection){0};
    choice chosen = {picks, pick_count, calloc(pick_count, sizeof *chosen.columns), 0};
    if (chosen.columns == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_columns columns = {.binder = &binder, .context = &chosen};
    crk_table table = {.keeps_lines = true};
    crk_status status = crk_table_read(path, byte_limit, NULL, &columns, &table);
    if (status == CRK_OK && (status = copy_table(&columns, &table, selection)) != CRK_OK) {
        crk_selection_free(selection);
    }
    crk_table_free(&table);
    crk_columns_free(&columns);
    free(chosen.columns);
    return status;
}

void crk_selection_free(crk_selection *selection) {
    for (char **name = selection->names; name != NULL && *name != NULL; name++) {
        free(*name);
    }
    free(selection->names);
    free(selection->values);
    free(selection->lines);
    *selection = (crk_selection){0};
}
