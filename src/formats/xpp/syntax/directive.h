/* The statements `global`, `table`, `measured` and `special`. */
#ifndef CRK_FORMATS_XPP_SYNTAX_DIRECTIVE_H
#define CRK_FORMATS_XPP_SYNTAX_DIRECTIVE_H

#include "formats/xpp/syntax/parser.h"

/* Each reads a statement after its keyword. */
crk_status crk_parse_event(crk_parser *parser);
crk_status crk_parse_table(crk_parser *parser);
crk_status crk_parse_measured(crk_parser *parser);
crk_status crk_parse_special(crk_parser *parser);

#endif
