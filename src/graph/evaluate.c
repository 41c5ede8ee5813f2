#include "graph/evaluate.h"

#include "graph/ratios.h"

static const char *const FUNCTION_NAMES[] = {
#define X(name) #name,
    CRK_FUNCTIONS(X)
#undef X
};

const char *crk_function_name(const crk_node *call) {
    return FUNCTION_NAMES[call->index];
}

static double call(crk_function function, double a, double b) {
    switch (function) {
#define X(name)                                                                                    \
    case CRK_FUNCTION_##name:                                                                      \
        return name(a);
        CRK_UNARY_FUNCTIONS(X)
#undef X
#define X(name)                                                                                    \
    case CRK_FUNCTION_##name:                                                                      \
        return name(a, b);
        CRK_BINARY_FUNCTIONS(X)
#undef X
    case CRK_FUNCTION_lgamma: {
        int sign = 0; /* which plain lgamma would write to a global variable */
        return lgamma_r(a, &sign);
    }
    case CRK_FUNCTION_bernoulli:
        return a == 0 ? 1 : a / expm1(a);
    default:
        return a == 0 ? 1 : call(crk_ratio_of(function)->of, a, b) / a;
    }
}

static double comparison(bool holds, double a, double b) {
    return isunordered(a, b) ? NAN : (double)holds;
}

double crk_node_value(const crk_node *node, double a, double b, double c) {
    switch (node->op) {
    case CRK_OP_NEGATE:
        return -a;
    case CRK_OP_ADD:
        return a + b;
    case CRK_OP_SUBTRACT:
        return a - b;
    case CRK_OP_MULTIPLY:
        return a * b;
    case CRK_OP_DIVIDE:
        return a / b;
    case CRK_OP_LESS:
        return comparison(a < b, a, b);
    case CRK_OP_LESS_EQUAL:
        return comparison(a <= b, a, b);
    case CRK_OP_EQUAL:
        return comparison(a == b, a, b);
    case CRK_OP_IF:
        return isnan(a) ? a : (a != 0 ? b : c);
    case CRK_OP_CALL:
        return call((crk_function)node->index, a, b);
    default:
        return node->value;
    }
}

int32_t crk_knots_up_to(const crk_series *knots, double x, bool inclusive) {
    int32_t low = 0;
    for (int32_t high = knots->count; low < high;) {
        const int32_t middle = low + (high - low) / 2;
        if (knots->values[middle] < x || (inclusive && knots->values[middle] == x)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

double crk_series_value(const crk_node *node, const crk_series *series, double a) {
    const crk_series *read = &series[node->index];
    if (isnan(a)) {
        return a;
    }
    return node->op == CRK_OP_ENTRY ? read->values[(int32_t)fmax(0, fmin(a, read->count - 1))]
                                    : crk_knots_up_to(read, a, true);
}

double crk_node_evaluate(const crk_node *node, const double *values, const crk_series *series) {
    if (crk_reads_series(node->op)) {
        return crk_series_value(node, series, values[node->operands[0]]);
    }
    double operands[3] = {0};
    for (int32_t i = 0; i < node->arity; i++) {
        operands[i] = values[node->operands[i]];
    }
    return crk_node_value(node, operands[0], operands[1], operands[2]);
}
