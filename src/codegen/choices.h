/* What `auto` stands for in the choice of the weight and of the CUDA driver. */
#ifndef CRK_CODEGEN_CHOICES_H
#define CRK_CODEGEN_CHOICES_H

#include "codegen/lu_plan.h"
#include "codegen/recipe.h"
#include "contrakt/solver.h"

/* Checks `weight`, settles it if it is CRK_ITERATION_AUTO and there is a stage solver, and plans
 * its factors. `plan` starts as zeros, and the caller frees it whatever the status. */
crk_status crk_choose_weight(const crk_model *model, const crk_recipe *recipe,
                             crk_iteration *weight, crk_lu_plan *plan);

/* Whether to write the staged driver's code too. */
crk_status crk_choose_staged(const crk_model *model, const crk_recipe *recipe,
                             const crk_solver_options *options, crk_iteration weight, bool *staged);

/* The order of the matrices that the staged driver has cuBLAS factor, or 0. */
int32_t crk_library_lu_order(const crk_model *model, const crk_recipe *recipe,
                             crk_iteration weight);

#endif
