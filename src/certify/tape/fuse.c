#include "certify/tape/fuse.h"

#include "certify/tape/continuity.h"
#include "certify/tape/product.h"
#include "certify/tape/spline.h"
#include "graph/activation.h"
#include "graph/ratios.h"

/* The other operand of x, if x is `op` of the constant `value` and that; else CRK_ZERO. */
static crk_expr beside(const crk_taping *taping, crk_expr x, crk_op op, double value) {
    const crk_node *node = &taping->nodes[x];
    for (int k = 0; node->op == op && k < 2; k++) {
        const crk_node *operand = &taping->nodes[node->operands[k]];
        if (operand->op == CRK_OP_CONSTANT && operand->value == value) {
            return node->operands[1 - k];
        }
    }
    return CRK_ZERO;
}

static int32_t emit_activation(crk_taping *taping, crk_activation activation, int32_t a) {
    return crk_emit(taping, (crk_cell){.op = CRK_CELL_ACTIVATION,
                                       .index = (int32_t)activation,
                                       .arity = 1,
                                       .operands = {a}});
}

/* -activation(-x) */
static int32_t emit_mirrored(crk_taping *taping, crk_activation activation, crk_expr x) {
    const int32_t negative = crk_emit_scale(taping, -1, crk_cell_of(taping, x));
    return crk_emit_scale(taping, -1, emit_activation(taping, activation, negative));
}

/* (x/2) (1 + erf(x/sqrt(2))), whose argument may have had a sign. */
static int32_t fuse_gelu(crk_taping *taping, crk_expr half, crk_expr step) {
    const crk_expr x = beside(taping, half, CRK_OP_MULTIPLY, 0.5);
    const crk_expr error = beside(taping, step, CRK_OP_ADD, 1);
    if (x == CRK_ZERO || !crk_is_call(taping->nodes[error], CRK_FUNCTION_erf)) {
        return CRK_NO_CELL;
    }
    const crk_expr inner = taping->nodes[error].operands[0];
    const bool mirrored = taping->nodes[inner].op == CRK_OP_NEGATE;
    const crk_expr scaled = mirrored ? taping->nodes[inner].operands[0] : inner;
    if (beside(taping, scaled, CRK_OP_MULTIPLY, M_SQRT1_2) != x) {
        return CRK_NO_CELL;
    }
    return mirrored ? emit_mirrored(taping, CRK_GELU, x)
                    : emit_activation(taping, CRK_GELU, crk_cell_of(taping, x));
}

/* w g(k w), which a limit at k = 0 has made of f(k w)/k. */
static int32_t fuse_ratio(crk_taping *taping, crk_expr w, crk_expr ratio) {
    const crk_node *call = &taping->nodes[ratio];
    if (!crk_calls_ratio(call) || call->index == CRK_FUNCTION_bernoulli) {
        return CRK_NO_CELL;
    }
    const crk_node *u = &taping->nodes[call->operands[0]];
    const bool negative = u->op == CRK_OP_NEGATE;
    u = negative ? &taping->nodes[u->operands[0]] : u;
    if (u->op != CRK_OP_MULTIPLY || (u->operands[0] != w && u->operands[1] != w)) {
        return CRK_NO_CELL;
    }
    const int32_t k = crk_cell_of(taping, u->operands[u->operands[0] == w ? 1 : 0]);
    return crk_emit_binary(taping, CRK_CELL_RATIO, call->index, crk_cell_of(taping, w),
                           negative ? crk_emit_scale(taping, -1, k) : k);
}

/* A product stays as written unless its two sides interact, so that a rate that several equations
 * share stays one cell, and cancels between them. */
static int32_t fuse_product(crk_taping *taping, crk_expr a, crk_expr b) {
    int32_t whole = fuse_gelu(taping, a, b);
    whole = whole != CRK_NO_CELL ? whole : fuse_gelu(taping, b, a);
    whole = whole != CRK_NO_CELL ? whole : fuse_ratio(taping, a, b);
    if (whole != CRK_NO_CELL) {
        return whole;
    }
    crk_product all = crk_product_of(taping, a);
    const crk_product right = crk_product_of(taping, b);
    bool interact =
        crk_product_ramp(taping, &all, &right) >= 0 || crk_product_ramp(taping, &right, &all) >= 0;
    for (int k = 0; k < right.count; k++) {
        const crk_product_factor next = right.factors[k];
        const bool repeats = next.power > 0 && crk_product_find(&all, next.base, false) != NULL;
        interact = interact || (repeats && (a == b || crk_is_active(taping, next.base)));
        crk_product_add(&all, next.base, next.power);
    }
    return interact && !all.overflowed ? crk_emit_product(taping, all) : CRK_NO_CELL;
}

static int32_t times_rest(crk_taping *taping, crk_product rest, int32_t cell) {
    return crk_emit_binary(taping, CRK_CELL_MULTIPLY, 0, crk_emit_product(taping, rest), cell);
}

/* top / (1 + exp(u)) */
static int32_t fuse_logistic(crk_taping *taping, crk_expr top, crk_expr growth) {
    const crk_expr u = taping->nodes[growth].operands[0];
    const bool negative = taping->nodes[u].op == CRK_OP_NEGATE;
    const crk_expr x = negative ? taping->nodes[u].operands[0] : u;
    crk_product rest = top == x ? (crk_product){{{x, 1}}, 1, false} : crk_product_of(taping, top);
    if (crk_product_take(&rest, growth)) {
        return times_rest(taping, rest,
                          emit_activation(taping, CRK_SIGMOID, crk_cell_of(taping, u)));
    }
    if (crk_product_take(&rest, x)) {
        return times_rest(taping, rest,
                          negative ? emit_activation(taping, CRK_SILU, crk_cell_of(taping, x))
                                   : emit_mirrored(taping, CRK_SILU, x));
    }
    const int32_t mirror = crk_emit_scale(taping, -1, crk_cell_of(taping, u));
    const int32_t gate = emit_activation(taping, CRK_SIGMOID, mirror);
    return crk_emit_binary(taping, CRK_CELL_MULTIPLY, 0, crk_cell_of(taping, top), gate);
}

