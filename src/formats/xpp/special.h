/* `special`: weighted sums over arrays, of which each call writes out one. */
#ifndef CRK_FORMATS_XPP_SPECIAL_H
#define CRK_FORMATS_XPP_SPECIAL_H

#include "formats/xpp/lower.h"

/* The element of a `special` that `term` calls for. */
crk_status crk_lower_special(crk_lowering *lowering, const crk_term *term, crk_expr argument,
                             crk_expr *value);
crk_status crk_lower_check_special(const crk_lowering *lowering, const crk_definition *special);

#endif
