/* Recognises one surface in different spellings, such as a > limit*volume and a/volume > limit. A
 * member that slides on it must have the same mixture in both.
 *
 * Sums, products and quotients whose ratio is the same at random points are multiples of each
 * other. Any other operation counts as an unknown of its own. */
#include "piecewise/middles.h"

#include "graph/evaluate.h"

#include <math.h>

enum { DRAWS = 24, MOST_DEPTH = 6 };

static bool is_arithmetic(crk_node node) {
    return node.op == CRK_OP_NEGATE || node.op == CRK_OP_ADD || node.op == CRK_OP_SUBTRACT ||
           node.op == CRK_OP_MULTIPLY || node.op == CRK_OP_DIVIDE;
}

/* After the first draw the sizes are far apart, so that no term is hidden by another in all. */
static double draw_unknown(crk_expr x, int draw) {
    static const double sizes[] = {1, 1e-30, 1e30};
    const double noise = 1e4 * fabs(sin(1 + x + 0.618 * draw));
    return (1 + noise - floor(noise)) * sizes[draw > 0 ? (int)noise % 3 : 0];
}

/* What depends only on the parameters is the same in every draw. Too deep a formula is NaN. */
static double value_in_draw(const crk_builder *builder, crk_expr x, int draw, int depth) {
    const crk_node node = crk_node_of(builder, x);
    if (node.op == CRK_OP_CONSTANT) {
        return node.value;
    }
    if (!is_arithmetic(node)) {
        return draw_unknown(x, crk_moves(builder, x) ? draw : 0);
    }
    if (depth == 0) {
        return NAN;
    }
    const double a = value_in_draw(builder, node.operands[0], draw, depth - 1);
    const double b = value_in_draw(builder, node.operands[1], draw, depth - 1);
    return crk_node_value(&node, a, b, 0);
}

static bool is_multiple(const crk_builder *builder, crk_expr a, crk_expr b) {
    double first = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
        const double ratio = value_in_draw(builder, a, draw, MOST_DEPTH) /
                             value_in_draw(builder, b, draw, MOST_DEPTH);
        first = draw == 0 ? ratio : first;
        if (!(fabs(ratio - first) < 1e-14 * fabs(first))) {
            return false;
        }
    }
    return true;
}

/* The formula with the first draw in place of the states and the time. */
static crk_expr at_first_draw(crk_builder *builder, crk_expr x) {
    crk_node node = crk_node_of(builder, x);
    if (!crk_moves(builder, x)) {
        return x;
    }
    if (!is_arithmetic(node)) {
        return crk_make_constant(builder, draw_unknown(x, 0));
    }
    for (int32_t k = 0; k < node.arity; k++) {
        node.operands[k] = at_first_draw(builder, node.operands[k]);
    }
    return crk_make_shaped(builder, node);
}

crk_expr crk_as_multiple(const crk_piecewise *piecewise, crk_builder *builder, crk_expr formula) {
    for (size_t k = 0; k < piecewise->surfaces.count; k++) {
        const crk_expr distance = piecewise->surfaces.items[k].distance;
        if (is_multiple(builder, formula, distance)) {
            const crk_expr ratio = crk_make_divide(builder, at_first_draw(builder, formula),
                                                   at_first_draw(builder, distance));
            return crk_make_multiply(builder, ratio, distance);
        }
    }
    return formula;
}