/* top / (offset + term), where the term is a multiple of a power of one active formula. */
static int32_t fuse_saturation(crk_taping *taping, crk_expr top, crk_expr offset, crk_expr term) {
    crk_product scale = crk_product_of(taping, term);
    crk_product_factor x = {CRK_ZERO, 0};
    for (int k = 0; k < scale.count; k++) {
        if (crk_is_active(taping, scale.factors[k].base)) {
            if (x.power != 0) {
                return CRK_NO_CELL;
            }
            x = scale.factors[k];
            scale.factors[k].power = 0;
        }
    }
    crk_product rest = crk_product_of(taping, top);
    crk_product_factor *above = crk_product_find(&rest, x.base, false);
    const int32_t taken = above == NULL ? 0 : (above->power < x.power ? above->power : x.power);
    const crk_expr *parts = taping->nodes[x.base].operands;
    const bool hill = x.power == 1 && crk_is_call(taping->nodes[x.base], CRK_FUNCTION_pow) &&
                      !crk_is_active(taping, parts[1]);
    if (x.power == 0 || (taken == 0 && x.power == 1 && !hill)) {
        return CRK_NO_CELL;
    }
    if (above != NULL) {
        above->power -= taken;
    }
    crk_cell cell = {.op = CRK_CELL_SATURATION, .index = taken == x.power ? -1 : taken, .arity = 4};
    cell.operands[0] = crk_cell_of(taping, hill ? parts[0] : x.base);
    cell.operands[1] = crk_cell_of(taping, offset);
    cell.operands[2] = crk_emit_product(taping, scale);
    cell.operands[3] = hill ? crk_cell_of(taping, parts[1]) : crk_emit_constant(taping, x.power);
    const int32_t curve = crk_emit(taping, cell);
    return taken > 0
               ? times_rest(taping, rest, curve)
               : crk_emit_binary(taping, CRK_CELL_MULTIPLY, 0, crk_cell_of(taping, top), curve);
}

static int32_t fuse_quotient(crk_taping *taping, crk_expr top, crk_expr divisor) {
    const crk_expr growth = beside(taping, divisor, CRK_OP_ADD, 1);
    if (crk_is_call(taping->nodes[growth], CRK_FUNCTION_exp)) {
        return fuse_logistic(taping, top, growth);
    }
    const crk_expr *terms = taping->nodes[divisor].operands;
    if (taping->nodes[divisor].op != CRK_OP_ADD ||
        crk_is_active(taping, terms[0]) == crk_is_active(taping, terms[1])) {
        return CRK_NO_CELL;
    }
    const int varying = crk_is_active(taping, terms[0]) ? 0 : 1;
    return fuse_saturation(taping, top, terms[1 - varying], terms[varying]);
}

/* The x of log(1 + exp(x)), or CRK_ZERO. */
static crk_expr softplus_argument(const crk_taping *taping, crk_expr curve) {
    crk_expr growth = taping->nodes[curve].operands[0];
    if (crk_is_call(taping->nodes[curve], CRK_FUNCTION_log)) {
        growth = beside(taping, growth, CRK_OP_ADD, 1);
    } else if (!crk_is_call(taping->nodes[curve], CRK_FUNCTION_log1p)) {
        return CRK_ZERO;
    }
    return crk_is_call(taping->nodes[growth], CRK_FUNCTION_exp) ? taping->nodes[growth].operands[0]
                                                                : CRK_ZERO;
}

static int32_t fuse_choice(crk_taping *taping, crk_expr condition, crk_expr yes, crk_expr no) {
    const crk_node *order = &taping->nodes[condition];
    const crk_expr left = order->operands[0];
    /* softplus(x) turns into x where that is its rounded value. */
    if (order->op == CRK_OP_LESS && left == no && no != CRK_ZERO &&
        softplus_argument(taping, yes) == no && taping->nodes[order->operands[1]].value >= 34) {
        return crk_cell_of(taping, yes);
    }
    if (order->op == CRK_OP_LESS && left == CRK_ZERO && order->operands[1] == yes &&
        crk_is_call(taping->nodes[no], CRK_FUNCTION_expm1) &&
        taping->nodes[no].operands[0] == yes) {
        return emit_activation(taping, CRK_ELU, crk_cell_of(taping, yes));
    }
    return crk_branches_meet(taping->nodes, condition, yes, no)
               ? crk_emit_join(taping, condition, crk_cell_of(taping, yes), crk_cell_of(taping, no))
               : CRK_NO_CELL;
}

int32_t crk_emit_fused(crk_taping *taping, crk_expr x) {
    const crk_expr *operands = taping->nodes[x].operands;
    switch (taping->nodes[x].op) {
    case CRK_OP_ADD:
        return crk_emit_spline(taping, x);
    case CRK_OP_MULTIPLY:
        return fuse_product(taping, operands[0], operands[1]);
    case CRK_OP_DIVIDE:
        return fuse_quotient(taping, operands[0], operands[1]);
    case CRK_OP_IF:
        return fuse_choice(taping, operands[0], operands[1], operands[2]);
    default: {
        const crk_expr argument = softplus_argument(taping, x);
        return argument != CRK_ZERO
                   ? emit_activation(taping, CRK_SOFTPLUS, crk_cell_of(taping, argument))
                   : CRK_NO_CELL;
    }
    }
}
