/* The lines of a tableau file. */
#include "method/tableau_file.h"

#include <stdlib.h>
#include <string.h>

#include "base/comma.h"
#include "base/error.h"
#include "base/lines.h"
#include "base/number.h"
#include "method/arrange.h"
#include "method/value.h"

enum { VERSION = 1 };

/* What comes along when a tableau is copied from a paper or a web page. Each stays one column. */
static const struct {
    const char *typeset;
    char plain;
} TYPESET[] = {
    {"\u2212", '-'}, {"\u2013", '-'}, {"\u2014", '-'}, {"\u2500", '-'}, {"\u2502", '|'},
    {"\u253c", '+'}, {"\u00d7", '*'}, {"\u00b7", '*'}, {"\u2044", '/'}, {"\u00a0", ' '},
    {"\u2009", ' '}, {"\u202f", ' '}, {"\u200b", ' '}, {"\ufeff", ' '}, {"\f", ' '},
};

static void make_plain(char *text) {
    char *out = text;
    for (const char *in = text; *in != '\0';) {
        char letter = *in;
        size_t length = 1;
        for (size_t i = 0; i < sizeof TYPESET / sizeof *TYPESET; i++) {
            const char *typeset = TYPESET[i].typeset;
            if (*in == *typeset && strncmp(in, typeset, strlen(typeset)) == 0) {
                letter = TYPESET[i].plain;
                length = strlen(typeset);
            }
        }
        *out++ = letter;
        in += length;
    }
    *out = '\0';
}

static bool ends_line(char letter) {
    return letter == '\0' || letter == '\n' || letter == '#';
}

/* Undoes a spreadsheet's semicolons and quotes, unless a comma may then be a decimal one. */
static void unwrap_cells(char *line) {
    const size_t length = strcspn(line, "#\n");
    const bool has_comma = memchr(line, ',', length) != NULL;
    for (char *at = line; at < line + length; at++) {
        char *close = *at == '"' ? at + 1 + strcspn(at + 1, "\",#\n") : at;
        if (*close == '"') {
            *at = *close = ' ';
        } else if (*at == '"') {
            return;
        } else if (*at == ';' && !has_comma) {
            *at = ',';
        }
    }
}

static crk_status finish_line(crk_scanner *scanner) {
    scanner->at += strspn(scanner->at, " \t,");
    return ends_line(*scanner->at) ? CRK_OK : crk_scan_expected(scanner, "the end of the line");
}

static bool is_rule(const char *at) {
    const size_t length = strspn(at, "-=_+|, \t");
    return ends_line(at[length]) && strcspn(at, "-=_") < length;
}

/* How a row's numbers were set apart. */
typedef struct Gaps {
    bool comma;
    const char *blank;
    const char *loose_minus;
} Gaps;

static crk_status take_bar(crk_scanner *scanner, crk_row *row) {
    if (row->has_bar || row->count > 1) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s",
                        row->has_bar ? "a row has one bar, after its node"
                                     : "only the node comes before the bar; decimals take a point");
    }
    scanner->at++;
    row->has_bar = true;
    row->has_node = row->count == 1;
    return CRK_OK;
}

/* Moves from the end of a number to the next number, the bar or the end of the line. */
static crk_status take_gap(crk_scanner *scanner, Gaps *gaps) {
    const char *end = scanner->at;
    const char *next = end + strspn(end, " \t,");
    const char *comma = memchr(end, ',', (size_t)(next - end));
    scanner->at = next;
    if (ends_line(*next) || *next == '|') {
        return CRK_OK;
    }
    if (*next == ';') {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "the row has both commas and semicolons; use one kind, and a point in decimals");
    }
    if (next == end) {
        return crk_scan_expected(scanner, "a space, a comma or an operator such as '*'");
    }
    if (comma != NULL && memchr(comma + 1, ',', (size_t)(next - comma - 1)) != NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the entry before this one is empty; write 0");
    }
    gaps->comma = gaps->comma || comma != NULL;
    gaps->blank = comma == NULL ? next : gaps->blank;
    return CRK_OK;
}

