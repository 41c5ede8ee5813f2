/* Events. XPPAUT assigns states one after the other and parameters at the end. Each new value of a
 * state is put into the formulas that follow it, so that the kernel can assign all at once. */
#ifndef CRK_FORMATS_XPP_EVENTS_H
#define CRK_FORMATS_XPP_EVENTS_H

#include "formats/xpp/lower.h"

crk_status crk_lower_events(crk_lowering *lowering);

#endif
