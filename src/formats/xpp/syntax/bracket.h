/* The square brackets of arrays. They are read by characters, because "0..1" is no two tokens. */
#ifndef CRK_FORMATS_XPP_SYNTAX_BRACKET_H
#define CRK_FORMATS_XPP_SYNTAX_BRACKET_H

#include "formats/xpp/syntax/lexer.h"

typedef enum crk_bracket_kind {
    CRK_BRACKET_OTHER,
    CRK_BRACKET_CONSTANT,  /* [3] */
    CRK_BRACKET_RANGE,     /* [1..3] */
    CRK_BRACKET_INDEX,     /* [j], [j+1], [j-1] or [j*2] */
    CRK_BRACKET_BAD_RANGE, /* any other with two points, such as [1..n] */
    CRK_BRACKET_HUGE,      /* a constant, range or index, but with a number of over 9 digits */
    CRK_BRACKET_BAD_INDEX  /* any other with a j */
} crk_bracket_kind;

typedef struct crk_bracket {
    crk_bracket_kind kind;
    crk_word text;
    int32_t first; /* its value is first + factor * j */
    int32_t factor;
    int32_t last;  /* of a range */
    bool loose;    /* it has blanks or a capital J */
    bool attached; /* it follows a name or a ')' */
} crk_bracket;

/* Moves *token past the statement's next bracket outside quotes, or to its end if there is none.
 * Sets *assigns if it passes an equals sign. */
bool crk_bracket_next(crk_token *token, crk_bracket *bracket, bool *assigns);

#endif
