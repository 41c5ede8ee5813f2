#include "formats/xpp/syntax/expression.h"

#include "formats/xpp/syntax/bind.h"
#include "formats/xpp/syntax/declare.h"
#include "formats/xpp/syntax/refusals.h"

typedef enum level { OR = 1, AND, COMPARISON, SUM, PRODUCT, PREFIX, POWER, ATOM } level;

/* XPPAUT has three levels of operators, each grouping from the left. */
typedef enum xppaut_level { LIKE_SUM, LIKE_PRODUCT, LIKE_POWER, LIKE_ATOM } xppaut_level;

typedef struct infix {
    const char *spelling;
    const char *builtin;
    level usual;
    xppaut_level xppaut;
} infix;

static const infix infixes[] = {
    {"+", "+", SUM, LIKE_SUM},
    {"-", "-", SUM, LIKE_SUM},
    {"*", "*", PRODUCT, LIKE_PRODUCT},
    {"/", "/", PRODUCT, LIKE_PRODUCT},
    {"^", "^", POWER, LIKE_POWER},
    {"**", "^", POWER, LIKE_POWER},
    {"<", "<", COMPARISON, LIKE_POWER},
    {"<=", "<=", COMPARISON, LIKE_POWER},
    {">", ">", COMPARISON, LIKE_POWER},
    {">=", ">=", COMPARISON, LIKE_POWER},
    {"==", "==", COMPARISON, LIKE_POWER},
    {"!=", "!=", COMPARISON, LIKE_POWER},
    {"&", "&", AND, LIKE_PRODUCT},
    {"&&", "&", AND, LIKE_PRODUCT},
    {"|", "|", OR, LIKE_SUM},
    {"||", "|", OR, LIKE_SUM},
};

/* What stands for the outermost operator of a formula that has no infix one. */
static const infix atom = {"", "", ATOM, LIKE_ATOM};
static const infix minus = {"-", "~", PREFIX, LIKE_PRODUCT};
static const infix negation = {"not", "not", PREFIX, LIKE_PRODUCT};

static crk_status parse_level(crk_parser *parser, level lowest, const infix **outermost);

static const infix *find_infix(crk_token token) {
    for (size_t i = 0; token.kind == CRK_TOKEN_SYMBOL && i < sizeof infixes / sizeof *infixes;
         i++) {
        if (crk_token_is(token, infixes[i].spelling)) {
            return &infixes[i];
        }
    }
    return NULL;
}

static crk_status emit_builtin(const crk_parser *parser, const char *name, crk_word place) {
    const crk_builtin *builtin = crk_builtin_find(crk_word_of(name), 0);
    const int32_t index = (int32_t)(builtin - crk_builtins);
    return crk_parser_emit(parser, (crk_term){CRK_TERM_BUILTIN, index, builtin->arity, place, 0});
}

static crk_status parse_any(crk_parser *parser) {
    const infix *outermost = &atom;
    return parse_level(parser, OR, &outermost);
}

static crk_status parse_parenthesised(crk_parser *parser) {
    CRK_TRY(crk_parser_expect(parser, "("));
    CRK_TRY(parse_any(parser));
    return crk_parser_accept(parser, ")") ? CRK_OK
                                          : crk_parser_unexpected(parser, "an operator or ')'");
}

static crk_status parse_number(crk_parser *parser) {
    const crk_token number = parser->token;
    crk_parser_advance(parser);
    if (parser->token.word.text == parser->consumed &&
        (parser->token.kind == CRK_TOKEN_NAME || parser->token.word.text[0] == '.')) {
        return CRK_FAIL_AT(parser->source, number.word.text,
                           "'%.*s' is not a number; write one as in 2.5e-3, and a product with '*'",
                           CRK_WORD(crk_word_excerpt(crk_token_run(number, ",()+-*/^"))));
    }
    const double value = crk_token_number(number);
    if (!isfinite(value)) {
        return CRK_FAIL_AT(parser->source, number.word.text,
                           "the number %.*s is too large for double precision",
                           CRK_WORD(crk_word_excerpt(number.word)));
    }
    return crk_parser_emit(parser, (crk_term){CRK_TERM_NUMBER, 0, 0, number.word, value});
}

static crk_status parse_if(crk_parser *parser, crk_word word) {
    CRK_TRY(parse_parenthesised(parser));
    CRK_TRY(crk_parser_expect(parser, "then"));
    CRK_TRY(parse_parenthesised(parser));
    CRK_TRY(crk_parser_expect(parser, "else"));
    CRK_TRY(parse_parenthesised(parser));
    return emit_builtin(parser, "if", word);
}

