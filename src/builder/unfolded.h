/* Formulas of named numbers, as they were before the graph folded them.
 *
 * With `number v=-55`, or in a call alpha(-55), the graph has only 0/0 left of a gating rate. So a
 * second graph follows the formulas that are being lowered, and has a variable for each such
 * number. A limit is taken there, and carried over. */
#ifndef CRK_BUILDER_UNFOLDED_H
#define CRK_BUILDER_UNFOLDED_H

#include "base/list.h"
#include "builder/builtin.h"

/* A node of the second graph, or CRK_ABSENT for a formula that has no named number. */
typedef int32_t crk_symbolic;

/* What a node of the second graph stands for in the first. */
typedef struct crk_counterpart {
    crk_expr node; /* CRK_ABSENT if it has not been made */
    bool negated;
    bool near_zero; /* a number within it is */
} crk_counterpart;

/* Starts as {0}. Should it outgrow the limit of a graph, it stops following. */
typedef struct crk_unfolded {
    crk_graph graph;
    crk_builder builder;
    CRK_LIST(crk_counterpart) counterparts; /* [graph.count] */
} crk_unfolded;

void crk_unfolded_free(crk_unfolded *unfolded);

/* A new variable for a quantity or an argument, if its value is a number. */
crk_symbolic crk_unfolded_name(crk_unfolded *unfolded, const crk_builder *builder, crk_expr value);

/* Follows a built-in that has just made *value, and replaces that if it has a limit to take. */
crk_symbolic crk_unfolded_apply(crk_unfolded *unfolded, crk_builder *builder,
                                const crk_builtin *builtin, const crk_expr *operands,
                                const crk_symbolic *forms, crk_expr *value);

#endif
