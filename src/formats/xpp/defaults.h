/* Parameters' defaults and initial values. */
#ifndef CRK_FORMATS_XPP_DEFAULTS_H
#define CRK_FORMATS_XPP_DEFAULTS_H

#include "formats/xpp/lower.h"

crk_status crk_lower_defaults(crk_lowering *lowering);

#endif
