/* Recognises the factors that vanish with an argument u, and are u times a ratio (ratios.h). */
#ifndef CRK_GRAPH_ROOTS_H
#define CRK_GRAPH_ROOTS_H

#include "graph/cancel.h"

typedef struct crk_root {
    crk_function ratio; /* CRK_FUNCTION_COUNT for a factor that is just u */
    crk_difference u;   /* both parts are set only for exp(plus) - exp(minus) */
    crk_expr scale;     /* the factor is scale * multiple * f(u) */
    double multiple;
    crk_expr fails; /* not 0 where u has the logarithm of a base that is not positive */
} crk_root;

/* May make nodes. */
crk_root crk_root_of(crk_builder *builder, crk_expr x);

#endif
