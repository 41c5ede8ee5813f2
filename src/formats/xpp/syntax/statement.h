/* Statements, and in full those that begin with the name that they define. */
#ifndef CRK_FORMATS_XPP_SYNTAX_STATEMENT_H
#define CRK_FORMATS_XPP_SYNTAX_STATEMENT_H

#include "formats/xpp/syntax/parser.h"

/* Reads the statement at the current token. */
crk_status crk_parse_statement(crk_parser *parser);
bool crk_parser_at_equation(const crk_parser *parser);

#endif
