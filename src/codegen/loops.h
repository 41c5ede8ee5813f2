/* The loops of positive feedback in a model, through which small states can grow. */
#ifndef CRK_CODEGEN_LOOPS_H
#define CRK_CODEGEN_LOOPS_H

#include "model/model.h"

/* Marks in `in_loop` [states] those that may lie on such a loop. A state feeds another if it is a
 * factor of a term of the other's rate that can be positive while the states and parameters are. */
crk_status crk_find_loops(const crk_model *model, bool *in_loop);

#endif
