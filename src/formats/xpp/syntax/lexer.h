/* The tokens of one statement: a line, with the lines that continue it. */
#ifndef CRK_FORMATS_XPP_SYNTAX_LEXER_H
#define CRK_FORMATS_XPP_SYNTAX_LEXER_H

#include "model/names.h"

typedef enum crk_token_kind {
    CRK_TOKEN_END, /* of the statement: a line end, a comment or the end of the text */
    CRK_TOKEN_NAME,
    CRK_TOKEN_NUMBER,
    CRK_TOKEN_SYMBOL /* an operator, or any other character */
} crk_token_kind;

typedef struct crk_token {
    crk_token_kind kind;
    crk_word word;
} crk_token;

/* The first token at or after `at`. Every text has one, so reading cannot fail. */
crk_token crk_token_at(const char *at);

/* The end of a statement is followed by itself. */
crk_token crk_token_after(crk_token token);

bool crk_token_is(crk_token token, const char *spelling);

/* The value of a CRK_TOKEN_NUMBER. */
double crk_token_number(crk_token token);

/* The text from `token` up to a blank, the statement's end or one of the characters `stops`. */
crk_word crk_token_run(crk_token token, const char *stops);

#endif
