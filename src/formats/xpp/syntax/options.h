/* The `@` lines. As in XPPAUT, a key is any word that begins with the option's name. */
#ifndef CRK_FORMATS_XPP_SYNTAX_OPTIONS_H
#define CRK_FORMATS_XPP_SYNTAX_OPTIONS_H

#include "formats/xpp/syntax/parser.h"

/* Reads the rest of an `@` line. */
crk_status crk_parse_options(crk_parser *parser);

/* These find an option that was written as a fixed quantity, without its `@`. The first adds to the
 * message of a statement that has failed, and gives `status`. */
crk_status crk_options_explain(crk_token first, crk_status status);
crk_status crk_options_find_stray(const crk_syntax *syntax);

#endif
