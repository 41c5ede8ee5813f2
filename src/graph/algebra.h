/* Making nodes in their simplest form. These never reassociate, and never drop an operand that
 * could be NaN, but may change the sign of a zero. */
#ifndef CRK_GRAPH_ALGEBRA_H
#define CRK_GRAPH_ALGEBRA_H

#include "graph/builder.h"

crk_expr crk_make_negate(crk_builder *builder, crk_expr a);
crk_expr crk_make_add(crk_builder *builder, crk_expr a, crk_expr b);
crk_expr crk_make_subtract(crk_builder *builder, crk_expr a, crk_expr b);
crk_expr crk_make_multiply(crk_builder *builder, crk_expr a, crk_expr b);
crk_expr crk_make_divide(crk_builder *builder, crk_expr a, crk_expr b);
crk_expr crk_make_power(crk_builder *builder, crk_expr base, crk_expr exponent);
crk_expr crk_make_compare(crk_builder *builder, crk_op op, crk_expr a, crk_expr b);
crk_expr crk_make_sign(crk_builder *builder, crk_expr a);
crk_expr crk_make_if(crk_builder *builder, crk_expr condition, crk_expr yes, crk_expr no);
crk_expr crk_make_call(crk_builder *builder, crk_function function, crk_expr a);
crk_expr crk_make_call2(crk_builder *builder, crk_function function, crk_expr a, crk_expr b);

/* By the function above for a sign, a sum, a product, a quotient or a choice, and otherwise by
 * crk_make_shaped. */
crk_expr crk_make_simplified(crk_builder *builder, crk_node node);

#endif
