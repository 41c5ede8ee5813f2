/* Finds the definition of each name. */
#ifndef CRK_FORMATS_XPP_SYNTAX_BIND_H
#define CRK_FORMATS_XPP_SYNTAX_BIND_H

#include "formats/xpp/syntax/syntax.h"

crk_status crk_syntax_bind(crk_syntax *syntax);

/* The definition of a name, or of the name with a number after it; or NULL. */
crk_definition *crk_syntax_find(const crk_syntax *syntax, crk_word name);
crk_definition *crk_syntax_element(const crk_syntax *syntax, crk_word name, int32_t number);

/* Whether this is `init x[1..3]=f` for states that are no declared vector. */
bool crk_syntax_sets_array(const crk_syntax *syntax, const crk_definition *definition);

#endif
