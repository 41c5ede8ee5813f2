/* A tape in the making. */
#ifndef CRK_CERTIFY_TAPE_TAPING_H
#define CRK_CERTIFY_TAPE_TAPING_H

#include "certify/tape/tape.h"

enum { CRK_NO_CELL = -1 };

typedef struct crk_taping {
    crk_tape *tape;
    const crk_node *nodes;
    size_t *starts;     /* [nodes]: where a node's elements begin in `elements` */
    int32_t *variables; /* [variables]: a cell, or CRK_NO_CELL */
    CRK_LIST(int32_t) elements;
    int32_t element;   /* the one that is being made */
    crk_status status; /* after a failure every new cell is cell 0 */
} crk_taping;

/* The cell of the current element of a node that is already on the tape. */
int32_t crk_cell_of(const crk_taping *taping, crk_expr x);

int32_t crk_emit(crk_taping *taping, crk_cell cell);
int32_t crk_emit_constant(crk_taping *taping, double value);
int32_t crk_emit_negation(crk_taping *taping, int32_t a);
int32_t crk_emit_binary(crk_taping *taping, crk_cell_op op, int32_t index, int32_t a, int32_t b);

/* The current element of x in a form that bounds better than its own, or CRK_NO_CELL. */
int32_t crk_emit_fused(crk_taping *taping, crk_expr x);

/* The same for a sum that may be a table's value. */
int32_t crk_emit_spline(crk_taping *taping, crk_expr x);

/* Whether `condition` orders two formulas, and a and b are known to be equal where those are. */
bool crk_branches_meet(const crk_node *nodes, crk_expr condition, crk_expr a, crk_expr b);

#endif
