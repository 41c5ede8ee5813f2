/* The value of a table or a measured input, built so that its derivative follows from the graph. */
#ifndef CRK_FORMATS_XPP_LOOKUP_H
#define CRK_FORMATS_XPP_LOOKUP_H

#include "formats/xpp/lower.h"

/* A table or measured input at `x`, and a table at one of its own points. */
crk_status crk_lower_lookup(crk_lowering *lowering, const crk_definition *table, const char *place,
                            crk_expr x, crk_expr *value);
crk_status crk_lower_point(crk_lowering *lowering, const crk_definition *table, int32_t point,
                           crk_expr *value);
crk_status crk_lower_draw(crk_lowering *lowering, const crk_term *term, crk_expr scale,
                          crk_expr *value);

#endif
