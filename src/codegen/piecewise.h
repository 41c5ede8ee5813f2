/* The functions and tables of a model's switching surfaces and narrow features. */
#ifndef CRK_CODEGEN_PIECEWISE_H
#define CRK_CODEGEN_PIECEWISE_H

#include "codegen/routine.h"
#include "piecewise/piecewise.h"

crk_status crk_write_piecewise(crk_routine *routine, const crk_piecewise *piecewise,
                               crk_text *sizes);

#endif
