/* Adds bumps, with the middles that lie below their formulas. */
#ifndef CRK_PIECEWISE_MIDDLES_H
#define CRK_PIECEWISE_MIDDLES_H

#include "piecewise/parts.h"

/* The kernel evaluates them all in every step. */
enum { CRK_MOST_BUMPS = 512 };

/* How much of each a step may cover: an exponent, an angle, a period of a remainder, and the sign
 * changes of a difference or turns of a table. */
#define CRK_EXPONENT 8.0
#define CRK_ANGLE 1.5
#define CRK_PERIOD 0.3
#define CRK_FLIPS 1.6

/* What a formula is to the model. Each has the middles of the one before it, and more. */
typedef enum crk_bump_role {
    CRK_IN_DIVISOR,
    CRK_IN_FUNCTION,
    CRK_IN_COMPARISON,
    CRK_IN_CONDITION
} crk_bump_role;

/* Whether a node depends on the states or the time. */
bool crk_moves(const crk_builder *builder, crk_expr x);

crk_expr crk_in_units_of(crk_builder *builder, crk_expr x, double divisor);

/* Does nothing if the model has it already, or has too many. */
crk_status crk_add_bump(crk_piecewise *piecewise, crk_bump bump);

/* Adds `measure` once for each middle of `formula`. */
crk_status crk_add_middles(crk_piecewise_builder *building, crk_expr formula, crk_expr measure,
                           crk_bump_role its_role);

#endif
