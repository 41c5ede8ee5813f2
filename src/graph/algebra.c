/* Simplification. Signs move outwards, so that a term and its negative share their nodes and the
 * sign ends up as the choice between an addition and a subtraction. */
#include "graph/algebra.h"

/* Repeated squaring loses about this many units in the last place at worst. */
enum { LARGEST_MULTIPLIED_POWER = 16 };

static bool is_constant(const crk_builder *builder, crk_expr x) {
    return crk_node_of(builder, x).op == CRK_OP_CONSTANT;
}

/* Takes a minus sign off *x, and tells whether it had one. */
static bool take_sign(crk_builder *builder, crk_expr *x) {
    const crk_node node = crk_node_of(builder, *x);
    const bool negative = node.op == CRK_OP_NEGATE || node.value < 0;
    if (negative) {
        *x = crk_make_negate(builder, *x);
    }
    return negative;
}

static crk_expr with_sign(crk_builder *builder, bool negative, crk_expr x) {
    return negative ? crk_make_negate(builder, x) : x;
}

static crk_expr binary(crk_builder *builder, crk_op op, crk_expr a, crk_expr b) {
    const bool swap = a > b && (op == CRK_OP_ADD || op == CRK_OP_MULTIPLY || op == CRK_OP_EQUAL);
    return crk_make_node(builder, op, 0, 2, (crk_expr[]){swap ? b : a, swap ? a : b});
}

crk_expr crk_make_negate(crk_builder *builder, crk_expr a) {
    const crk_node node = crk_node_of(builder, a);
    return node.op == CRK_OP_NEGATE ? node.operands[0]
                                    : crk_make_node(builder, CRK_OP_NEGATE, 0, 1, &a);
}

/* exp(u) - 1 cancels near u = 0, where the rates of Hodgkin and Huxley divide by it. */
static crk_expr difference(crk_builder *builder, crk_expr a, crk_expr b) {
    const crk_expr other = a == CRK_ONE ? b : a;
    if ((a == CRK_ONE || b == CRK_ONE) &&
        crk_is_call(crk_node_of(builder, other), CRK_FUNCTION_exp)) {
        const crk_expr u = crk_node_of(builder, other).operands[0];
        return with_sign(builder, a == CRK_ONE, crk_make_call(builder, CRK_FUNCTION_expm1, u));
    }
    return binary(builder, CRK_OP_SUBTRACT, a, b);
}

static crk_expr sum(crk_builder *builder, crk_expr a, crk_expr b, bool subtract) {
    if (a == CRK_ZERO || b == CRK_ZERO) {
        return b == CRK_ZERO ? a : with_sign(builder, subtract, b);
    }
    const bool a_negative = take_sign(builder, &a);
    const bool b_negative = take_sign(builder, &b) != subtract;
    if (a_negative == b_negative) {
        return with_sign(builder, a_negative, binary(builder, CRK_OP_ADD, a, b));
    }
    return a_negative ? difference(builder, b, a) : difference(builder, a, b);
}

crk_expr crk_make_add(crk_builder *builder, crk_expr a, crk_expr b) {
    return sum(builder, a, b, false);
}

crk_expr crk_make_subtract(crk_builder *builder, crk_expr a, crk_expr b) {
    return sum(builder, a, b, true);
}

static crk_expr product(crk_builder *builder, crk_op op, crk_expr a, crk_expr b) {
    const bool a_negative = take_sign(builder, &a);
    const bool negative = take_sign(builder, &b) != a_negative;
    if (a == CRK_ONE && op == CRK_OP_MULTIPLY) {
        return with_sign(builder, negative, b);
    }
    return with_sign(builder, negative, b == CRK_ONE ? a : binary(builder, op, a, b));
}

crk_expr crk_make_multiply(crk_builder *builder, crk_expr a, crk_expr b) {
    return product(builder, CRK_OP_MULTIPLY, a, b);
}

