/* Cancelling a factor that two formulas have in common, however each of them spells it. Nodes are
 * made only where one is found. */
#ifndef CRK_GRAPH_CANCEL_H
#define CRK_GRAPH_CANCEL_H

#include "graph/algebra.h"

/* `plus` - `minus`, for which there need be no node. */
typedef struct crk_difference {
    crk_expr plus;
    crk_expr minus;
    double doubt; /* the relative error of the numbers in it, beyond the usual rounding */
} crk_difference;

/* If a numerator and a divisor have a common factor that is not a constant, gives it, and replaces
 * both by what is left of them. Otherwise gives CRK_ONE. */
crk_expr crk_cancel(crk_builder *builder, crk_difference sides[2]);

/* The same for a divisor that has the factor only between the limits of a min or a max, as in
 * (13 - v)/(13 - max(v, -60)). Gives whether it had. */
bool crk_cancel_clamped(crk_builder *builder, crk_difference sides[2]);

#endif
