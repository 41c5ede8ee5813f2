/* The model's derivatives in C. */
#ifndef CRK_CODEGEN_JACOBIAN_H
#define CRK_CODEGEN_JACOBIAN_H

#include "codegen/lu_plan.h"
#include "codegen/routine.h"

/* model_jacobian, which fills the entries of the plan. */
void crk_write_jacobian(crk_routine *routine, const crk_lu_plan *plan);

/* model_diagonal. Gives whether there is one: a network has one only if it is cheap. */
bool crk_write_diagonal(crk_routine *routine, const crk_lu_plan *plan);

/* model_component, for one state's rate and its slope by that state. Gives whether there is one. */
bool crk_write_components(crk_routine *routine);

/* Opens a loop over the columns of a network's Jacobian, in which its tangents can be assigned. */
void crk_open_columns(crk_routine *routine);

#endif
