/* Removable 0/0. */
#ifndef CRK_GRAPH_REMOVABLE_H
#define CRK_GRAPH_REMOVABLE_H

#include "graph/algebra.h"

/* If x is a product or a quotient with such a point, gives the same function in a form that has
 * its limit there. Otherwise gives x, and makes no node. */
crk_expr crk_take_limits(crk_builder *builder, crk_expr x);

/* Whether a number among the factors of x keeps it from ever being finite. */
bool crk_is_undefined(crk_builder *builder, crk_expr x);

#endif
