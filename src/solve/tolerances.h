/* The tolerances of a run. */
#ifndef CRK_SOLVE_TOLERANCES_H
#define CRK_SOLVE_TOLERANCES_H

#include "solve/plan.h"

/* Checks those of the plan's options, and sets those of its job. */
crk_status crk_plan_tolerances(const crk_model *model, crk_precision precision, crk_plan *plan);

/* The limit on a tolerance that follows a state's size. */
double crk_default_atol(crk_precision precision, bool fixed_steps);

/* Refuses an absolute tolerance. `name` is what it is for, or NULL. NaN passes. */
crk_status crk_atol_check(const char *name, double atol);

#endif
