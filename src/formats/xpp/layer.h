/* Lowering the terms that only networks have, and reading the tensors that they name. */
#ifndef CRK_FORMATS_XPP_LAYER_H
#define CRK_FORMATS_XPP_LAYER_H

#include "formats/xpp/lower.h"

/* Opens the file that `tensors` names, if any. */
crk_status crk_lower_open(crk_lowering *lowering);

crk_status crk_lower_layer(crk_lowering *lowering, const crk_term *term, crk_expr operand,
                           crk_expr *value);
crk_status crk_lower_slice(crk_lowering *lowering, const crk_term *term, crk_expr operand,
                           crk_expr *value);

#endif
