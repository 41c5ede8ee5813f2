#include "formats/xpp/syntax/directive.h"

#include "base/number.h"
#include "formats/xpp/syntax/declare.h"
#include "formats/xpp/syntax/expression.h"
#include "formats/xpp/syntax/refusals.h"

static crk_status parse_assignment(crk_parser *parser) {
    crk_word name;
    CRK_TRY(crk_parser_name(parser, &name));
    CRK_TRY(crk_parser_expect(parser, "="));
    CRK_TRY(crk_parse_definition(parser, CRK_ROLE_ASSIGNMENT, name));
    return crk_token_is(parser->token, ";") || crk_token_is(parser->token, "}")
               ? CRK_OK
               : crk_parser_unexpected(parser, "an operator, ';' or '}'");
}

crk_status crk_parse_event(crk_parser *parser) {
    const crk_word place = parser->token.word;
    int32_t direction = 0;
    CRK_TRY(crk_parse_whole(parser, "an event's direction", -1, 1, &direction));
    const bool braced = crk_parser_accept(parser, "{");
    CRK_TRY(crk_parse_definition(parser, CRK_ROLE_EVENT, place));
    crk_parser_last(parser)->variant = direction;
    CRK_TRY(braced ? crk_parser_expect(parser, "}") : CRK_OK);
    if (!crk_parser_accept(parser, "{")) {
        return crk_parser_unexpected(parser,
                                     "assignments in braces, as in global 1 x-1 {x=0; y=2}");
    }
    while (!crk_parser_accept(parser, "}")) {
        CRK_TRY(crk_parser_accept(parser, ";") ? CRK_OK : parse_assignment(parser));
    }
    return CRK_OK;
}

/* Defines a function of one argument by the terms from `first` on, which are no formula. */
static crk_status define(const crk_parser *parser, crk_role role, crk_word name, size_t first,
                         int32_t variant) {
    const crk_definition definition = {.role = role,
                                       .name = name,
                                       .place = name.text,
                                       .first = first,
                                       .end = parser->syntax->terms.count,
                                       .arity = 1,
                                       .variant = variant};
    CRK_TRY(crk_parser_claim(parser, name, name.text));
    return CRK_PUSH(parser->syntax->definitions, definition);
}

static crk_status define_table(const crk_parser *parser, crk_word name, size_t first,
                               const crk_table_syntax *table) {
    CRK_TRY(define(parser, CRK_ROLE_TABLE, name, first, (int32_t)parser->syntax->tables.count));
    return CRK_PUSH(parser->syntax->tables, *table);
}

/* Blanks alone part the numbers from the formula, which may begin with a sign. */
static crk_status expect_blank(const crk_parser *parser) {
    CRK_TRY(crk_parser_check_comma(parser));
    if (parser->token.kind != CRK_TOKEN_END && parser->token.word.text == parser->consumed) {
        return CRK_FAIL_AT(
            parser->source, parser->consumed,
            "a table's size and ends are plain numbers, as in table f %% 11 0 1 t^2");
    }
    return CRK_OK;
}

static crk_status parse_points(crk_parser *parser, crk_table_syntax *table) {
    CRK_TRY(crk_parse_whole(parser, "the number of points", 2, CRK_MAX_POINTS, &table->points));
    CRK_TRY(expect_blank(parser));
    const char *place = parser->token.word.text;
    CRK_TRY(crk_parse_signed(parser, "the table's lower end, as a number", &table->low));
    CRK_TRY(expect_blank(parser));
    CRK_TRY(crk_parse_signed(parser, "the table's upper end, as a number", &table->high));
    CRK_TRY(expect_blank(parser));
    if (!(table->low < table->high)) {
        return CRK_FAIL_AT(parser->source, place,
                           "the table goes from %s to %s, but must go upwards",
                           crk_number_show(table->low).text, crk_number_show(table->high).text);
    }
    return CRK_OK;
}

static crk_status parse_file(crk_parser *parser, bool quoted, crk_word *file) {
    if (quoted) {
        CRK_TRY(crk_parse_quoted(parser, file));
    } else {
        *file = crk_token_run(parser->token, "");
        crk_parser_skip(parser, *file);
    }
    return file->length > 0 ? CRK_OK
                            : CRK_FAIL_AT(parser->source, file->text, "the file name is missing");
}

crk_status crk_parse_table(crk_parser *parser) {
    const size_t first = parser->syntax->terms.count;
    crk_table_syntax table = {.kind = CRK_TABLE_LINEAR};
    crk_word name;
    CRK_TRY(crk_parser_name(parser, &name));
    if (crk_token_is(parser->token, "@")) {
        return CRK_FAIL_AT(parser->source, name.text, "a table in two dimensions " CRK_UNSUPPORTED);
    }
    if (crk_parser_accept(parser, "%")) {
        table.kind = CRK_TABLE_FORMULA;
        CRK_TRY(parse_points(parser, &table));
        CRK_TRY(crk_parse_formula(parser));
        return define_table(parser, name, first, &table);
    }
    CRK_TRY(parse_file(parser, crk_token_is(parser->token, "\""), &table.file));
    if (parser->token.kind != CRK_TOKEN_END) {
        return crk_parser_unexpected(parser,
                                     "the end of the line (a file name with blanks needs quotes)");
    }
    return define_table(parser, name, first, &table);
}

