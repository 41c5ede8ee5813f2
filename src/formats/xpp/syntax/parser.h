/* What the parsers of formulas, statements and options share. */
#ifndef CRK_FORMATS_XPP_SYNTAX_PARSER_H
#define CRK_FORMATS_XPP_SYNTAX_PARSER_H

#include "formats/xpp/syntax/lexer.h"
#include "formats/xpp/syntax/syntax.h"
#include "model/limits.h"

typedef struct crk_parser {
    crk_syntax *syntax;
    const crk_source *source;
    crk_token token;
    const char *statement; /* its start */
    const char *consumed;  /* the end of the token before */
    int nesting;
    bool warned; /* of the precedence in this formula */
    bool done;
    bool in_array;                         /* the statement is one copy of a line with a range */
    int64_t array_lines;                   /* written out so far */
    int32_t initials;                      /* set by ranges so far */
    int32_t elements;                      /* of the vectors so far */
    crk_word arguments[CRK_MAX_ARGUMENTS]; /* of the function being defined */
    int32_t argument_count;
} crk_parser;

void crk_parser_advance(crk_parser *parser);

/* Goes on after `word`, which starts at the current token. */
void crk_parser_skip(crk_parser *parser, crk_word word);

/* Advances if the current token is `spelling`. */
bool crk_parser_accept(crk_parser *parser, const char *spelling);
crk_status crk_parser_expect(crk_parser *parser, const char *spelling);

/* For a token that does not fit: fails if it is a decimal comma, or the digits after one. */
crk_status crk_parser_check_comma(const crk_parser *parser);

/* Fails at the current token, where `expected` should be. */
crk_status crk_parser_unexpected(const crk_parser *parser, const char *expected);

crk_status crk_parser_check_length(const crk_parser *parser, crk_word name);
crk_status crk_parser_name(crk_parser *parser, crk_word *name);

/* The start of `text`, short enough and safe to show in a message. */
crk_word crk_excerpt(crk_word text);

/* A number that is written out, with its sign. `expected` and `what` name it in messages. */
crk_status crk_parse_signed(crk_parser *parser, const char *expected, double *value);
crk_status crk_parse_whole(crk_parser *parser, const char *what, int32_t least, int32_t most,
                           int32_t *whole);

crk_status crk_parser_emit(const crk_parser *parser, crk_term term);
crk_definition *crk_parser_last(const crk_parser *parser);

/* Appends the terms of one formula (expression.c). */
crk_status crk_parse_formula(crk_parser *parser);

/* Gives a name that is still free to the next definition. */
crk_status crk_parser_claim(const crk_parser *parser, crk_word name, const char *place);

/* Reads a formula and records it as a definition of `name`. */
crk_status crk_parse_definition(crk_parser *parser, crk_role role, crk_word name);

/* Reads the statement at the current token (statement.c). */
crk_status crk_parse_statement(crk_parser *parser);
bool crk_parser_at_equation(const crk_parser *parser);

/* The values that [j] takes, upwards or downwards. */
typedef struct crk_loop {
    int32_t first;
    int32_t step;
    int32_t count;
} crk_loop;

/* These are in array.c. The first reads the statement at the current token, once for each j of its
 * own range unless a block gives it one, and leaves the parser at its end. */
crk_status crk_parse_expanded(crk_parser *parser, int32_t j);
crk_status crk_parse_loop(crk_parser *parser, crk_loop *loop); /* the [1..3] of a block */

/* Refuses `count` copies of `bytes` if they would not fit among the written-out arrays. */
crk_status crk_parser_reserve(const crk_parser *parser, const char *place, int32_t count,
                              size_t bytes);

/* Counts lines of arrays towards their limit, before they are written out. */
crk_status crk_parser_count_lines(crk_parser *parser, const char *place, int64_t lines);

/* Each reads a statement after its keyword (directive.c). */
crk_status crk_parse_event(crk_parser *parser);
crk_status crk_parse_table(crk_parser *parser);
crk_status crk_parse_measured(crk_parser *parser);
crk_status crk_parse_special(crk_parser *parser);

/* Reads the rest of an `@` line (options.c). */
crk_status crk_parse_options(crk_parser *parser);

/* These find an option that was written as a fixed quantity, without its `@` (options.c). The first
 * adds to the message of a statement that has failed, and gives `status`. */
crk_status crk_options_explain(crk_token first, crk_status status);
crk_status crk_options_find_stray(const crk_syntax *syntax);

/* Reads a statement that is not an equation: one with a keyword, or an unknown one (keyword.c). */
crk_status crk_parse_keyword(crk_parser *parser);

/* Whether the keyword is one after which a range is that of a vector. */
bool crk_keyword_takes_vectors(crk_word word);

/* Skips the range in "a=5[2,10]", with which other programs annotate the last definition. */
crk_status crk_parse_annotation(crk_parser *parser);

/* These are in declare.c. */
crk_status crk_parse_range(crk_parser *parser, crk_range *range); /* [3] or [0..3] */
crk_status crk_parse_quoted(crk_parser *parser, crk_word *text);
crk_status crk_parse_declaration(crk_parser *parser); /* a `tensors` or `vector` statement */

/* Makes the last definition that of a range of elements with the given role. */
crk_status crk_declare_elements(crk_parser *parser, crk_role role, crk_range range);

/* Gives each vector of parameters its name, if nothing else in the model has it. */
crk_status crk_declare_names(crk_syntax *syntax);

/* Whether the rest of the statement has the token `spelling`. */
bool crk_parser_sees(const crk_parser *parser, const char *spelling);

#endif
