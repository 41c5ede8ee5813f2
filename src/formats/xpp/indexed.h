/* Sums and shifts, which are written out. */
#ifndef CRK_FORMATS_XPP_INDEXED_H
#define CRK_FORMATS_XPP_INDEXED_H

#include "formats/xpp/lower.h"

/* An index is the whole part of a constant. */
crk_status crk_lower_index(const crk_lowering *lowering, crk_word user, crk_expr formula,
                           int32_t *index);
crk_status crk_lower_sum(crk_lowering *lowering, const crk_term *term, size_t frame, crk_expr low,
                         crk_expr high, crk_expr *value);
crk_status crk_lower_shift(crk_lowering *lowering, const crk_definition *base, int32_t offset,
                           const char *place, crk_expr *value);
crk_status crk_lower_accumulate(crk_lowering *lowering, crk_word user, crk_expr term,
                                crk_expr *total);

#endif
