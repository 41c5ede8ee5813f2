#include "formats/xpp/syntax/array.h"

#include "base/ascii.h"
#include "formats/xpp/syntax/bracket.h"
#include "formats/xpp/syntax/keyword.h"
#include "formats/xpp/syntax/statement.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What a statement's brackets say. */
typedef struct survey {
    const char *start;
    crk_token end;
    bool any;
    bool indexed;       /* it has a [j] */
    crk_bracket range;  /* the first one, if it has text */
    bool range_leads;   /* it comes before any equals sign */
    crk_bracket faulty; /* the first huge number or bad range, if it has text */
    bool equation;
    bool literal; /* it has no vectors, and names where other statements have formulas */
} survey;

static bool is_faulty(crk_bracket bracket) {
    return bracket.kind == CRK_BRACKET_HUGE || bracket.kind == CRK_BRACKET_BAD_RANGE;
}

static crk_status refuse(const crk_parser *parser, crk_bracket bracket) {
    if (bracket.kind == CRK_BRACKET_HUGE) {
        return CRK_FAIL_AT(
            parser->source, bracket.text.text,
            "'%.*s' is too large; the limits are 9 digits for an index and %d lines for all arrays",
            CRK_WORD(crk_word_excerpt(bracket.text)), CRK_MAX_ARRAY_LINES);
    }
    return CRK_FAIL_AT(parser->source, bracket.text.text,
                       "a range is two whole numbers in digits, as in [1..100], and all arrays "
                       "have at most %d lines",
                       CRK_MAX_ARRAY_LINES);
}

static survey take_survey(const crk_parser *parser) {
    survey found = {.start = parser->token.word.text, .end = parser->token};
    crk_bracket bracket;
    bool assigns = false;
    while (crk_bracket_next(&found.end, &bracket, &assigns)) {
        found.any = true;
        found.indexed |= bracket.kind == CRK_BRACKET_INDEX || bracket.kind == CRK_BRACKET_BAD_INDEX;
        if (is_faulty(bracket) && found.faulty.text.text == NULL) {
            found.faulty = bracket;
        }
        if (bracket.kind == CRK_BRACKET_RANGE && found.range.text.text == NULL) {
            found.range = bracket;
            found.range_leads = !assigns;
        }
    }
    return found;
}

static crk_loop loop_of(crk_bracket range) {
    const int32_t step = range.last < range.first ? -1 : 1;
    return (crk_loop){range.first, step, step * (range.last - range.first) + 1};
}

crk_status crk_parse_loop(crk_parser *parser, crk_loop *loop) {
    crk_token token = parser->token;
    crk_bracket range;
    bool assigns = false;
    const bool found = crk_bracket_next(&token, &range, &assigns);
    if (found && range.kind == CRK_BRACKET_HUGE) {
        return refuse(parser, range);
    }
    if (!found || range.kind != CRK_BRACKET_RANGE) {
        return CRK_FAIL_AT(parser->source, parser->token.word.text,
                           "a block begins with a range of whole numbers, as in %%[1..3]");
    }
    *loop = loop_of(range);
    crk_parser_skip(parser, range.text);
    return CRK_OK;
}

crk_status crk_parser_reserve(const crk_parser *parser, const char *place, int32_t count,
                              size_t bytes) {
    if ((uint64_t)count * bytes > CRK_MAX_ARRAY_BYTES - parser->source->copies->length) {
        return CRK_FAIL_AT(parser->source, place,
                           "written out, the arrays are longer than the limit of %d MiB",
                           CRK_MAX_ARRAY_BYTES >> 20);
    }
    return CRK_OK;
}

crk_status crk_parser_count_lines(crk_parser *parser, const char *place, int64_t lines) {
    parser->array_lines += lines;
    if (parser->array_lines > CRK_MAX_ARRAY_LINES) {
        return CRK_FAIL_AT(parser->source, place,
                           "written out, the arrays have more than the limit of %d lines",
                           CRK_MAX_ARRAY_LINES);
    }
    return CRK_OK;
}

static crk_status append(const crk_parser *parser, const char *place, const char *text,
                         size_t length) {
    crk_copies *copies = parser->source->copies;
    CRK_TRY(crk_parser_reserve(parser, place, 1, length));
    if (copies->text == NULL) {
        copies->text = malloc(CRK_MAX_ARRAY_BYTES);
    }
    if (copies->text == NULL) {
        return CRK_FAIL_MEMORY();
    }
    memcpy(copies->text + copies->length, text, length);
    copies->length += length;
    return CRK_OK;
}

static crk_status copy_stretch(const crk_parser *parser, const char *from, const char *to,
                               int32_t j) {
    crk_copies *copies = parser->source->copies;
    const crk_stretch stretch = {(int32_t)copies->length, (int32_t)(from - parser->source->text),
                                 j};
    CRK_TRY(CRK_PUSH(copies->stretches, stretch));
    return append(parser, from, from, (size_t)(to - from));
}

static bool touches(crk_bracket bracket, crk_token next) {
    return next.word.text == bracket.text.text + bracket.text.length &&
           (next.kind == CRK_TOKEN_NAME || next.kind == CRK_TOKEN_NUMBER);
}