static crk_status check_gaps(crk_scanner *scanner, const Gaps *gaps) {
    if (gaps->comma && gaps->blank != NULL) {
        scanner->at = gaps->blank;
        return CRK_FAIL(CRK_ERROR_INPUT, "the row has commas between some entries and only spaces "
                                         "between others; use one kind, and a point in decimals");
    }
    if (!gaps->comma && gaps->loose_minus != NULL) {
        scanner->at = gaps->loose_minus;
        return CRK_FAIL(CRK_ERROR_INPUT, "this minus could subtract or begin a new entry; write "
                                         "'a-b' for one entry and 'a -b' for two");
    }
    return CRK_OK;
}

static crk_status read_row(crk_scanner *scanner, crk_row *row) {
    Gaps gaps = {0};
    scanner->rounding = 0;
    if (crk_scan_take(scanner, ",")) { /* a spreadsheet's empty cell in place of a node */
        crk_scan_blanks(scanner);
        row->has_bar = *scanner->at != '|';
    }
    while (!ends_line(*scanner->at)) {
        if (*scanner->at == '|') {
            CRK_TRY(take_bar(scanner, row));
            crk_scan_blanks(scanner);
            scanner->at += *scanner->at == ',';
            const char *rest = scanner->at + strspn(scanner->at, " \t,");
            scanner->at = ends_line(*rest) ? rest : scanner->at;
            continue;
        }
        if (row->count > CRK_MAX_STAGES) {
            return CRK_FAIL(CRK_ERROR_INPUT, "the row is too long for the limit of %d stages",
                            CRK_MAX_STAGES);
        }
        CRK_TRY(crk_scan_value(scanner, &row->at[row->count++]));
        gaps.loose_minus = scanner->loose_minus != NULL ? scanner->loose_minus : gaps.loose_minus;
        CRK_TRY(take_gap(scanner, &gaps));
    }
    row->rounding = scanner->rounding;
    return check_gaps(scanner, &gaps);
}

static crk_status read_version(crk_scanner *scanner) {
    long double version = 0;
    CRK_TRY(crk_scan_value(scanner, &version));
    if (version != VERSION) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the file is in version %s of the format, and contrakt %s reads version %d",
                        crk_number_show((double)version).text, CRK_VERSION, VERSION);
    }
    return finish_line(scanner);
}

/* After the word theta. */
static crk_status read_power(crk_scanner *scanner, int line, crk_tableau_file *file) {
    int power = 1;
    if (crk_scan_take(scanner, "^")) {
        power = *scanner->at - '0';
        if (power < 1 || power > CRK_MAX_DEGREE || strspn(scanner->at, "0123456789") > 1) {
            return CRK_FAIL(CRK_ERROR_INPUT, "the powers of theta are 1 to %d", CRK_MAX_DEGREE);
        }
        scanner->at++;
    }
    crk_row *row = &file->powers[power - 1];
    if (row->line > 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "line %d has this power of theta already", row->line);
    }
    row->line = line;
    crk_scan_blanks(scanner);
    return read_row(scanner, row);
}

static bool is_definition(const crk_scanner *scanner) {
    const char *after = scanner->at + crk_scan_name(scanner);
    return after > scanner->at && after[strspn(after, " \t")] == '=';
}

/* The theta of an extension, unless the file has a constant of that name. */
static bool take_theta(crk_scanner *scanner) {
    return !crk_scan_knows(scanner) &&
           (crk_scan_word(scanner, "theta") || crk_scan_word(scanner, "θ"));
}

