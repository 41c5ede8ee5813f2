#include "formats/xpp/syntax/statement.h"

#include "formats/xpp/syntax/expression.h"
#include "formats/xpp/syntax/keyword.h"
#include "formats/xpp/syntax/options.h"
#include "formats/xpp/syntax/refusals.h"

#include <string.h>

static crk_status parse_equation(crk_parser *parser, crk_role role, crk_word name) {
    CRK_TRY(crk_parser_expect(parser, "="));
    return crk_parse_definition(parser, role, name);
}

static crk_status parse_argument(crk_parser *parser) {
    crk_word name;
    CRK_TRY(crk_parser_name(parser, &name));
    if (parser->argument_count == CRK_MAX_ARGUMENTS) {
        return CRK_FAIL_AT(parser->source, name.text, "a function has at most %d arguments",
                           CRK_MAX_ARGUMENTS);
    }
    for (int32_t i = 0; i < parser->argument_count; i++) {
        if (crk_word_equals(name, parser->arguments[i])) {
            return CRK_FAIL_AT(parser->source, name.text, "two arguments are named '%.*s'",
                               CRK_WORD(name));
        }
    }
    parser->arguments[parser->argument_count++] = name;
    return CRK_OK;
}

/* After "name(": an initial value, a map or a function. */
static crk_status parse_parenthesis(crk_parser *parser, crk_word name) {
    if (parser->token.kind == CRK_TOKEN_NUMBER) {
        if (crk_token_number(parser->token) != 0) {
            return CRK_FAIL_AT(parser->source, parser->token.word.text,
                               "an initial value is written %.*s(0), whatever the starting time",
                               CRK_WORD(name));
        }
        crk_parser_advance(parser);
        CRK_TRY(crk_parser_expect(parser, ")"));
        CRK_TRY(parse_equation(parser, CRK_ROLE_INITIAL, name));
        crk_parser_last(parser)->variant = parser->in_array ? CRK_ARRAY_INITIAL : 0;
        return crk_parse_annotation(parser);
    }
    if (crk_token_is(parser->token, "t") && crk_token_is(crk_token_after(parser->token), "+")) {
        return CRK_FAIL_AT(parser->source, name.text, "'%.*s(t+1)' " CRK_MAP, CRK_WORD(name));
    }
    do {
        CRK_TRY(parse_argument(parser));
    } while (crk_parser_accept(parser, ","));
    CRK_TRY(crk_parser_expect(parser, ")"));
    return parse_equation(parser, CRK_ROLE_FUNCTION, name);
}

/* After "dname/". */
static crk_status parse_quotient(crk_parser *parser, crk_word numerator) {
    const crk_word name = {numerator.text + 1, numerator.length - 1};
    if (!crk_word_begins(numerator, "d") || name.length == 0 ||
        crk_token_at(name.text).kind != CRK_TOKEN_NAME || !crk_parser_accept(parser, "dt")) {
        return CRK_FAIL_AT(parser->source, numerator.text,
                           "a differential equation is written dx/dt=... or x'=...");
    }
    return parse_equation(parser, CRK_ROLE_STATE, name);
}

/* Published models have x'(x,y)=f, which XPPAUT reads as x'=f. */
static crk_status skip_dependencies(crk_parser *parser) {
    do {
        crk_word name;
        CRK_TRY(crk_parser_name(parser, &name));
    } while (crk_parser_accept(parser, ","));
    return crk_parser_expect(parser, ")");
}

static crk_status parse_named(crk_parser *parser) {
    crk_word name;
    CRK_TRY(crk_parser_name(parser, &name));
    if (crk_parser_accept(parser, "'")) {
        if (crk_token_is(parser->token, "'")) {
            return CRK_FAIL_AT(parser->source, name.text,
                               "only first derivatives can be given; write %.*s'=v and v'=...",
                               CRK_WORD(name));
        }
        CRK_TRY(crk_parser_accept(parser, "(") ? skip_dependencies(parser) : CRK_OK);
        return parse_equation(parser, CRK_ROLE_STATE, name);
    }
    if (crk_parser_accept(parser, "/")) {
        return parse_quotient(parser, name);
    }
    if (crk_parser_accept(parser, "(")) {
        return parse_parenthesis(parser, name);
    }
    return parse_equation(parser, CRK_ROLE_FIXED, name);
}

bool crk_parser_at_equation(const crk_parser *parser) {
    const crk_token second = crk_token_after(parser->token);
    if (parser->token.kind != CRK_TOKEN_NAME || second.kind != CRK_TOKEN_SYMBOL) {
        return false;
    }
    const bool touches = second.word.text == parser->token.word.text + parser->token.word.length;
    if (crk_token_is(second, "/") && crk_token_is(crk_token_after(second), "dt")) {
        return true;
    }
    /* Without an equals sign these may be prose or a boundary condition. */
    if (strchr("(/[", second.word.text[0]) != NULL || !(touches || crk_token_is(second, "="))) {
        return strchr("(/['", second.word.text[0]) != NULL && crk_parser_sees(parser, "=");
    }
    return crk_token_is(second, "=") || crk_token_is(second, "'");
}

static crk_status parse_to_end(crk_parser *parser) {
    const crk_token first = parser->token;
    parser->argument_count = 0;
    if (crk_parser_accept(parser, "@")) {
        CRK_TRY(crk_parse_options(parser));
    } else if (crk_token_is(first, "!") && crk_parser_sees(parser, "=")) {
        crk_word name;
        crk_parser_advance(parser);
        CRK_TRY(crk_parser_name(parser, &name));
        CRK_TRY(parse_equation(parser, CRK_ROLE_DERIVED, name));
    } else if (crk_token_is(first, "0") && crk_token_is(crk_token_after(first), "=")) {
        return CRK_FAIL_AT(parser->source, first.word.text, "'0=' " CRK_ALGEBRAIC);
    } else {
        CRK_TRY(crk_parser_at_equation(parser) ? parse_named(parser) : crk_parse_keyword(parser));
    }
    if (parser->token.kind != CRK_TOKEN_END) {
        return crk_parser_unexpected(parser, "an operator or the end of the line");
    }
    return CRK_OK;
}

crk_status crk_parse_statement(crk_parser *parser) {
    const crk_token first = parser->token;
    parser->statement = first.word.text;
    const crk_status status = parse_to_end(parser);
    parser->statement = NULL;
    return crk_options_explain(first, status);
}
