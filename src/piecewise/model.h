/* A model as the kernel integrates it: with a mode for each switching surface, and with the
 * measures of its narrow features. kernels/events/surfaces.h and kernels/accuracy/bumps.h say what
 * they are for. */
#ifndef CRK_PIECEWISE_MODEL_H
#define CRK_PIECEWISE_MODEL_H

#include "model/model.h"

typedef struct crk_surface {
    crk_expr distance;   /* is zero on it */
    bool is_kink;        /* a root of the distance is taken; otherwise a rate jumps with its sign */
    int32_t pivot;       /* the state that sliding holds on it, or -1 if nothing can slide */
    crk_expr speeds[2];  /* of the distance, below and above */
    crk_expr projection; /* the pivot's value on it */
    int32_t own_side;    /* 1 or -1 if the rates on it are those of that side, else 0 */
} crk_surface;

typedef enum crk_bump_kind {
    CRK_BUMP_UNBOUNDED,
    CRK_BUMP_WITH_TAILS, /* large values of the measure are all alike */
    CRK_BUMP_POLE        /* no step may pass it, however short */
} crk_bump_kind;

typedef struct crk_bump {
    crk_expr measure;
    crk_expr middle; /* CRK_ZERO if it has none */
    crk_bump_kind kind;
} crk_bump;

typedef struct crk_piecewise {
    /* Has a graph, rates, outputs, features, events and a list of series of its own, and a Jacobian
     * if there are surfaces. The rest is borrowed. */
    crk_model model;
    crk_expr *free_rates; /* [states]: the rates while nothing slides */
    CRK_LIST(crk_surface) surfaces;
    CRK_LIST(crk_bump) bumps;
    size_t borrowed_series;
    bool owns_jacobian;
} crk_piecewise;

#endif
