/* Finds an order in which the definitions can be lowered, and refuses cycles and runaways. */
#ifndef CRK_FORMATS_XPP_SYNTAX_ORDER_H
#define CRK_FORMATS_XPP_SYNTAX_ORDER_H

#include "formats/xpp/syntax/syntax.h"

/* Fills syntax->order. */
crk_status crk_syntax_order(crk_syntax *syntax);

#endif
