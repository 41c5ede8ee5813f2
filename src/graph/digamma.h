/* The derivatives of the functions that have none in closed form, or none that is accurate. */
#ifndef CRK_GRAPH_DIGAMMA_H
#define CRK_GRAPH_DIGAMMA_H

#include "graph/builder.h"

/* Of the call x of a ratio (ratios.h), in its argument. */
crk_expr crk_ratio_slope(crk_builder *builder, crk_expr x);

/* The derivative of lgamma. */
crk_expr crk_make_digamma(crk_builder *builder, crk_expr x);

#endif
