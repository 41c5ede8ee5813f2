/* The rates and aux outputs, each a scalar node, and the formulas that give several at once. */
#ifndef CRK_FORMATS_XPP_OUTPUTS_H
#define CRK_FORMATS_XPP_OUTPUTS_H

#include "formats/xpp/lower.h"

crk_status crk_lower_outputs(crk_lowering *lowering);

/* A formula for `count` elements: a vector of that width, or a scalar for all. */
crk_status crk_lower_sized(crk_lowering *lowering, const crk_definition *definition, int32_t count,
                           crk_expr *value);

/* The consecutive states, parameters or aux outputs to which a definition gives values. */
crk_status crk_lower_target(const crk_lowering *lowering, const crk_definition *definition,
                            const crk_definition **first, int32_t *count);

#endif
