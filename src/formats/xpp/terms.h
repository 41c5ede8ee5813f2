/* Formulas: their terms are run on a stack of nodes. */
#ifndef CRK_FORMATS_XPP_TERMS_H
#define CRK_FORMATS_XPP_TERMS_H

#include "formats/xpp/lower.h"

/* Lowers the formula terms[first .. end), in which a function's arguments start at `frame` on the
 * stack. This and all that call it may move the stack, and leave its contents as they were. */
crk_status crk_lower_terms(crk_lowering *lowering, size_t first, size_t end, size_t frame,
                           crk_expr *value);

#endif
