#include "formats/xpp/table_file.h"

#include "base/file.h"
#include "base/number.h"
#include "builder/lookup.h"
#include "table/cell.h"

#include <string.h>

typedef struct reader {
    const char *path;
    char *text;
    const char *at; /* in the current line */
    int line;
} reader;

/* Up to the line's end or a comment, trimmed. */
static crk_slice rest_of_line(const char *at) {
    return crk_slice_trim((crk_slice){at, strcspn(at, crk_cell_is_error(at) ? "\n" : "#\n")});
}

static crk_slice after(crk_slice text, size_t length) {
    return crk_slice_trim((crk_slice){text.start + length, text.length - length});
}

/* A spreadsheet saves empty cells as separators, perhaps with quotes between them. */
static crk_slice after_separators(crk_slice text) {
    while (text.length > 0 &&
           (strchr(",;\f\v\x1a", text.start[0]) != NULL || strncmp(text.start, "\"\"", 2) == 0)) {
        text = after(text, text.start[0] == '"' ? 2 : 1);
    }
    return text;
}

static void skip_line(reader *r) {
    const char *end = strchrnul(r->at, '\n');
    r->at = *end == '\n' ? end + 1 : end;
    r->line++;
}

/* Gives false at the end of the file. */
static bool skip_empty_lines(reader *r) {
    while (*r->at != '\0' && after_separators(rest_of_line(r->at)).length == 0) {
        skip_line(r);
    }
    return *r->at != '\0';
}

/* Takes the first word or quoted cell from the text. */
static crk_slice take_cell(crk_slice *text) {
    const char *start = text->start;
    const char *close =
        text->length > 0 && start[0] == '"' ? memchr(start + 1, '"', text->length - 1) : NULL;
    if (close != NULL) {
        *text = after(*text, (size_t)(close + 1 - start));
        return crk_slice_trim((crk_slice){start + 1, (size_t)(close - start - 1)});
    }
    size_t length = 0;
    while (length < text->length && strchr(",;\f\v\x1a", start[length]) == NULL &&
           crk_slice_blank((crk_slice){start + length, text->length - length}) == 0) {
        length++;
    }
    *text = after(*text, length);
    return (crk_slice){start, length};
}

/* A sign may stand apart from its digits. */
static bool take_number(crk_slice *text, double *value) {
    crk_slice cell = take_cell(text);
    const bool is_negative = crk_slice_among(cell, "-,\u2212");
    if (is_negative || crk_slice_among(cell, "+")) {
        cell = take_cell(text);
    }
    crk_cell number;
    if (crk_cell_read(cell, &number) != NULL || (number.mark == ',' && number.may_group)) {
        return false;
    }
    *value = is_negative ? -number.value : number.value;
    return isfinite(*value);
}

static bool begins_with_number(crk_slice text) {
    double value = 0;
    return (text.length > 0 && crk_is_digit(text.start[0])) || take_number(&text, &value);
}

/* Words may follow the number, but a second number would be lost, and so would what is after a
 * decimal comma outside quotes. */
static crk_status read_number(reader *r, const char *what, double *value) {
    if (!skip_empty_lines(r)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: the file ends before %s", r->path, what);
    }
    const crk_slice line = rest_of_line(r->at);
    crk_slice rest = line;
    if (!take_number(&rest, value) || begins_with_number(after_separators(rest))) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "%s:%d: expected %s as one finite number, such as 2.5e-3, but found '%s'%s", r->path,
            r->line, what, crk_slice_show(line).text,
            crk_slice_has(line, ",")
                ? "; write a point in place of a decimal comma, and one number on each line"
                : "");
    }
    skip_line(r);
    return CRK_OK;
}

