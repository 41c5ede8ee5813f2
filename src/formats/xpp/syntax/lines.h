/* A model's lines: comments, statements, and blocks of statements that repeat. */
#ifndef CRK_FORMATS_XPP_SYNTAX_LINES_H
#define CRK_FORMATS_XPP_SYNTAX_LINES_H

#include "formats/xpp/syntax/syntax.h"

/* Reads syntax->source. */
crk_status crk_syntax_parse(crk_syntax *syntax);

#endif
