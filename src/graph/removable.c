/* A factor such as expm1(u) or sin(u) is u times a ratio (ratios.h) that is 1 at u = 0. Where u has
 * a factor in common with something on the other side of the fraction, the two are cancelled and
 * the ratio remains. That is an identity wherever the formula had a value, so a pole stays.
 * Where it would take infinities to hold, a guard (guard.h) keeps the formula. */
#include "graph/removable.h"

#include "graph/guard.h"
#include "graph/ratios.h"
#include "graph/roots.h"

enum { MOST_PARTS = 63, MOST_CANCELLED = 8 };

/* A node in the tree of multiplications and divisions. Its leaves are the factors. The guard of an
 * earlier limit is in it too, with that limit as its one operand. */
typedef struct part {
    crk_expr x;
    crk_forms forms; /* after cancelling */
    int operands;    /* the part of its first operand; 0 for a factor */
    bool divides;
    bool changed;
    crk_root zero;
    crk_difference rest; /* of u, after cancelling */
    crk_expr cancelled;
} part;

typedef struct fraction {
    crk_builder *builder;
    part parts[MOST_PARTS];
    int count;
    bool has_ratio; /* from a limit that was taken before the last factors came */
} fraction;

static bool is_plain(const part *factor) {
    return factor->zero.ratio == CRK_FUNCTION_COUNT;
}

static bool opens(crk_node node) {
    return node.op == CRK_OP_NEGATE || node.op == CRK_OP_MULTIPLY || node.op == CRK_OP_DIVIDE ||
           crk_is_guard(node);
}