static crk_status parse_column(crk_parser *parser, crk_column_choice *column) {
    enum { MOST_COLUMNS = 1000000 };
    *column = (crk_column_choice){0};
    if (crk_token_is(parser->token, "\"")) {
        CRK_TRY(crk_parse_quoted(parser, &column->name));
        return crk_parser_check_length(parser, column->name);
    }
    if (parser->token.kind != CRK_TOKEN_NUMBER) {
        return crk_parser_unexpected(parser, "a column's name in double quotes, or its number");
    }
    return crk_parse_whole(parser, "the column's number", 0, MOST_COLUMNS, &column->position);
}

crk_status crk_parse_measured(crk_parser *parser) {
    crk_table_syntax table = {.kind = CRK_TABLE_HELD, .columns = {[1] = {.position = 1}}};
    crk_word name;
    CRK_TRY(crk_parser_name(parser, &name));
    CRK_TRY(crk_parser_expect(parser, "="));
    if (crk_parser_accept(parser, "interpolated")) {
        table.kind = CRK_TABLE_INTERPOLATED;
    } else if (!crk_parser_accept(parser, "held")) {
        return crk_parser_unexpected(parser, "held(\"FILE\") or interpolated(\"FILE\")");
    }
    CRK_TRY(crk_parser_expect(parser, "("));
    CRK_TRY(parse_file(parser, true, &table.file));
    table.chosen = crk_parser_accept(parser, ",");
    if (table.chosen) {
        CRK_TRY(parse_column(parser, &table.columns[0]));
        if (!crk_parser_accept(parser, ",")) {
            return crk_parser_unexpected(parser, "two columns: the times, a ',' and the values");
        }
        CRK_TRY(parse_column(parser, &table.columns[1]));
    }
    CRK_TRY(crk_parser_expect(parser, ")"));
    return define_table(parser, name, parser->syntax->terms.count, &table);
}

/* XPPAUT goes by the first letter. */
static crk_status parse_boundary(crk_parser *parser, crk_coupling *coupling) {
    const crk_word word = parser->token.word;
    if (crk_word_begins(word, "e")) {
        *coupling = CRK_EVEN;
    } else if (crk_word_begins(word, "p")) {
        *coupling = CRK_PERIODIC;
    } else if (crk_word_begins(word, "z") || crk_word_is(word, "0")) {
        *coupling = CRK_CUT_OFF;
    } else {
        return crk_parser_unexpected(parser, "'even', 'periodic' or '0'");
    }
    crk_parser_advance(parser);
    return crk_parser_expect(parser, ",");
}

static crk_status parse_operands(crk_parser *parser, crk_coupling coupling, int32_t names) {
    for (int32_t i = 0; i < 2; i++) {
        const crk_word word = parser->token.word;
        const int32_t least = i == 1 && coupling <= CRK_PERIODIC ? 0 : 1;
        int32_t size = 0;
        CRK_TRY(crk_parse_whole(parser, "a size", least, CRK_MAX_POINTS, &size));
        CRK_TRY(crk_parser_emit(parser, (crk_term){CRK_TERM_NUMBER, 0, 0, word, size}));
        CRK_TRY(crk_parser_expect(parser, ","));
    }
    for (int32_t i = 1; i <= names; i++) {
        crk_term reference = {.kind = CRK_TERM_REFERENCE};
        CRK_TRY(crk_parser_name(parser, &reference.word));
        CRK_TRY(crk_parser_emit(parser, reference));
        CRK_TRY(crk_parser_expect(parser, i < names ? "," : ")"));
    }
    return CRK_OK;
}

crk_status crk_parse_special(crk_parser *parser) {
    static const struct {
        const char *name;
        crk_coupling coupling;
        int32_t names;
    } forms[] = {{"conv", CRK_EVEN, 2},      {"fconv", CRK_EVEN, 4},  {"sparse", CRK_SPARSE, 3},
                 {"fsparse", CRK_SPARSE, 5}, {"mmult", CRK_DENSE, 2}, {"fmmult", CRK_DENSE, 4}};
    const size_t first = parser->syntax->terms.count;
    crk_word name;
    crk_word form;
    CRK_TRY(crk_parser_name(parser, &name));
    CRK_TRY(crk_parser_expect(parser, "="));
    CRK_TRY(crk_parser_name(parser, &form));
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        if (crk_word_is(form, forms[i].name)) {
            crk_coupling coupling = forms[i].coupling;
            CRK_TRY(crk_parser_expect(parser, "("));
            CRK_TRY(coupling == CRK_EVEN ? parse_boundary(parser, &coupling) : CRK_OK);
            CRK_TRY(parse_operands(parser, coupling, forms[i].names));
            return define(parser, CRK_ROLE_SPECIAL, name, first, (int32_t)coupling);
        }
    }
    const bool delayed = crk_word_begins(form, "del");
    return CRK_FAIL_AT(parser->source, form.text, "'%.*s' %s", CRK_WORD(form),
                       crk_word_is(form, "gill") ? CRK_MARKOV
                       : delayed                 ? CRK_DELAY
                                 : CRK_UNSUPPORTED "; 'special' takes conv, sparse, mmult, fconv, "
                                                   "fsparse and fmmult");
}
