/* The order and the pattern of the sparse LU factorisation; kernels/stages/lu.h carries it out. */
#ifndef CRK_CODEGEN_LU_PLAN_H
#define CRK_CODEGEN_LU_PLAN_H

#include "model/model.h"

/* Beyond these a factorisation does not fit the memory of a lane. */
enum { CRK_LU_MAX_STATES = 5000, CRK_LU_MAX_ENTRIES = 100000 };

typedef struct crk_lu_plan {
    bool fits; /* if not, the rest is not set */
    int32_t entries;
    int64_t products; /* multiply-adds in one factorisation */
    int32_t *order;   /* [states]: the states in the order of elimination */
    int32_t *first;   /* [states]: a state's row is the entries from `first` to before `end` */
    int32_t *pivot;
    int32_t *end;
    int32_t *column;  /* [entries]: a state; within a row, in the order of elimination */
    crk_expr *source; /* [entries]: the Jacobian's entry, or -1 where that is zero */
} crk_lu_plan;

/* Plans for the whole Jacobian or for its diagonal alone. The caller frees the plan whatever the
 * status. */
crk_status crk_lu_plan_make(const crk_model *model, bool diagonal_only, crk_lu_plan *plan);

void crk_lu_plan_free(crk_lu_plan *plan);

#endif
