#include "formats/xpp/syntax/parser.h"

#include "base/comma.h"
#include "base/number.h"
#include "formats/xpp/syntax/refusals.h"

#include <stdio.h>

void crk_parser_skip(crk_parser *parser, crk_word word) {
    parser->consumed = word.text + word.length;
    parser->token = crk_token_at(parser->consumed);
}

void crk_parser_advance(crk_parser *parser) {
    crk_parser_skip(parser, parser->token.word);
}

bool crk_parser_accept(crk_parser *parser, const char *spelling) {
    const bool found = crk_token_is(parser->token, spelling);
    if (found) {
        crk_parser_advance(parser);
    }
    return found;
}

bool crk_parser_sees(const crk_parser *parser, const char *spelling) {
    crk_token token = parser->token;
    while (token.kind != CRK_TOKEN_END && !crk_token_is(token, spelling)) {
        token = crk_token_after(token);
    }
    return token.kind != CRK_TOKEN_END;
}

crk_status crk_parser_check_comma(const crk_parser *parser) {
    const char *at = parser->token.word.text;
    if (parser->statement == NULL || at != parser->consumed) {
        return CRK_OK;
    }
    at -= parser->token.kind == CRK_TOKEN_NUMBER;
    return crk_comma_is_decimal(parser->statement, at)
               ? CRK_FAIL_AT(parser->source, at, "%s", crk_comma_advise(parser->statement, at).text)
               : CRK_OK;
}

crk_status crk_parser_unexpected(const crk_parser *parser, const char *expected) {
    const crk_word found = parser->token.word;
    if (parser->token.kind == CRK_TOKEN_END) {
        return CRK_FAIL_AT(parser->source, found.text, "expected %s, but the line ends", expected);
    }
    CRK_TRY(crk_parser_check_comma(parser));
    const bool opens = found.text[0] == '[' && crk_token_is(crk_token_after(parser->token), "j");
    if (opens ||
        (crk_word_is(found, "j") && parser->consumed != NULL && parser->consumed[-1] == '[')) {
        return CRK_FAIL_AT(parser->source, found.text,
                           "[j] is the index of an array, but this statement has no range, as in "
                           "x[1..3]'=-x[j], and is in no '%%[1..3]' block");
    }
    if (crk_is_control(found.text[0])) {
        return CRK_FAIL_AT(parser->source, found.text,
                           "expected %s, but found the control character 0x%02X", expected,
                           (unsigned)found.text[0]);
    }
    const bool ascii = (unsigned char)found.text[0] < 0x80;
    return CRK_FAIL_AT(parser->source, found.text, "expected %s, but found '%.*s'%s", expected,
                       CRK_WORD(crk_word_excerpt(found)),
                       ascii ? "" : "; write names and operators in ASCII");
}

crk_status crk_parser_expect(crk_parser *parser, const char *spelling) {
    if (crk_parser_accept(parser, spelling)) {
        return CRK_OK;
    }
    char quoted[16];
    (void)snprintf(quoted, sizeof quoted, "'%s'", spelling);
    return crk_parser_unexpected(parser, quoted);
}

crk_status crk_parser_check_length(const crk_parser *parser, crk_word name) {
    if (name.length > CRK_MAX_NAME_BYTES) {
        return CRK_FAIL_AT(parser->source, name.text,
                           "the name '%.*s...' is longer than the limit of %d characters",
                           CRK_WORD(crk_word_excerpt(name)), CRK_MAX_NAME_BYTES);
    }
    return CRK_OK;
}

crk_status crk_parser_name(crk_parser *parser, crk_word *name) {
    *name = parser->token.word;
    if (parser->token.kind != CRK_TOKEN_NAME) {
        return crk_parser_unexpected(parser, "a name");
    }
    crk_parser_advance(parser);
    return crk_parser_check_length(parser, *name);
}

crk_status crk_parser_claim(const crk_parser *parser, crk_word name, const char *place) {
    crk_syntax *syntax = parser->syntax;
    if (crk_builtin_reserves(name)) {
        return CRK_FAIL_AT(parser->source, place, "'%.*s' is built in; choose another name",
                           CRK_WORD(name));
    }
    const int32_t earlier = crk_names_get(&syntax->names, name);
    if (earlier != CRK_ABSENT) {
        const crk_definition *first = &syntax->definitions.items[earlier];
        return CRK_FAIL_AT(parser->source, place,
                           "'%.*s' is already defined on line %d as '%.*s'; remove or rename one "
                           "(names ignore case)",
                           CRK_WORD(name), crk_source_line(parser->source, first->place),
                           CRK_WORD(first->name));
    }
    return crk_names_set(&syntax->names, name, (int32_t)syntax->definitions.count);
}

crk_status crk_parser_emit(const crk_parser *parser, crk_term term) {
    return CRK_PUSH(parser->syntax->terms, term);
}

crk_definition *crk_parser_last(const crk_parser *parser) {
    return &parser->syntax->definitions.items[parser->syntax->definitions.count - 1];
}

crk_status crk_parse_signed(crk_parser *parser, const char *expected, double *value) {
    const bool negative = crk_parser_accept(parser, "-");
    if (!negative) {
        (void)crk_parser_accept(parser, "+");
    }
    *value = parser->token.kind == CRK_TOKEN_NUMBER ? crk_token_number(parser->token) : NAN;
    if (!isfinite(*value)) {
        return crk_parser_unexpected(parser, expected);
    }
    *value = negative ? -*value : *value;
    crk_parser_advance(parser);
    return CRK_OK;
}

crk_status crk_parse_whole(crk_parser *parser, const char *what, int32_t least, int32_t most,
                           int32_t *whole) {
    const char *place = parser->token.word.text;
    double value = 0;
    CRK_TRY(crk_parse_signed(parser, what, &value));
    if (value != floor(value) || value < least || value > most) {
        return CRK_FAIL_AT(parser->source, place,
                           "%s is %s, but must be a whole number from %d to %d", what,
                           crk_number_show(value).text, least, most);
    }
    *whole = (int32_t)value;
    return CRK_OK;
}
