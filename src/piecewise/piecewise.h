/* Making the piecewise form of a model. */
#ifndef CRK_PIECEWISE_PIECEWISE_H
#define CRK_PIECEWISE_PIECEWISE_H

#include "piecewise/model.h"

/* The caller frees `piecewise` whatever the status, and before `model`. */
crk_status crk_piecewise_make(const crk_model *model, crk_piecewise *piecewise);
void crk_piecewise_free(crk_piecewise *piecewise);

#endif