crk_expr crk_make_divide(crk_builder *builder, crk_expr a, crk_expr b) {
    return product(builder, CRK_OP_DIVIDE, a, b);
}

static crk_expr whole_power(crk_builder *builder, crk_expr base, int exponent) {
    if (exponent == 0) {
        return CRK_ONE;
    }
    const crk_expr root = whole_power(builder, base, exponent / 2);
    const crk_expr square = crk_make_multiply(builder, root, root);
    return exponent % 2 == 0 ? square : crk_make_multiply(builder, square, base);
}

crk_expr crk_make_power(crk_builder *builder, crk_expr base, crk_expr exponent) {
    const double value = crk_node_of(builder, exponent).value;
    const double size = fabs(value);
    const bool whole = size == floor(size) && size <= LARGEST_MULTIPLIED_POWER;
    if (is_constant(builder, base) || !is_constant(builder, exponent) || !(whole || size == 0.5)) {
        return crk_make_call2(builder, CRK_FUNCTION_pow, base, exponent);
    }
    const crk_expr power = whole ? whole_power(builder, base, (int)size)
                                 : crk_make_call(builder, CRK_FUNCTION_sqrt, base);
    return value < 0 ? crk_make_divide(builder, CRK_ONE, power) : power;
}

crk_expr crk_make_compare(crk_builder *builder, crk_op op, crk_expr a, crk_expr b) {
    return binary(builder, op, a, b);
}

crk_expr crk_make_sign(crk_builder *builder, crk_expr a) {
    const crk_expr positive = binary(builder, CRK_OP_LESS, CRK_ZERO, a);
    return crk_make_subtract(builder, positive, binary(builder, CRK_OP_LESS, a, CRK_ZERO));
}

crk_expr crk_make_if(crk_builder *builder, crk_expr condition, crk_expr yes, crk_expr no) {
    if (!is_constant(builder, condition)) {
        return crk_make_node(builder, CRK_OP_IF, 0, 3, (crk_expr[]){condition, yes, no});
    }
    if (isnan(crk_node_of(builder, condition).value)) {
        return condition;
    }
    return condition == CRK_ZERO ? no : yes;
}

/* sin(-x) and cos(-x) share the nodes of sin(x) and cos(x). */
crk_expr crk_make_call(crk_builder *builder, crk_function function, crk_expr a) {
    const bool even = function == CRK_FUNCTION_cos || function == CRK_FUNCTION_cosh ||
                      function == CRK_FUNCTION_fabs || function == CRK_FUNCTION_sinc ||
                      function == CRK_FUNCTION_sinhc || function == CRK_FUNCTION_tanhc;
    const bool odd = function == CRK_FUNCTION_sin || function == CRK_FUNCTION_sinh ||
                     function == CRK_FUNCTION_tanh;
    const bool negative = (even || odd) && take_sign(builder, &a);
    return with_sign(builder, negative && odd,
                     crk_make_node(builder, CRK_OP_CALL, (int32_t)function, 1, &a));
}

crk_expr crk_make_call2(crk_builder *builder, crk_function function, crk_expr a, crk_expr b) {
    return crk_make_node(builder, CRK_OP_CALL, (int32_t)function, 2, (crk_expr[]){a, b});
}

crk_expr crk_make_simplified(crk_builder *builder, crk_node node) {
    const crk_expr *x = node.operands;
    switch (node.op) {
    case CRK_OP_NEGATE:
        return crk_make_negate(builder, x[0]);
    case CRK_OP_ADD:
        return crk_make_add(builder, x[0], x[1]);
    case CRK_OP_SUBTRACT:
        return crk_make_subtract(builder, x[0], x[1]);
    case CRK_OP_MULTIPLY:
        return crk_make_multiply(builder, x[0], x[1]);
    case CRK_OP_DIVIDE:
        return crk_make_divide(builder, x[0], x[1]);
    case CRK_OP_IF:
        return crk_make_if(builder, x[0], x[1], x[2]);
    default:
        return crk_make_shaped(builder, node);
    }
}
