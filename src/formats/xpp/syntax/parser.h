/* What the parsers of formulas, statements and options share. */
#ifndef CRK_FORMATS_XPP_SYNTAX_PARSER_H
#define CRK_FORMATS_XPP_SYNTAX_PARSER_H

#include "formats/xpp/syntax/lexer.h"
#include "formats/xpp/syntax/syntax.h"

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

/* A number that is written out, with its sign. `expected` and `what` name it in messages. */
crk_status crk_parse_signed(crk_parser *parser, const char *expected, double *value);
crk_status crk_parse_whole(crk_parser *parser, const char *what, int32_t least, int32_t most,
                           int32_t *whole);

crk_status crk_parser_emit(const crk_parser *parser, crk_term term);
crk_definition *crk_parser_last(const crk_parser *parser);

/* Gives a name that is still free to the next definition. */
crk_status crk_parser_claim(const crk_parser *parser, crk_word name, const char *place);

/* Whether the rest of the statement has the token `spelling`. */
bool crk_parser_sees(const crk_parser *parser, const char *spelling);

#endif