/* After "sum(first,last)of". */
static crk_status parse_sum(crk_parser *parser, crk_word name) {
    const size_t start = parser->syntax->terms.count;
    CRK_TRY(crk_parser_emit(parser, (crk_term){CRK_TERM_SUM, 0, 2, name, 0}));
    CRK_TRY(parse_parenthesised(parser));
    parser->syntax->terms.items[start].index = (int32_t)(parser->syntax->terms.count - start - 1);
    return crk_parser_emit(parser, (crk_term){CRK_TERM_SUM_END, 0, 2, name, 0});
}

static crk_status parse_call(crk_parser *parser, crk_word name) {
    const size_t start = parser->syntax->terms.count;
    crk_term call = {CRK_TERM_CALL, (int32_t)start, 0, name, 0};
    do {
        CRK_TRY(parse_any(parser));
        if (call.arity++ == 0) {
            call.value = (double)(parser->syntax->terms.count - start);
        }
    } while (crk_parser_accept(parser, ","));
    if (!crk_parser_accept(parser, ")")) {
        return crk_parser_unexpected(parser, "an operator, ',' or ')'");
    }
    if (crk_word_is(name, "sum") && call.arity == 2 && crk_parser_accept(parser, "of")) {
        return parse_sum(parser, name);
    }
    return crk_parser_emit(parser, call);
}

/* After "name(", at a quote. */
static crk_status parse_layer(crk_parser *parser, crk_word name) {
    crk_term layer = {.kind = crk_word_is(name, "linear") ? CRK_TERM_LINEAR : CRK_TERM_MATVEC,
                      .arity = 1};
    if (crk_word_is(name, "tensor")) {
        layer = (crk_term){.kind = CRK_TERM_TENSOR};
    } else if (!crk_word_is(name, "linear") && !crk_word_is(name, "matvec")) {
        return CRK_FAIL_AT(parser->source, name.text,
                           "'%.*s' takes no name in quotes; only linear, matvec and tensor do",
                           CRK_WORD(name));
    }
    CRK_TRY(crk_parse_quoted(parser, &layer.word));
    CRK_TRY(crk_parser_check_length(parser, layer.word));
    if (layer.arity > 0) {
        CRK_TRY(crk_parser_expect(parser, ","));
        CRK_TRY(parse_any(parser));
    }
    CRK_TRY(crk_parser_expect(parser, ")"));
    return crk_parser_emit(parser, layer);
}

static crk_status parse_slice(crk_parser *parser) {
    const crk_word bracket = parser->token.word;
    crk_range range = {0, 0};
    CRK_TRY(crk_parse_range(parser, &range));
    return crk_parser_emit(parser, (crk_term){CRK_TERM_SLICE, range.low, 1, bracket, range.count});
}

static crk_status parse_name(crk_parser *parser) {
    crk_word name;
    CRK_TRY(crk_parser_name(parser, &name));
    if (crk_word_is(name, "if")) {
        return parse_if(parser, name);
    }
    if (crk_word_is(name, "int") &&
        (crk_token_is(parser->token, "{") || crk_token_is(parser->token, "["))) {
        return CRK_FAIL_AT(parser->source, name.text, "'int' " CRK_VOLTERRA);
    }
    if (crk_word_is(name, "i") && crk_parser_accept(parser, "'")) {
        return crk_parser_emit(parser, (crk_term){CRK_TERM_COUNTER, 0, 0, name, 0});
    }
    if (crk_parser_accept(parser, "(")) {
        return crk_token_is(parser->token, "\"") ? parse_layer(parser, name)
                                                 : parse_call(parser, name);
    }
    for (int32_t i = 0; i < parser->argument_count; i++) {
        if (crk_word_equals(name, parser->arguments[i])) {
            return crk_parser_emit(parser, (crk_term){CRK_TERM_ARGUMENT, i, 0, name, 0});
        }
    }
    if (crk_word_is(name, "pi")) {
        return crk_parser_emit(parser, (crk_term){CRK_TERM_NUMBER, 0, 0, name, M_PI});
    }
    const crk_term_kind kind = crk_word_is(name, "t") ? CRK_TERM_TIME : CRK_TERM_NAME;
    return crk_parser_emit(parser, (crk_term){kind, CRK_ABSENT, 0, name, 0});
}