/* Breadth first, so that a product too long for the tree still shows its last factors. */
static void gather(fraction *f, crk_builder *builder, crk_expr x) {
    f->builder = builder;
    f->parts[0] = (part){.x = x};
    f->count = 1;
    f->has_ratio = false;
    for (int i = 0; i < f->count; i++) {
        part *at = &f->parts[i];
        const crk_node node = crk_node_of(f->builder, at->x);
        const int arity = crk_is_guard(node) ? 1 : node.arity;
        if (opens(node) && f->count + arity <= MOST_PARTS) {
            at->operands = f->count;
            for (int k = node.arity - arity; k < node.arity; k++) {
                const bool flips = node.op == CRK_OP_DIVIDE && k == 1;
                f->parts[f->count++] =
                    (part){.x = node.operands[k], .divides = at->divides != flips};
            }
        } else {
            at->zero = crk_root_of(f->builder, at->x);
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

/* The larger exponent, in a form in which a proof sees no jump. It starts from the one with the
 * smaller coefficients, whose digits the other would swamp. */
static crk_expr continuous_max(crk_builder *builder, crk_difference exponents, crk_expr u,
                               crk_expr rises) {
    const crk_expr from_minus =
        crk_make_add(builder, exponents.minus, crk_make_if(builder, rises, u, CRK_ZERO));
    const crk_expr from_plus =
        crk_make_subtract(builder, exponents.plus, crk_make_if(builder, rises, CRK_ZERO, u));
    const crk_expr plus = crk_coefficient_sum(builder, exponents.plus);
    const crk_expr minus = crk_coefficient_sum(builder, exponents.minus);
    return crk_make_if(builder, crk_make_compare(builder, CRK_OP_LESS, plus, minus), from_plus,
                       from_minus);
}

/* exp(a) - exp(b) is u exp(max(a, b)) exprel(-|u|) for u = a - b, in which nothing overflows before
 * the whole does. Gives the exponential, and turns *u into -|u|. */
static crk_expr larger_exponential(crk_builder *builder, crk_difference exponents, crk_expr *u) {
    const crk_expr rises = crk_make_compare(builder, CRK_OP_LESS, CRK_ZERO, *u);
    const crk_expr larger = crk_uses_state(builder, *u)
                                ? continuous_max(builder, exponents, *u, rises)
                                : crk_make_if(builder, rises, exponents.plus, exponents.minus);
    *u = crk_make_if(builder, rises, crk_make_negate(builder, *u), *u);
    return crk_make_call(builder, CRK_FUNCTION_exp, larger);
}

/* What is left of a factor. A divisor's exprel goes into *outside, as its reciprocal. */
static crk_expr rebuild_factor(crk_builder *builder, const part *factor, crk_expr *outside) {
    const crk_root zero = factor->zero;
    crk_expr value = factor->rest.plus;
    if (is_plain(factor)) {
        return value;
    }
    /* A proof bounds w ratio(k w) as a whole, and as closely as f(k w)/k. */
    const bool whole = !factor->divides && crk_uses_state(builder, value);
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

static void rebuild_product(fraction *f, part *at) {
    crk_node node = crk_node_of(f->builder, at->x);
    const part *first = &f->parts[at->operands];
    const part *last = crk_is_guard(node) ? first : first + node.arity - 1;
    at->changed = first->changed || last->changed;
    if (at->changed && crk_is_guard(node)) {
        at->forms = (crk_forms){node.operands[1], first->forms.limit};
    } else if (at->changed) {
        node.operands[0] = first->forms.written;
        node.operands[1] = last->forms.written;
        at->forms.written = crk_make_simplified(f->builder, node);
        node.operands[0] = first->forms.limit;
        node.operands[1] = last->forms.limit;
        at->forms.limit = crk_make_simplified(f->builder, node);
    }
}

/* The other factors keep their places, and so their rounding. */
static crk_forms rebuild(fraction *f) {
    crk_expr outside = CRK_ONE;
    for (int i = f->count - 1; i >= 0; i--) {
        part *at = &f->parts[i];
        at->forms = (crk_forms){at->x, at->x};
        if (at->operands != 0) {
            rebuild_product(f, at);
        } else if (at->changed) {
            at->forms.limit = rebuild_factor(f->builder, at, &outside);
        }
    }
    const crk_forms whole = f->parts[0].forms;
    return (crk_forms){whole.written, crk_make_multiply(f->builder, whole.limit, outside)};
}

static bool became_ratio(const part *at) {
    return at->changed && at->operands == 0 && !is_plain(at);
}

/* A lone ratio in the numerator is finite wherever its function is, so tanh(k x)/k needs no guard,
 * and keeps its proof for every k. */
static crk_difference must_be_finite(const part *factor, int ratios) {
    const bool is_safe = ratios == 1 && !factor->divides && factor->zero.u.minus == CRK_ZERO;
    return is_safe ? factor->rest : factor->zero.u;
}

/* Inner guards come first, since an outer one may keep the condition of an inner one from NaN. */
static crk_expr guarded(const fraction *f, crk_forms forms) {
    int ratios = 0;
    for (int i = 0; i < f->count; i++) {
        ratios += became_ratio(&f->parts[i]);
    }
    for (int i = f->count - 1; i >= 0; i--) {
        const part *at = &f->parts[i];
        const crk_node node = crk_node_of(f->builder, at->x);
        if (became_ratio(at)) {
            forms.limit = crk_guard_overflow(f->builder, must_be_finite(at, ratios), ratios, forms);
            forms.limit = crk_guard(f->builder, at->zero.fails, forms);
        } else if (at->changed && at->operands != 0 && crk_is_guard(node)) {
            forms.limit = crk_guard(f->builder, node.operands[0], forms);
        }
    }
    return forms.limit;
}

crk_expr crk_take_limits(crk_builder *builder, crk_expr x) {
    const int32_t count = builder->graph->count;
    fraction f;
    gather(&f, builder, x);
    const crk_expr limit = cancel_all(&f) ? guarded(&f, rebuild(&f)) : x;
    if (limit == x) {
        crk_builder_rewind(builder, count);
    }
    return limit;
}

bool crk_is_undefined(crk_builder *builder, crk_expr x) {
    const int32_t count = builder->graph->count;
    fraction f;
    gather(&f, builder, x);
    crk_builder_rewind(builder, count);
    bool found = false;
    for (const part *at = f.parts; at < f.parts + f.count; at++) {
        const double value = crk_node_of(builder, at->x).value;
        found |= at->divides ? at->x == CRK_ZERO || isnan(value) : !isfinite(value);
    }
    return found;
}