static crk_status read_line(crk_scanner *scanner, int line, crk_tableau_file *file) {
    crk_scan_blanks(scanner);
    if (ends_line(scanner->at[strspn(scanner->at, " \t,")])) {
        return CRK_OK;
    }
    if (is_rule(scanner->at)) {
        file->above_rule = file->above_rule == 0 ? file->count : file->above_rule;
        return CRK_OK;
    }
    if (crk_scan_word(scanner, "version")) {
        return read_version(scanner);
    }
    if (crk_scan_word(scanner, "split")) {
        file->split_line = line;
        return finish_line(scanner);
    }
    if (is_definition(scanner)) {
        CRK_TRY(crk_scan_constant(scanner));
        return finish_line(scanner);
    }
    if (take_theta(scanner)) {
        return read_power(scanner, line, file);
    }
    if (file->count == CRK_MAX_STAGES + 2) {
        return CRK_FAIL(CRK_ERROR_INPUT, "there are too many rows for the limit of %d stages",
                        CRK_MAX_STAGES);
    }
    crk_row *row = &file->rows[file->count++];
    row->line = line;
    return read_row(scanner, row);
}

static int column_of(const char *start, const char *at) {
    int column = 1;
    for (; start < at; start++) {
        column += (*start & 0xc0) != 0x80;
    }
    return column;
}

/* `text` is decoded, and is changed. */
static crk_status read_rows(char *text, const char *label, crk_tableau_file *file) {
    *file = (crk_tableau_file){.label = label};
    make_plain(text);
    crk_scanner scanner = {.at = text};
    for (int line = 1; *scanner.at != '\0'; line++) {
        char *start = text + (scanner.at - text);
        unwrap_cells(start);
        if (read_line(&scanner, line, file) != CRK_OK) {
            return CRK_FAIL(CRK_ERROR_INPUT, "%s:%d:%d: %s", label, line,
                            column_of(start, scanner.at), crk_error_message());
        }
        scanner.at += strcspn(scanner.at, "\n");
        scanner.at += *scanner.at == '\n';
    }
    /* One under the last row is a border. */
    file->above_rule = file->above_rule == file->count ? 0 : file->above_rule;
    return CRK_OK;
}

static crk_status read_tableau(char *text, const char *label, crk_method *method) {
    crk_tableau_file file;
    CRK_TRY(read_rows(text, label, &file));
    return crk_tableau_arrange(&file, method);
}

/* Turns decimal commas outside comments into points, and gives the offset of the first, or 0. */
static size_t replace_decimal_commas(const char *text, char *copy) {
    size_t first = 0;
    for (const char *at = text; *at != '\0'; at += *at == '#' ? strcspn(at, "\n") : 1) {
        if (crk_comma_is_decimal(text, at)) {
            copy[at - text] = '.';
            first = first == 0 ? (size_t)(at - text) : first;
        }
    }
    return first;
}

/* Commas also separate entries, so they are blamed only if the file is a tableau without them.
 * `scratch` is a copy of the refused `text`. */
static crk_status explain(const char *text, char *scratch, const char *label, crk_method *method) {
    crk_text fault = {0};
    crk_text_add(&fault, crk_error_message());
    const char *comma = text + replace_decimal_commas(text, scratch);
    if (comma > text && read_tableau(scratch, label, method) == CRK_OK) {
        int line = 1;
        const char *start = text;
        for (const char *at = text; at < comma; at++) {
            line += *at == '\n';
            start = *at == '\n' ? at + 1 : start;
        }
        crk_error_set("%s:%d:%d: %s, and points in all other decimals", label, line,
                      column_of(start, comma), crk_comma_advise(text, comma).text);
    } else {
        crk_error_set("%s", crk_text_string(&fault));
    }
    crk_text_free(&fault);
    return CRK_ERROR_INPUT;
}

crk_status crk_tableau_parse(crk_text *bytes, const char *label, crk_method *method) {
    CRK_TRY(crk_file_decode(label, bytes));
    char *copy = strdup(bytes->bytes);
    if (copy == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_status status = read_tableau(copy, label, method);
    if (status == CRK_ERROR_INPUT) {
        memcpy(copy, bytes->bytes, bytes->length + 1);
        status = explain(bytes->bytes, copy, label, method);
    }
    free(copy);
    return status;
}
