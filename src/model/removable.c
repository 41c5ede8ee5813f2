/* A factor such as expm1(u) or sin(u) is u times a ratio (ratios.h) that is 1 at u = 0. Where u has
 * a factor in common with something on the other side of the fraction, the two are cancelled and
 * the ratio remains. That is an identity wherever the formula had a value, so a pole stays. */
#include "model/removable.h"

#include "model/cancel.h"
#include "model/ratios.h"

enum { MOST_PARTS = 63, MOST_CANCELLED = 8 };

/* How a factor vanishes with its argument u. */
typedef struct root {
    crk_function ratio; /* CRK_FUNCTION_COUNT for a factor that is just u */
    crk_difference u;   /* both parts are set only for exp(plus) - exp(minus) */
    crk_expr scale;     /* the factor is scale * multiple * f(u) */
    double multiple;
} root;

/* A node in the tree of multiplications and divisions. Its leaves are the factors. */
typedef struct part {
    crk_expr x;
    int operands; /* the part of its first operand; 0 for a factor */
    bool divides;
    bool changed;
    root zero;
    crk_difference rest; /* of u, after cancelling */
    crk_expr cancelled;
} part;

typedef struct fraction {
    crk_builder *builder;
    part parts[MOST_PARTS];
    int count;
    bool has_ratio; /* from a limit that was taken before the last factors came */
} fraction;

/* Writes x as *scale times the exponential of the result. */
static crk_expr exponent_of(const crk_builder *builder, crk_expr x, crk_expr *scale) {
    const crk_node node = crk_node_of(builder, x);
    *scale = crk_is_call(node, CRK_FUNCTION_exp) ? CRK_ONE : x;
    for (int k = 0; node.op == CRK_OP_MULTIPLY && k < 2; k++) {
        const crk_node factor = crk_node_of(builder, node.operands[k]);
        if (crk_is_call(factor, CRK_FUNCTION_exp)) {
            *scale = node.operands[1 - k];
            return factor.operands[0];
        }
    }
    return *scale == x ? CRK_ZERO : node.operands[0];
}

static bool is_negative_of(const crk_builder *builder, crk_expr a, crk_expr b) {
    const crk_node node = crk_node_of(builder, a);
    return node.op == CRK_OP_NEGATE && node.operands[0] == b;
}

static root root_of_difference(const crk_builder *builder, crk_node node, root otherwise) {
    crk_expr scales[2];
    const crk_expr a = exponent_of(builder, node.operands[0], &scales[0]);
    const crk_expr b = exponent_of(builder, node.operands[1], &scales[1]);
    if (scales[0] != scales[1] || a == b) {
        return otherwise;
    }
    if (is_negative_of(builder, a, b) || is_negative_of(builder, b, a)) {
        return (root){CRK_FUNCTION_sinhc, {a, CRK_ZERO}, scales[0], 2};
    }
    return a == CRK_ZERO ? (root){CRK_FUNCTION_exprel, {b, CRK_ZERO}, scales[0], -1}
                         : (root){CRK_FUNCTION_exprel, {a, b}, scales[0], 1};
}

static root root_of(const crk_builder *builder, crk_expr x) {
    const crk_node node = crk_node_of(builder, x);
    const root plain = {CRK_FUNCTION_COUNT, {x, CRK_ZERO}, CRK_ONE, 1};
    for (int ratio = CRK_FUNCTION_exprel; node.op == CRK_OP_CALL && ratio < CRK_FUNCTION_COUNT;
         ratio++) {
        if (crk_is_call(node, crk_ratio_of((crk_function)ratio)->of)) {
            return (root){(crk_function)ratio, {node.operands[0], CRK_ZERO}, CRK_ONE, 1};
        }
    }
    return node.op == CRK_OP_SUBTRACT ? root_of_difference(builder, node, plain) : plain;
}

static bool is_plain(const part *factor) {
    return factor->zero.ratio == CRK_FUNCTION_COUNT;
}

/* Breadth first, so that a product too long for the tree still shows its last factors. */
static void gather(fraction *f, crk_expr x) {
    f->parts[0] = (part){.x = x};
    f->count = 1;
    f->has_ratio = false;
    for (int i = 0; i < f->count; i++) {
        part *at = &f->parts[i];
        const crk_node node = crk_node_of(f->builder, at->x);
        const bool opens =
            node.op == CRK_OP_NEGATE || node.op == CRK_OP_MULTIPLY || node.op == CRK_OP_DIVIDE;
        if (opens && f->count + node.arity <= MOST_PARTS) {
            at->operands = f->count;
            for (int k = 0; k < node.arity; k++) {
                const bool flips = node.op == CRK_OP_DIVIDE && k == 1;
                f->parts[f->count++] =
                    (part){.x = node.operands[k], .divides = at->divides != flips};
            }
        } else {
            at->zero = root_of(f->builder, at->x);
            at->rest = at->zero.u;
            at->cancelled = CRK_ONE;
            f->has_ratio |= crk_calls_ratio(&node);
        }
    }
}

