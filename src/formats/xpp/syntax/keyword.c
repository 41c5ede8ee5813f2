#include "formats/xpp/syntax/keyword.h"

#include "formats/xpp/syntax/declare.h"
#include "formats/xpp/syntax/directive.h"
#include "formats/xpp/syntax/expression.h"
#include "formats/xpp/syntax/refusals.h"

#include <string.h>

/* A keyword of XPPAUT's that defines nothing here. It may be cut down to `shortest` letters. */
typedef struct keyword {
    const char *spelling;
    int shortest;
    const char *refusal; /* NULL: the line is skipped */
} keyword;

static const keyword keywords[] = {
    {"set", 2, NULL},
    {"only", 2, NULL},
    {"bdry", 1, NULL},
    {"bndry", 1, NULL},
    {"boundary", 1, NULL},
    {"wiener", 1, CRK_NOISE},
    {"weiner", 3, CRK_NOISE},
    {"markov", 2, CRK_MARKOV},
    {"volterra", 1, CRK_VOLTERRA},
    {"solve", 2, CRK_ALGEBRAIC},
    {"export", 2, CRK_DLL},
    {"options", 2, CRK_UNSUPPORTED "; give the options on an '@' line"},
};

static bool abbreviates(crk_word word, const char *spelling, int shortest) {
    return word.length >= shortest && crk_word_starts(crk_word_of(spelling), word);
}

static const keyword *find_keyword(crk_word word) {
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++) {
        if (abbreviates(word, keywords[i].spelling, keywords[i].shortest)) {
            return &keywords[i];
        }
    }
    return NULL;
}

/* Gives the text that it skips. */
static crk_word skip_statement(crk_parser *parser) {
    const char *start = parser->token.word.text;
    while (parser->token.kind != CRK_TOKEN_END) {
        crk_parser_advance(parser);
    }
    return (crk_word){start, (int)(parser->consumed - start)};
}

/* A name without a value is 0, as in XPPAUT. */
static crk_status define_zero(crk_parser *parser, crk_role role, crk_word name) {
    const crk_token resume = parser->token;
    if (resume.kind != CRK_TOKEN_END && resume.kind != CRK_TOKEN_NAME &&
        !crk_token_is(resume, ",")) {
        return crk_parser_unexpected(parser, "'='");
    }
    parser->token = crk_token_at("0");
    CRK_TRY(crk_parse_definition(parser, role, name));
    parser->syntax->terms.items[crk_parser_last(parser)->first].word = name;
    parser->token = resume;
    return crk_source_warn(parser->source, name.text, "'%.*s' has no value and is taken as 0",
                           CRK_WORD(name));
}

/* Published models have "par v(0)=-70", and their results come from v starting elsewhere. */
static crk_status skip_misplaced_initial(crk_parser *parser, crk_word name) {
    const size_t terms = parser->syntax->terms.count;
    CRK_TRY(crk_parser_expect(parser, "="));
    CRK_TRY(crk_parse_formula(parser));
    parser->syntax->terms.count = terms;
    return crk_source_warn(parser->source, name.text,
                           "'%.*s(0)' has no effect in this list, as in XPPAUT; give an initial "
                           "value on a line of its own or after 'init'",
                           CRK_WORD(name));
}

crk_status crk_parse_annotation(crk_parser *parser) {
    const char *place = parser->token.word.text;
    const crk_token first = crk_token_after(parser->token);
    if (!crk_token_is(parser->token, "[") || crk_token_is(first, "j")) {
        return CRK_OK;
    }
    double bound = 0;
    crk_parser_advance(parser);
    CRK_TRY(crk_parse_signed(parser, "a number, as in a=5[2,10]", &bound));
    CRK_TRY(crk_parser_expect(parser, ","));
    CRK_TRY(crk_parse_signed(parser, "a number, as in a=5[2,10]", &bound));
    CRK_TRY(crk_parser_expect(parser, "]"));
    return crk_source_warn(parser->source, place,
                           "the range after the value of '%.*s' is skipped; XPPAUT takes its first "
                           "number for more digits of the value",
                           CRK_WORD(crk_parser_last(parser)->name));
}

static crk_status parse_item(crk_parser *parser, crk_role role) {
    crk_word name;
    CRK_TRY(crk_parser_name(parser, &name));
    if (crk_token_is(parser->token, "(") && crk_token_is(crk_token_after(parser->token), "0")) {
        crk_parser_advance(parser);
        crk_parser_advance(parser);
        CRK_TRY(crk_parser_expect(parser, ")"));
        if (role != CRK_ROLE_INITIAL) {
            return skip_misplaced_initial(parser, name);
        }
    }
    crk_range range = {0, 0};
    if (role != CRK_ROLE_NUMBER && crk_token_is(parser->token, "[")) {
        CRK_TRY(crk_parse_range(parser, &range));
    }
    const crk_role whole = range.count > 0 && role == CRK_ROLE_PARAMETER ? CRK_ROLE_VECTOR : role;
    CRK_TRY(crk_parser_accept(parser, "=") ? crk_parse_definition(parser, whole, name)
                                           : define_zero(parser, whole, name));
    CRK_TRY(crk_parse_annotation(parser));
    return range.count > 0 ? crk_declare_elements(parser, role, range) : CRK_OK;
}

static crk_status parse_list(crk_parser *parser, crk_role role) {
    crk_parser_advance(parser);
    while (parser->token.kind != CRK_TOKEN_END) {
        if (!crk_parser_accept(parser, ",")) {
            CRK_TRY(parse_item(parser, role));
        }
    }
    return CRK_OK;
}

