#include "table/csv_header.h"

#include <string.h>

#include "table/cell.h"
#include "table/numbered_header.h"

/* An unknown name costs a search for similar ones, so only a row's first cells are judged. */
enum { MOST_TITLE_ROWS = 100, MOST_CELLS_JUDGED = 32 };

typedef struct search {
    crk_lines *lines;
    crk_record *record;
    crk_columns *columns;
    char declared;   /* the separator, or 0 */
    crk_record best; /* of the rows that were passed over, the one most like a header */
    size_t best_score;
    bool saw_known;
} search;

/* A row's cells, by what they hold. */
typedef struct cell_counts {
    size_t numbers;
    size_t texts;
    size_t known; /* texts that name a wanted column */
    bool whole;   /* if not, a quote is amiss after these cells */
} cell_counts;

static bool is_comment(const crk_record *record) {
    return crk_record_comment(record) != CRK_NO_COMMENT;
}

/* numpy.savetxt writes its header as a comment. */
static bool has_hash(const crk_record *record) {
    return record->text.bytes[0] == '#';
}

static crk_slice name_in(const crk_record *record, size_t cell) {
    crk_slice name = crk_record_get(record, cell);
    if (cell == 0 && has_hash(record)) {
        name = crk_slice_trim((crk_slice){name.start + 1, name.length - 1});
    }
    return name;
}

/* Among spaces, the comment's mark is a cell of its own. */
static size_t first_name(const crk_record *record) {
    return record->separator == ' ' && has_hash(record) && record->count > 1 &&
           name_in(record, 0).length == 0;
}

/* A title need not be well-formed. */
static crk_status split_and_count(search *find, char separator, cell_counts *cells) {
    const crk_status status = crk_record_split(find->record, separator, NULL);
    *cells = (cell_counts){.whole = status == CRK_OK};
    for (size_t i = 0; i < find->record->count && i < MOST_CELLS_JUDGED; i++) {
        const crk_slice text = name_in(find->record, i);
        crk_cell cell;
        if (text.length > 0 && crk_cell_read(text, &cell) == NULL) {
            cells->numbers++;
        } else if (text.length > 0) {
            cells->texts++;
            cells->known += find->columns->binder->knows(find->columns, text);
        }
    }
    return status == CRK_ERROR_INPUT ? CRK_OK : status;
}

/* A row's name in quotes may come before it. */
static bool starts_with_number(const crk_record *record) {
    crk_cell cell;
    const size_t first = record->count > 2 && record->cells[0].quoted;
    return record->count > 0 && crk_cell_read(crk_record_get(record, first), &cell) == NULL;
}

/* Splits the row as it is best understood. Any title has spaces, so they separate cells only where
 * those are mostly numbers or mostly wanted names. */
static crk_status judge(search *find, cell_counts *cells) {
    const crk_slice text = {find->record->text.bytes, find->record->text.length};
    if (find->declared != 0) {
        return split_and_count(find, find->declared, cells);
    }
    char separator = crk_record_guess(find->record);
    if (separator == ',' && text.start[0] == '\t' && !crk_slice_has(text, ",") &&
        !find->columns->given) {
        separator = '\t'; /* an unnamed index, and one column */
    }
    CRK_TRY(split_and_count(find, separator, cells));
    if (separator != ',' || find->record->count > 1 || cells->known + cells->numbers > 0) {
        return CRK_OK;
    }
    CRK_TRY(split_and_count(find, ' ', cells));
    const bool fits = find->columns->given ? find->record->count == find->columns->count
                      : find->columns->binder->by_position
                          ? starts_with_number(find->record)
                          : cells->numbers > cells->texts || 2 * cells->known >= cells->texts;
    return fits ? CRK_OK : split_and_count(find, separator, cells);
}

static crk_status refuse_name(const crk_record *header, size_t cell) {
    const crk_slice name = name_in(header, cell);
    const size_t offset = (size_t)(name.start - header->text.bytes);
    if (header->count == 1 && crk_slice_has(name, " |:`")) {
        return CRK_FAIL_IN(header, offset,
                           "%s; a header has commas, semicolons or tabs between its names",
                           crk_error_message());
    }
    return CRK_FAIL_IN(header, offset, "%s", crk_error_message());
}

static crk_status bind_header(const crk_record *header, crk_columns *columns) {
    const size_t first = first_name(header);
    size_t end = header->count;
    while (end > first + 1 && name_in(header, end - 1).length == 0) {
        end--;
    }
    crk_columns_clear(columns);
    for (size_t i = first; i < end; i++) {
        CRK_TRY(crk_columns_add(columns, name_in(header, i)));
    }
    size_t faulty = 0;
    const crk_status status = columns->binder->bind(columns, &faulty);
    return status == CRK_ERROR_INPUT ? refuse_name(header, first + faulty) : status;
}

/* A row such as "Exported,2024" is a title, unless it could be a row of a faulty header's table. */
static bool is_data(const search *find, cell_counts cells) {
    return cells.numbers > 0 && !is_comment(find->record) &&
           (cells.numbers > cells.texts || cells.known > 0 || find->saw_known ||
            find->columns->binder->by_position);
}

/* Swaps the row with the best one if it is as good. */
static void pass_over(search *find, cell_counts cells) {
    const size_t score =
        find->columns->binder->by_position
            ? 0
            : cells.known * MOST_CELLS_JUDGED + (cells.numbers > 0 ? 0 : cells.texts);
    find->saw_known = find->saw_known || (cells.known > 0 && !is_comment(find->record));
    const bool is_below_names = find->columns->binder->by_position && is_comment(find->record) &&
                                find->best.count > 1 && !is_comment(&find->best) &&
                                cells.texts + cells.numbers != find->best.count;
    if (score >= find->best_score && !is_below_names) {
        const crk_record earlier = find->best;
        find->best = *find->record;
        *find->record = earlier;
        find->best_score = score;
    }
}