/* In a formula, x[3] and f(x)[3] may be elements of vectors, and are left to the parser. */
static bool is_replaced(const survey *statement, crk_bracket bracket, crk_token next, bool assigns,
                        int32_t j) {
    if (bracket.kind == CRK_BRACKET_CONSTANT) {
        return !bracket.attached || statement->literal || (statement->equation && !assigns) ||
               touches(bracket, next) || crk_token_is(next, "=") || crk_token_is(next, "(");
    }
    if (bracket.kind == CRK_BRACKET_RANGE) {
        return bracket.text.text == statement->range.text.text;
    }
    return bracket.kind != CRK_BRACKET_OTHER && !is_faulty(bracket) && j != CRK_NO_INDEX;
}

static bool ends_word(char c) {
    return crk_is_digit(c) || crk_is_letter(c) || strchr("_.]", c) != NULL;
}

static crk_status write_number(const crk_parser *parser, const survey *statement,
                               crk_bracket bracket, crk_token next, int32_t j) {
    const char *place = bracket.text.text;
    if (bracket.kind == CRK_BRACKET_BAD_INDEX) {
        return CRK_FAIL_AT(parser->source, place,
                           "an index is written as in [j], [j+1], [j-1] or [j*2], with its ']'");
    }
    const int64_t number =
        bracket.kind == CRK_BRACKET_RANGE ? j : bracket.first + (int64_t)bracket.factor * j;
    if (number < 0 && place > statement->start && ends_word(place[-1])) {
        return CRK_FAIL_AT(parser->source, place,
                           "'%.*s' is %" PRId64 " for j=%d, but a name's number cannot be negative",
                           CRK_WORD(crk_word_excerpt(bracket.text)), number, j);
    }
    if (number < 0 && (crk_token_is(next, "^") || crk_token_is(next, "**"))) {
        return CRK_FAIL_AT(parser->source, place,
                           "'%.*s' is %" PRId64 " for j=%d, and XPPAUT takes the power before the "
                           "sign; put the index in parentheses",
                           CRK_WORD(crk_word_excerpt(bracket.text)), number, j);
    }
    if (bracket.loose && bracket.kind == CRK_BRACKET_INDEX) {
        CRK_TRY(crk_source_warn(parser->source, place,
                                "XPPAUT misreads '%.*s'; write it in lower case and without blanks",
                                CRK_WORD(crk_word_excerpt(bracket.text))));
    }
    char digits[24];
    return append(parser, place, digits,
                  (size_t)snprintf(digits, sizeof digits, "%" PRId64, number));
}

static crk_status parse_copy(crk_parser *parser, const survey *statement, int32_t j) {
    const crk_copies *copies = parser->source->copies;
    const size_t offset = copies->length;
    const char *from = statement->start;
    crk_token token = crk_token_at(from);
    crk_bracket bracket;
    bool assigns = false;
    while (crk_bracket_next(&token, &bracket, &assigns)) {
        if (is_replaced(statement, bracket, token, assigns, j)) {
            CRK_TRY(copy_stretch(parser, from, bracket.text.text, j));
            CRK_TRY(write_number(parser, statement, bracket, token, j));
            from = bracket.text.text + bracket.text.length;
        }
    }
    CRK_TRY(copy_stretch(parser, from, token.word.text, j));
    CRK_TRY(append(parser, from, "", 1));
    parser->token = crk_token_at(copies->text + offset);
    parser->consumed = NULL;
    return crk_parse_statement(parser);
}

static crk_status parse_array(crk_parser *parser, const survey *statement) {
    const crk_loop loop = loop_of(statement->range);
    const size_t bytes = (size_t)(statement->end.word.text - statement->start);
    crk_copies *copies = parser->source->copies;
    CRK_TRY(crk_parser_count_lines(parser, statement->range.text.text, loop.count));
    for (int32_t i = 0; i < loop.count; i++) {
        CRK_TRY(crk_parser_reserve(parser, statement->range.text.text, loop.count - i, bytes));
        /* A copy counts for no less than the statement, which was read to make it. */
        const size_t least = copies->length + bytes;
        CRK_TRY(parse_copy(parser, statement, loop.first + i * loop.step));
        copies->length = copies->length > least ? copies->length : least;
    }
    return CRK_OK;
}

/* Any other line may be a note, or a `set` that is skipped. */
static bool defines(const crk_parser *parser) {
    return crk_token_is(parser->token, "vector") ||
           (crk_parser_sees(parser, "=") && !crk_token_is(parser->token, "@") &&
            !crk_token_is(parser->token, "set"));
}

crk_status crk_parse_expanded(crk_parser *parser, int32_t j) {
    survey statement = take_survey(parser);
    if (!statement.any && j == CRK_NO_INDEX) {
        parser->in_array = false;
        return crk_parse_statement(parser);
    }
    const crk_word keyword = parser->token.word;
    statement.equation = crk_parser_at_equation(parser) || crk_token_is(parser->token, "!");
    if (statement.faulty.text.text != NULL && defines(parser)) {
        return refuse(parser, statement.faulty);
    }
    const bool vectors = !statement.equation && crk_keyword_takes_vectors(keyword);
    statement.literal = !statement.equation && !vectors && !crk_word_begins(keyword, "g");
    /* Without a [j], a range may instead declare a vector or take a slice of one. */
    parser->in_array =
        j == CRK_NO_INDEX && statement.range.text.text != NULL &&
        (statement.indexed || (statement.equation ? statement.range_leads : !vectors));
    if (parser->in_array) {
        CRK_TRY(parse_array(parser, &statement));
    } else if (vectors && j == CRK_NO_INDEX) {
        return crk_parse_statement(parser);
    } else {
        statement.range.text.text = NULL;
        CRK_TRY(parse_copy(parser, &statement, j));
    }
    parser->token = statement.end;
    return CRK_OK;
}
