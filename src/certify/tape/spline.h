/* Tables: recognising one in the graph, and bounding it piece by piece. */
#ifndef CRK_CERTIFY_TAPE_SPLINE_H
#define CRK_CERTIFY_TAPE_SPLINE_H

#include "certify/interval/curve.h"
#include "certify/tape/tape.h"

/* The current element of a sum that is a table's value, or CRK_NO_CELL. */
int32_t crk_emit_spline(crk_taping *taping, crk_expr x);

/* CRK_OP_FIND. If `strict`, a knot at the low end of x counts both ways. */
crk_interval crk_series_find(const crk_series *knots, crk_interval x, bool strict);

/* CRK_OP_ENTRY. */
crk_interval crk_series_entries(const crk_series *series, crk_interval places);

/* The piecewise polynomial whose `terms` series of coefficients follow its knots, in powers of the
 * distance from a piece's knot. */
crk_curve crk_curve_spline(const crk_series *knots, int32_t terms, crk_interval x, bool strict);

#endif