static bool is_number(const crk_builder *builder, const part *factor) {
    return factor->rest.minus == CRK_ZERO && crk_node_of(builder, factor->rest.plus).uses == 0;
}

static bool cancel_once(crk_builder *builder, part *above, part *below) {
    if (is_number(builder, above) || is_number(builder, below)) {
        return false;
    }
    crk_difference sides[2] = {above->rest, below->rest};
    const crk_expr common = crk_cancel(builder, sides);
    const bool may_clamp = is_plain(above) && !is_plain(below) && below->zero.u.minus == CRK_ZERO;
    if (common == CRK_ONE && !(may_clamp && crk_cancel_clamped(builder, sides))) {
        return false;
    }
    part *const both[2] = {above, below};
    for (int side = 0; side < 2; side++) {
        both[side]->rest = sides[side];
        both[side]->cancelled = crk_make_multiply(builder, both[side]->cancelled, common);
        both[side]->changed = true;
    }
    return true;
}

static bool cancel_all(fraction *f) {
    bool found = false;
    for (part *below = f->parts; below < f->parts + f->count; below++) {
        for (int i = 0; below->divides && below->operands == 0 && i < f->count; i++) {
            part *above = &f->parts[i];
            const bool pair = !above->divides && above->operands == 0 &&
                              (f->has_ratio || !is_plain(above) || !is_plain(below));
            for (int k = 0; pair && k < MOST_CANCELLED && cancel_once(f->builder, above, below);
                 k++) {
                found = true;
            }
        }
    }
    return found;
}

/* exp(a) - exp(b) is u exp(max(a, b)) exprel(-|u|) for u = a - b, in which nothing overflows before
 * the whole does. Gives the exponential, and turns *u into -|u|. */
static crk_expr larger_exponential(crk_builder *builder, crk_difference exponents, crk_expr *u) {
    const crk_expr rises = crk_make_compare(builder, CRK_OP_LESS, CRK_ZERO, *u);
    /* The second form rounds more, but a proof sees that it is continuous. */
    const crk_expr larger =
        (crk_node_of(builder, *u).uses & CRK_USES_STATE) == 0
            ? crk_make_if(builder, rises, exponents.plus, exponents.minus)
            : crk_make_add(builder, exponents.minus, crk_make_if(builder, rises, *u, CRK_ZERO));
    *u = crk_make_if(builder, rises, crk_make_negate(builder, *u), *u);
    return crk_make_call(builder, CRK_FUNCTION_exp, larger);
}

/* What is left of a factor. A divisor's exprel goes into *outside, as its reciprocal. */
static crk_expr rebuild_factor(crk_builder *builder, const part *factor, crk_expr *outside) {
    const root zero = factor->zero;
    crk_expr value = factor->rest.plus;
    if (is_plain(factor)) {
        return value;
    }
    /* A proof bounds w ratio(k w) as a whole, and as closely as f(k w)/k. */
    const bool whole = !factor->divides && (crk_node_of(builder, value).uses & CRK_USES_STATE);
    crk_expr u = whole || zero.u.minus != CRK_ZERO
                     ? crk_make_multiply(builder, factor->cancelled, value)
                     : zero.u.plus;
    crk_expr scale =
        crk_make_multiply(builder, crk_make_constant(builder, zero.multiple), zero.scale);
    if (zero.u.minus != CRK_ZERO) {
        scale = crk_make_multiply(builder, scale, larger_exponential(builder, zero.u, &u));
    }
    if (factor->divides && zero.ratio == CRK_FUNCTION_exprel) {
        *outside =
            crk_make_multiply(builder, *outside, crk_make_call(builder, CRK_FUNCTION_bernoulli, u));
    } else {
        value = crk_make_multiply(builder, value, crk_make_call(builder, zero.ratio, u));
    }
    return crk_make_multiply(builder, scale, value);
}

/* The other factors keep their places, and so their rounding. */
static crk_expr rebuild(fraction *f) {
    crk_builder *builder = f->builder;
    crk_expr outside = CRK_ONE;
    for (int i = f->count - 1; i >= 0; i--) {
        part *at = &f->parts[i];
        const part *first = &f->parts[at->operands];
        const crk_op op = crk_node_of(builder, at->x).op;
        if (at->operands == 0) {
            at->x = at->changed ? rebuild_factor(builder, at, &outside) : at->x;
        } else if (op == CRK_OP_NEGATE) {
            at->x = crk_make_negate(builder, first->x);
        } else {
            at->x = op == CRK_OP_MULTIPLY ? crk_make_multiply(builder, first[0].x, first[1].x)
                                          : crk_make_divide(builder, first[0].x, first[1].x);
        }
    }
    return crk_make_multiply(builder, f->parts[0].x, outside);
}

crk_expr crk_take_limits(crk_builder *builder, crk_expr x) {
    fraction f;
    f.builder = builder;
    gather(&f, x);
    return cancel_all(&f) ? rebuild(&f) : x;
}
