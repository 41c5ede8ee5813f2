/* The model's time span and output grid. */
#ifndef CRK_FORMATS_XPP_TIMES_H
#define CRK_FORMATS_XPP_TIMES_H

#include "formats/xpp/lower.h"

crk_status crk_lower_times(crk_lowering *lowering);

#endif
