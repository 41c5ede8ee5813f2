/* Formulas, by precedence climbing. Only nesting recurses: a long sum is a loop. */
#ifndef CRK_FORMATS_XPP_SYNTAX_EXPRESSION_H
#define CRK_FORMATS_XPP_SYNTAX_EXPRESSION_H

#include "formats/xpp/syntax/parser.h"

/* Appends the terms of one formula. */
crk_status crk_parse_formula(crk_parser *parser);

/* Reads a formula and records it as a definition of `name`. */
crk_status crk_parse_definition(crk_parser *parser, crk_role role, crk_word name);

#endif
