/* Settles which definitions are parameters, and numbers each within its role and its family.
 *
 * The bounds of a sum, the distance of a shift and the argument of a `special` decide which
 * operations a kernel has. So a parameter that they use cannot vary, and becomes a number. */
#ifndef CRK_FORMATS_XPP_SYNTAX_NUMBERING_H
#define CRK_FORMATS_XPP_SYNTAX_NUMBERING_H

#include "formats/xpp/syntax/syntax.h"

crk_family crk_family_of(crk_role role);

/* Gives the definitions their final roles, their indices and their ranks. */
crk_status crk_syntax_number(crk_syntax *syntax);

#endif
