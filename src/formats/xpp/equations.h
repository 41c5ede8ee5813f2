/* A model's names, rates and aux outputs, in the order in which they go to the builder. */
#ifndef CRK_FORMATS_XPP_EQUATIONS_H
#define CRK_FORMATS_XPP_EQUATIONS_H

#include "formats/xpp/lower.h"

crk_status crk_lower_equations(crk_lowering *lowering);

#endif
