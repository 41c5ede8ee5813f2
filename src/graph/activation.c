/* They are as PyTorch defines them. Where an exponential overflows it is in a divisor, which
 * derivative.c treats with care, or in a branch that is not taken. */
#include "graph/activation.h"

/* From here on softplus(x) rounds to x, and up to here exp(x) is finite in single precision. */
static const double SOFTPLUS_IS_LINEAR = 34;

static crk_expr if_positive(crk_builder *builder, crk_expr x, crk_expr otherwise) {
    return crk_make_if(builder, crk_make_compare(builder, CRK_OP_LESS, CRK_ZERO, x), x, otherwise);
}

static crk_expr scaled(crk_builder *builder, double factor, crk_expr x) {
    return crk_make_multiply(builder, crk_make_constant(builder, factor), x);
}

static crk_expr times_sigmoid(crk_builder *builder, crk_expr factor, crk_expr x) {
    const crk_expr decay = crk_make_call(builder, CRK_FUNCTION_exp, crk_make_negate(builder, x));
    return crk_make_divide(builder, factor, crk_make_add(builder, CRK_ONE, decay));
}

static crk_expr softplus(crk_builder *builder, crk_expr x) {
    const crk_expr growth = crk_make_call(builder, CRK_FUNCTION_exp, x);
    const crk_expr curve = crk_make_call(builder, CRK_FUNCTION_log1p, growth);
    const crk_expr limit = crk_make_constant(builder, SOFTPLUS_IS_LINEAR);
    return crk_make_if(builder, crk_make_compare(builder, CRK_OP_LESS, x, limit), curve, x);
}

static crk_expr gelu(crk_builder *builder, crk_expr x) {
    const crk_expr step = crk_make_call(builder, CRK_FUNCTION_erf, scaled(builder, M_SQRT1_2, x));
    const crk_expr half = scaled(builder, 0.5, x);
    return crk_make_multiply(builder, half, crk_make_add(builder, CRK_ONE, step));
}

crk_expr crk_make_activation(crk_builder *builder, int32_t activation, const crk_expr *x) {
    switch ((crk_activation)activation) {
    case CRK_SIGMOID:
        return times_sigmoid(builder, CRK_ONE, x[0]);
    case CRK_SILU:
        return times_sigmoid(builder, x[0], x[0]);
    case CRK_RELU:
        return if_positive(builder, x[0], CRK_ZERO);
    case CRK_LEAKY_RELU:
        return if_positive(builder, x[0], scaled(builder, 0.01, x[0]));
    case CRK_SLOPED_RELU:
        return if_positive(builder, x[0], crk_make_multiply(builder, x[1], x[0]));
    case CRK_ELU:
        return if_positive(builder, x[0], crk_make_call(builder, CRK_FUNCTION_expm1, x[0]));
    case CRK_SOFTPLUS:
        return softplus(builder, x[0]);
    default:
        return gelu(builder, x[0]);
    }
}
