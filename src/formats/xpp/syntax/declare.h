/* The syntax of networks: ranges, quoted names, `tensors`, and declared vectors. */
#ifndef CRK_FORMATS_XPP_SYNTAX_DECLARE_H
#define CRK_FORMATS_XPP_SYNTAX_DECLARE_H

#include "formats/xpp/syntax/parser.h"

crk_status crk_parse_range(crk_parser *parser, crk_range *range); /* [3] or [0..3] */
crk_status crk_parse_quoted(crk_parser *parser, crk_word *text);
crk_status crk_parse_declaration(crk_parser *parser); /* a `tensors` or `vector` statement */

/* Makes the last definition that of a range of elements with the given role. */
crk_status crk_declare_elements(crk_parser *parser, crk_role role, crk_range range);

/* Gives each vector of parameters its name, if nothing else in the model has it. */
crk_status crk_declare_names(crk_syntax *syntax);

#endif