static bool heads(const crk_record *header, const crk_record *data) {
    const size_t names = crk_record_filled(header) - first_name(header);
    const size_t cells = crk_record_filled(data);
    const bool has_row_names =
        names + 1 == cells && header->cells[0].quoted && data->cells[0].quoted;
    return (data->separator != ' ' && names != 1) || names == cells || has_row_names;
}

/* The row above the numbers is their header if it has more than one cell, or they have not. */
static crk_status settle_by_position(search *find) {
    crk_record *best = &find->best;
    const crk_record *data = find->record;
    if (best->line > 0 && crk_record_split(best, data->separator, NULL) == CRK_OK &&
        heads(best, data)) {
        return bind_header(best, find->columns);
    }
    const crk_status status = crk_columns_bind_unnamed(find->columns, crk_record_filled(data));
    if (status == CRK_ERROR_INPUT) {
        crk_record_locate(data, 0);
    }
    return status;
}

/* No row could be bound, so the likeliest one tells why. */
static crk_status explain(search *find, cell_counts last) {
    const bool last_is_likeliest = last.known > 0 && find->best_score < MOST_CELLS_JUDGED;
    if (!last_is_likeliest && find->best_score == 0 && last.numbers > 0) {
        const bool numbered = crk_numbered_header_find(find->record).count > 1;
        return CRK_FAIL_IN(
            find->record, 0,
            "the first row holds numbers, not names; %sadd a header row, or name the "
            "columns with --columns",
            numbered ? "remove it if pandas numbered the columns, and " : "");
    }
    crk_record *header = last_is_likeliest ? find->record : &find->best;
    CRK_TRY(crk_record_split(header, header->separator, NULL));
    return bind_header(header, find->columns);
}

/* Moves past a row that was bound. If that is a comment, the true header may still follow. */
static crk_status pass_header(search *find, bool *is_final) {
    crk_record *record = find->record;
    const char separator = record->separator;
    const bool was_comment = is_comment(record);
    CRK_TRY(crk_record_next(record, find->lines));
    CRK_TRY(crk_record_skip_comments(record, find->lines));
    cell_counts cells = {0};
    CRK_TRY(was_comment && record->line > 0 ? judge(find, &cells) : CRK_OK);
    record->separator = separator;
    *is_final = cells.known == 0 || cells.numbers > 0;
    return CRK_OK;
}

static crk_status find_header(search *find) {
    crk_record *record = find->record;
    const bool by_position = find->columns->binder->by_position;
    cell_counts cells = {0};
    for (size_t titles = 0; record->line > 0; titles++) {
        CRK_TRY(judge(find, &cells));
        const char separator = record->separator;
        if (cells.whole && (!by_position || (cells.known > 0 && record->count > 1))) {
            const crk_status status = bind_header(record, find->columns);
            if (status != CRK_ERROR_INPUT) {
                bool is_final = false;
                CRK_TRY(status == CRK_OK ? pass_header(find, &is_final) : status);
                if (is_final) {
                    return CRK_OK;
                }
                continue;
            }
        }
        if (is_data(find, cells)) {
            return by_position ? settle_by_position(find) : explain(find, cells);
        }
        if (titles >= MOST_TITLE_ROWS) {
            break;
        }
        pass_over(find, cells);
        CRK_TRY(crk_record_next(record, find->lines));
        record->separator = separator;
        cells = (cell_counts){0};
    }
    if (find->best.line == 0 || (by_position && record->line == 0)) {
        return CRK_OK;
    }
    if (!by_position &&
        (record->line == 0 || find->best_score >= MOST_CELLS_JUDGED || cells.numbers > 0)) {
        return explain(find, (cell_counts){0});
    }
    return CRK_FAIL_IN(record, 0, "there is no table within the limit of %d rows of titles",
                       MOST_TITLE_ROWS);
}

/* Excel's first line "sep=;". */
static crk_status read_declaration(search *find) {
    const char *at = find->record->text.bytes + (find->record->text.bytes[0] == '"');
    if ((strncmp(at, "sep=", 4) != 0 && strncmp(at, "SEP=", 4) != 0) || at[4] == '\0') {
        return CRK_OK;
    }
    find->declared = at[4];
    if (strchr(",;\t| ", find->declared) == NULL) {
        return CRK_FAIL_IN(find->record, 0,
                           "the separator must be a comma, a semicolon, a tab, a space or |");
    }
    return crk_record_next(find->record, find->lines);
}

crk_status crk_csv_read_header(crk_lines *lines, crk_record *record, crk_columns *columns) {
    search find = {.lines = lines, .record = record, .columns = columns};
    CRK_TRY(crk_record_next(record, lines));
    CRK_TRY(read_declaration(&find));
    CRK_TRY(columns->given ? crk_record_skip_comments(record, lines) : CRK_OK);
    cell_counts cells;
    const crk_status status = !columns->given    ? find_header(&find)
                              : record->line > 0 ? judge(&find, &cells)
                                                 : CRK_OK;
    crk_record_free(&find.best);
    return status;
}

/* R's write.table gives the row names no cell in the header. */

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

static bool fits_with_name(const crk_record *row, const crk_columns *columns) {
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
        if (crk_record_split(row, others[i], NULL) == CRK_OK && fits_with_name(row, columns)) {
            return true;
        }
    }
    return false;
}

crk_status crk_csv_bind_row_names(crk_record *row, crk_columns *columns, bool *found) {
    *found = columns->named && !columns->given && find_separator(row, columns);
    return *found ? crk_columns_prepend_index(columns) : CRK_OK;
}