/* The label is never used in a formula, so it may have punctuation, as in "P.E.". */
static crk_status parse_aux(crk_parser *parser) {
    if (crk_token_is(parser->token, "a")) {
        CRK_TRY(crk_source_warn(parser->source, parser->token.word.text,
                                "'a' is read as 'aux', but XPPAUT skips this line"));
    }
    crk_parser_advance(parser);
    if (parser->token.kind != CRK_TOKEN_NAME && parser->token.kind != CRK_TOKEN_NUMBER) {
        return crk_parser_unexpected(parser, "a name");
    }
    crk_word label = crk_token_run(parser->token, "=,;\"[\\");
    for (int i = 0; i < label.length; i++) {
        if ((unsigned char)label.text[i] < ' ' || label.text[i] == 0x7F) {
            label.length = i;
        }
    }
    CRK_TRY(crk_parser_check_length(parser, label));
    crk_parser_skip(parser, label);
    crk_range range = {0, 0};
    CRK_TRY(crk_token_is(parser->token, "[") ? crk_parse_range(parser, &range) : CRK_OK);
    CRK_TRY(crk_parser_expect(parser, "="));
    CRK_TRY(crk_parse_definition(parser, CRK_ROLE_AUX, label));
    return range.count > 0 ? crk_declare_elements(parser, CRK_ROLE_AUX, range) : CRK_OK;
}

static crk_status parse_done(crk_parser *parser) {
    const crk_word word = parser->token.word;
    parser->done = true;
    (void)skip_statement(parser);
    if (crk_word_starts(crk_word_of("done"), word)) {
        return CRK_OK;
    }
    return crk_source_warn(parser->source, word.text,
                           "'%.*s' ends the model, as any keyword that begins with 'd' does; put "
                           "'#' before a comment",
                           CRK_WORD(crk_word_excerpt(word)));
}

/* Whether a line reads as the rest of a formula, such as "+ k*x". */
static bool continues_formula(crk_token first) {
    const crk_token second = crk_token_after(first);
    return first.kind == CRK_TOKEN_SYMBOL && strchr("+-*/^&|<>", first.word.text[0]) != NULL &&
           (second.kind == CRK_TOKEN_NAME || second.kind == CRK_TOKEN_NUMBER ||
            crk_token_is(second, "("));
}

static crk_status parse_unknown(crk_parser *parser) {
    const crk_token first = parser->token;
    const bool equation = crk_parser_sees(parser, "=");
    const crk_word line = crk_word_excerpt(skip_statement(parser));
    if (equation) {
        return CRK_FAIL_AT(parser->source, line.text,
                           "cannot read '%.*s', which looks like an equation; write x'=..., "
                           "name=... or par name=... in ASCII, or put '#' before a comment",
                           CRK_WORD(line));
    }
    if (continues_formula(first)) {
        return CRK_FAIL_AT(parser->source, line.text,
                           "'%.*s' looks like the rest of a formula; end the line above with '\\', "
                           "or put '#' before a comment",
                           CRK_WORD(line));
    }
    return crk_source_warn(parser->source, line.text,
                           "'%.*s' is not understood and is skipped; put '#' before a comment",
                           CRK_WORD(line));
}

bool crk_keyword_takes_vectors(crk_word word) {
    return crk_word_begins(word, "p") || crk_word_begins(word, "i") || crk_word_begins(word, "a") ||
           crk_word_is(word, "vector");
}

typedef crk_status directive(crk_parser *parser);

static directive *find_directive(const crk_parser *parser, crk_word word) {
    if (abbreviates(word, "global", 1)) {
        return crk_parse_event;
    }
    if (abbreviates(word, "table", 2) || abbreviates(word, "tabular", 2)) {
        return crk_parse_table;
    }
    if (abbreviates(word, "special", 2)) {
        return crk_parse_special;
    }
    return crk_word_is(word, "measured") && crk_parser_sees(parser, "=") ? crk_parse_measured
                                                                         : NULL;
}

crk_status crk_parse_keyword(crk_parser *parser) {
    const crk_word word = parser->token.word;
    if (parser->token.kind != CRK_TOKEN_NAME) {
        return parse_unknown(parser);
    }
    const crk_token second = crk_token_after(parser->token);
    const bool spaced = second.kind == CRK_TOKEN_END || second.word.text > word.text + word.length;
    if (crk_word_is(word, "done") ||
        (spaced && crk_word_begins(word, "d") && !crk_parser_sees(parser, "="))) {
        return parse_done(parser);
    }
    if (crk_word_is(word, "tensors") || crk_word_is(word, "vector")) {
        return crk_parse_declaration(parser);
    }
    if (!spaced) {
        return parse_unknown(parser);
    }
    if (crk_word_begins(word, "p")) {
        return parse_list(parser, CRK_ROLE_PARAMETER);
    }
    if (crk_word_begins(word, "i")) {
        return parse_list(parser, CRK_ROLE_INITIAL);
    }
    if (crk_word_begins(word, "n")) {
        return parse_list(parser, CRK_ROLE_NUMBER);
    }
    if (crk_word_begins(word, "au") ||
        (crk_word_is(word, "a") && crk_token_is(crk_token_after(second), "="))) {
        return parse_aux(parser);
    }
    directive *parse = find_directive(parser, word);
    if (parse != NULL) {
        crk_parser_advance(parser);
        return parse(parser);
    }
    const keyword *known = find_keyword(word);
    if (known != NULL && known->refusal != NULL) {
        return CRK_FAIL_AT(parser->source, word.text, "'%s' %s", known->spelling, known->refusal);
    }
    /* Of the skipped statements only `set` has equals signs, and those in braces. */
    if (known == NULL || (crk_parser_sees(parser, "=") && !crk_parser_sees(parser, "{"))) {
        return parse_unknown(parser);
    }
    (void)skip_statement(parser);
    return CRK_OK;
}
