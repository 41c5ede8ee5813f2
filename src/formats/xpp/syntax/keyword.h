/* Statements that begin with a keyword, and lines that are not statements. */
#ifndef CRK_FORMATS_XPP_SYNTAX_KEYWORD_H
#define CRK_FORMATS_XPP_SYNTAX_KEYWORD_H

#include "formats/xpp/syntax/parser.h"

/* Reads a statement that is not an equation: one with a keyword, or an unknown one. */
crk_status crk_parse_keyword(crk_parser *parser);

/* Whether the keyword is one after which a range is that of a vector. */
bool crk_keyword_takes_vectors(crk_word word);

/* Skips the range in "a=5[2,10]", with which other programs annotate the last definition. */
crk_status crk_parse_annotation(crk_parser *parser);

#endif
