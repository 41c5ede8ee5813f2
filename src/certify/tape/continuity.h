/* Telling a kink from a jump. A choice is continuous if its branches are equal where it switches.
 * That is undecidable in general, so what is not recognised here counts as a jump. */
#ifndef CRK_CERTIFY_TAPE_CONTINUITY_H
#define CRK_CERTIFY_TAPE_CONTINUITY_H

#include "graph/graph.h"

/* Whether `condition` orders two formulas, and a and b are known to be equal where those are. */
bool crk_branches_meet(const crk_node *nodes, crk_expr condition, crk_expr a, crk_expr b);

#endif