/* `lowest` is ATOM in an exponent, so that the second ^ of a^-b^c is left to be refused. */
static crk_status parse_operand(crk_parser *parser, level lowest, const infix **outermost) {
    const crk_token first = parser->token;
    const level inner = lowest == ATOM ? ATOM : PREFIX;
    *outermost = &atom;
    if (crk_parser_accept(parser, "+")) {
        return parse_level(parser, inner, outermost);
    }
    if (crk_parser_accept(parser, "-") || crk_parser_accept(parser, "not")) {
        CRK_TRY(parse_level(parser, inner, outermost));
        *outermost = first.kind == CRK_TOKEN_NAME ? &negation : &minus;
        return emit_builtin(parser, (*outermost)->builtin, first.word);
    }
    if (first.kind == CRK_TOKEN_NUMBER) {
        return parse_number(parser);
    }
    if (first.kind == CRK_TOKEN_NAME) {
        CRK_TRY(parse_name(parser));
        return crk_token_is(parser->token, "[") ? parse_slice(parser) : CRK_OK;
    }
    if (!crk_token_is(first, "(")) {
        return crk_parser_unexpected(parser, "a number, a name or '('");
    }
    CRK_TRY(parse_parenthesised(parser));
    if (crk_token_is(parser->token, "[")) {
        return CRK_FAIL_AT(parser->source, parser->token.word.text,
                           "only a name or a call can be indexed; give this vector a name");
    }
    return CRK_OK;
}

/* Refuses what has no usual reading, and warns where XPPAUT's differs from the usual one. */
static crk_status check_grouping(crk_parser *parser, const char *place, const infix *left,
                                 const infix *op, const infix *right) {
    if (op->usual == POWER && left->usual == POWER) {
        return CRK_FAIL_AT(parser->source, place,
                           "a^b^c is ambiguous; write (a^b)^c, as XPPAUT reads it, or a^(b^c)");
    }
    if (op->usual == COMPARISON && left == &negation) {
        return CRK_FAIL_AT(parser->source, place,
                           "'not' before '%s' is ambiguous; write not(a%sb), as XPPAUT reads it, "
                           "or (not(a))%sb",
                           op->spelling, op->spelling, op->spelling);
    }
    if (parser->warned) {
        return CRK_OK;
    }
    if (op->usual == COMPARISON && left->usual == COMPARISON) {
        parser->warned = true;
        return crk_source_warn(parser->source, place,
                               "a%sb%sc compares c with 0 or 1; for both conditions write "
                               "(a%sb)&(b%sc)",
                               left->spelling, op->spelling, left->spelling, op->spelling);
    }
    const bool on_left = left->xppaut < op->xppaut;
    parser->warned = on_left || (right->usual != PREFIX && right->xppaut <= op->xppaut);
    if (!parser->warned) {
        return CRK_OK;
    }
    const char *inner = on_left ? left->spelling : right->spelling;
    return crk_source_warn(parser->source, place,
                           "'%s' is applied before '%s', as is usual, but XPPAUT applies '%s' "
                           "first; add parentheses",
                           inner, op->spelling, op->spelling);
}

static crk_status parse_level(crk_parser *parser, level lowest, const infix **outermost) {
    if (++parser->nesting > CRK_MAX_NESTING) {
        return CRK_FAIL_AT(parser->source, parser->token.word.text,
                           "the formula is nested deeper than the limit of %d; name its parts",
                           CRK_MAX_NESTING);
    }
    CRK_TRY(parse_operand(parser, lowest, outermost));
    for (const infix *op = find_infix(parser->token); op != NULL && op->usual >= lowest;
         op = find_infix(parser->token)) {
        const crk_word place = parser->token.word;
        const infix *right = &atom;
        crk_parser_advance(parser);
        CRK_TRY(parse_level(parser, (level)(op->usual + 1), &right));
        CRK_TRY(check_grouping(parser, place.text, *outermost, op, right));
        CRK_TRY(emit_builtin(parser, op->builtin, place));
        *outermost = op;
    }
    parser->nesting--;
    return CRK_OK;
}

crk_status crk_parse_formula(crk_parser *parser) {
    parser->warned = false;
    return parse_any(parser);
}

static bool is_declared_state(const crk_syntax *syntax, crk_word name) {
    const crk_definition *definition = crk_syntax_find(syntax, name);
    if (definition == NULL) {
        return false;
    }
    definition += definition->role == CRK_ROLE_VECTOR ? 1 : 0;
    return definition->role == CRK_ROLE_STATE && definition->element;
}

crk_status crk_parse_definition(crk_parser *parser, crk_role role, crk_word name) {
    crk_syntax *syntax = parser->syntax;
    if (role == CRK_ROLE_STATE && is_declared_state(syntax, name)) {
        role = CRK_ROLE_RATE;
    }
    if (role <= CRK_ROLE_FUNCTION && role != CRK_ROLE_VECTOR) {
        CRK_TRY(crk_parser_claim(parser, name, name.text));
    }
    crk_definition definition = {.role = role,
                                 .name = name,
                                 .place = name.text,
                                 .text = parser->token.word,
                                 .first = syntax->terms.count,
                                 .arity = parser->argument_count};
    CRK_TRY(crk_parse_formula(parser));
    definition.text.length = (int)(parser->consumed - definition.text.text);
    definition.end = syntax->terms.count;
    return CRK_PUSH(syntax->definitions, definition);
}