static crk_status read_head(crk_lowering *lowering, reader *r, crk_lookup *table) {
    const char *first = skip_empty_lines(r) ? rest_of_line(r->at).start : "";
    const char *letter = first + (*first == '"');
    if (*letter == 'i' || *letter == 's') {
        table->kind = *letter == 'i' ? CRK_TABLE_STEPS : CRK_TABLE_CUBIC;
        r->text[letter - r->text] = ' ';
    }
    double points = 0;
    CRK_TRY(read_number(r, "the number of points", &points));
    CRK_TRY(read_number(r, "the lower end", &table->low));
    CRK_TRY(read_number(r, "the upper end", &table->high));
    if (points != floor(points) || points < 2 || !(table->low < table->high)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the file begins with %s, %s and %s, but needs a whole number of at "
                        "least 2 points, a lower end and an upper one",
                        r->path, crk_number_show(points).text, crk_number_show(table->low).text,
                        crk_number_show(table->high).text);
    }
    CRK_TRY(crk_count_points(lowering->builder, points));
    table->points = (int32_t)points;
    return CRK_OK;
}

/* Between knots i and i + 1, the cubic through those and their two neighbours. */
static void fit_cubic(const double *y, int32_t i, double step, double *const *terms) {
    const double second = y[i + 1] - 2 * y[i] + y[i - 1];
    const double third = y[i + 2] - 3 * y[i + 1] + 3 * y[i] - y[i - 1];
    terms[1][i] = (y[i + 1] - y[i] - second / 2 - third / 6) / step;
    terms[2][i] = second / 2 / (step * step);
    terms[3][i] = third / 6 / (step * step * step);
}

/* Beyond its ends every kind of table goes on along the line through its two outer points. */
static void fit(const crk_lookup *table, double *knots, double *const *terms) {
    const int32_t count = table->points;
    const double step = (table->high - table->low) / (count - 1);
    if (table->kind == CRK_TABLE_STEPS) {
        /* XPPAUT rounds towards the lower end, so the first step starts one spacing before it. */
        const double *y = terms[0] + 1;
        knots[0] = table->low - 2 * step;
        knots[1] = table->low - step;
        terms[0][0] = y[0] - 2 * (y[1] - y[0]);
        terms[1][0] = (y[1] - y[0]) / step;
        terms[1][count] = (y[count - 1] - y[count - 2]) / step;
        return;
    }
    const double *y = terms[0];
    for (int32_t i = 0; i < count; i++) {
        terms[1][i] = i + 1 < count ? (y[i + 1] - y[i]) / step : terms[1][i - 1];
        if (table->kind == CRK_TABLE_CUBIC && i > 0 && i + 2 < count) {
            fit_cubic(y, i, step, terms);
        }
    }
}

static crk_status read_table(crk_lowering *lowering, const char *place, reader *r,
                             crk_lookup *table) {
    CRK_TRY(read_head(lowering, r, table));
    const int32_t lead = table->kind == CRK_TABLE_STEPS ? 1 : 0;
    double *knots = NULL;
    double *terms[4] = {NULL};
    table->terms = table->kind == CRK_TABLE_CUBIC ? 4 : 2;
    CRK_TRY(crk_add_grid(lowering->builder, table, lead, &knots));
    for (int32_t i = 0; i < table->terms; i++) {
        CRK_TRY(crk_add_series(lowering->builder, lead + table->points, &terms[i]));
    }
    for (int32_t i = 0; i < table->points; i++) {
        if (!skip_empty_lines(r)) {
            return CRK_FAIL(CRK_ERROR_INPUT, "%s: the file announces %d values, but has only %d",
                            r->path, table->points, i);
        }
        CRK_TRY(read_number(r, "a value", &terms[0][lead + i]));
    }
    fit(table, knots, terms);
    if (!skip_empty_lines(r) || !begins_with_number(rest_of_line(r->at))) {
        return CRK_OK;
    }
    return crk_source_warn(lowering->source, place,
                           "%s announces %d values, so those from line %d on are not used", r->path,
                           table->points, r->line);
}

crk_status crk_table_file_read(crk_lowering *lowering, const char *place, const char *path,
                               crk_lookup *table) {
    crk_text bytes = {0};
    crk_status status = crk_file_read(path, CRK_MAX_TABLE_BYTES, &bytes);
    if (status == CRK_OK) {
        status = crk_file_decode(path, &bytes);
    }
    if (status == CRK_OK) {
        reader r = {path, bytes.bytes, bytes.bytes, 1};
        status = read_table(lowering, place, &r, table);
    }
    crk_text_free(&bytes);
    return status;
}
