#include "table/record.h"

#include <stdlib.h>
#include <string.h>

#include "base/list.h"
#include "table/cell.h"
#include "table/columns.h"

crk_position crk_record_position(const crk_record *record, size_t offset) {
    crk_position position = {record->line, 1};
    for (size_t i = 0; i < offset; i++) {
        const char byte = record->text.bytes[i];
        position.line += byte == '\n';
        position.column = byte == '\n' ? 1 : position.column + ((byte & 0xc0) != 0x80);
    }
    return position;
}

void crk_record_locate(const crk_record *record, size_t offset) {
    const crk_position position = crk_record_position(record, offset);
    crk_error_set("%s:%zu:%zu: %s", record->label, position.line, position.column,
                  crk_error_message());
}

/* Spreadsheets save an empty row as separators. A lone "" is a missing value, as pandas has it.
 * Backquotes close a table that was copied from Markdown. */
static bool is_blank(crk_slice line) {
    const crk_slice content = crk_slice_trim(line);
    for (size_t i = 0; i < content.length; i++) {
        if (strchr(",;\t \"|`", content.start[i]) == NULL) {
            return false;
        }
    }
    return content.length == 0 || crk_slice_has(content, ",;\t|`");
}

crk_status crk_record_next(crk_record *record, crk_lines *lines) {
    do {
        CRK_TRY(crk_lines_next(lines));
    } while (lines->line.start != NULL && is_blank(lines->line));
    record->label = lines->stream->label;
    record->line = lines->line.start != NULL ? lines->number : 0;
    record->guessed = lines->guessed;
    record->count = 0;
    record->text.length = 0;
    crk_text_append(&record->text, lines->line.start, lines->line.length);
    return crk_text_status(&record->text);
}

crk_comment crk_record_comment(const crk_record *record) {
    const char *text =
        crk_slice_trim((crk_slice){crk_text_string(&record->text), record->text.length}).start;
    if (text[0] == '#') {
        return crk_is_digit(text[1])     ? CRK_COMMENT_OR_ID
               : crk_cell_is_error(text) ? CRK_NO_COMMENT
                                         : CRK_COMMENT;
    }
    if (text[0] == '%') {
        return crk_is_digit(text[1]) || crk_is_letter(text[1]) ? CRK_COMMENT_OR_ID : CRK_COMMENT;
    }
    return text[0] == '/' && text[1] == '/' ? CRK_COMMENT : CRK_NO_COMMENT;
}

crk_status crk_record_skip_comments(crk_record *record, crk_lines *lines) {
    while (crk_record_comment(record) == CRK_COMMENT) {
        CRK_TRY(crk_record_next(record, lines));
    }
    return CRK_OK;
}

/* A comma may be a decimal mark and a tab may pad a comma, so a semicolon counts most. */
char crk_record_guess(const crk_record *record) {
    char guess = ',';
    char before = ','; /* the last character that is not padding */
    bool after_tab = false;
    bool quoted = false;
    for (const char *at = record->text.bytes; *at != '\0'; at++) {
        if (!quoted && *at == ';') {
            return ';';
        }
        if (!quoted && (*at == '\t' || *at == ' ')) {
            after_tab = after_tab || *at == '\t';
            continue;
        }
        if (after_tab && before != ',' && *at != ',') {
            guess = '\t';
        }
        quoted = quoted != (*at == '"');
        before = *at;
        after_tab = false;
    }
    return guess;
}

static size_t find_separator(const crk_record *record, size_t from) {
    const char *text = record->text.bytes;
    return record->separator == ' ' ? from + strcspn(text + from, " \t")
                                    : (size_t)(strchrnul(text + from, record->separator) - text);
}

static crk_record_cell between(const crk_record *record, size_t start, size_t end) {
    const crk_slice cell = crk_slice_trim((crk_slice){record->text.bytes + start, end - start});
    return (crk_record_cell){(uint32_t)(cell.start - record->text.bytes), (uint32_t)cell.length,
                             false};
}

static crk_status add_line(crk_record *record, size_t open, crk_lines *lines) {
    if (lines == NULL) {
        return CRK_FAIL_IN(record, open, "this quote is not closed on its line");
    }
    CRK_TRY(crk_lines_next(lines));
    if (lines->line.start == NULL) {
        return CRK_FAIL_IN(record, open, "this quote is not closed");
    }
    if (record->text.length + lines->line.length > CRK_MAX_LINE_BYTES) {
        return CRK_FAIL_IN(record, open,
                           "this quote is not closed within the limit of 16 MiB for a row");
    }
    record->guessed = record->guessed || lines->guessed;
    crk_text_add(&record->text, "\n");
    crk_text_append(&record->text, lines->line.start, lines->line.length);
    return crk_text_status(&record->text);
}

static crk_status find_closing_quote(crk_record *record, size_t open, crk_lines *lines,
                                     size_t *close) {
    for (*close = open + 1;;) {
        const char *quote = strchrnul(record->text.bytes + *close, '"');
        *close = (size_t)(quote - record->text.bytes);
        if (*quote == '\0') {
            CRK_TRY(add_line(record, open, lines));
        } else if (quote[1] == '"') {
            *close += 2;
        } else {
            return CRK_OK;
        }
    }
}

/* Moves `at` from the cell's start to the separator after it, or to the end of the text. */
static crk_status take_cell(crk_record *record, crk_lines *lines, size_t *at,
                            crk_record_cell *cell) {
    const size_t start = *at;
    *at = find_separator(record, start);
    *cell = between(record, start, *at);
    if (cell->length == 0 || record->text.bytes[cell->start] != '"') {
        return CRK_OK;
    }
    const size_t open = cell->start;
    size_t close = 0;
    CRK_TRY(find_closing_quote(record, open, lines, &close));
    *at = find_separator(record, close);
    if (between(record, close + 1, *at).length > 0) {
        const bool one_line = memchr(record->text.bytes + open, '\n', close - open) == NULL;
        return one_line ? CRK_FAIL_IN(record, close + 1,
                                      "text follows the closing quote; is a separator missing?")
                        : CRK_FAIL_IN(record, open, "this quote is not closed");
    }
    *cell = between(record, open + 1, close);
    cell->quoted = true;
    return CRK_OK;
}

static crk_status make_room(crk_record *record, size_t at) {
    if (record->count == CRK_MAX_COLUMNS) {
        return CRK_FAIL_IN(record, at, "the row has more cells than the limit of %d",
                           CRK_MAX_COLUMNS);
    }
    record->cells =
        crk_list_grow(record->cells, record->count, &record->capacity, sizeof *record->cells);
    return record->count < record->capacity ? CRK_OK : CRK_FAIL_MEMORY();
}

crk_status crk_record_split(crk_record *record, char separator, crk_lines *lines) {
    record->separator = separator;
    record->count = 0;
    for (size_t at = 0; at <= record->text.length; at++) {
        at += separator == ' ' ? strspn(record->text.bytes + at, " \t") : 0;
        CRK_TRY(make_room(record, at));
        CRK_TRY(take_cell(record, lines, &at, &record->cells[record->count]));
        record->count++;
    }
    return CRK_OK;
}

size_t crk_record_filled(const crk_record *record) {
    size_t count = record->count;
    while (count > 0 && record->cells[count - 1].length == 0) {
        count--;
    }
    return count;
}

void crk_record_free(crk_record *record) {
    crk_text_free(&record->text);
    free(record->cells);
}
