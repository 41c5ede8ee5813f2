/* Both formulas are polynomials whose variables are nodes. The latest node is multiplied out in
 * both at once, then the next, until a common factor shows. So what they share stays whole, and the
 * work has a bound however deep the formulas are. */
#include "graph/cancel.h"

#include "graph/laurent.h"

#include <stdlib.h>

typedef struct expansion {
    crk_builder *builder;
    crk_expr variables[CRK_LAURENT_VARIABLES];
    bool tried[CRK_LAURENT_VARIABLES];
    int count;
    crk_laurent sides[2];
    /* For a clamp: */
    int branch;        /* the operand that may stand for a choice; 0 for none */
    crk_expr choice;   /* for which it does; CRK_ZERO until then */
    crk_laurent slope; /* of the divisor in that choice */
} expansion;

/* There must be room for one more variable. */
static crk_monomial monomial_of(expansion *e, crk_expr x, double sign) {
    const crk_node node = crk_node_of(e->builder, x);
    if (node.op == CRK_OP_CONSTANT) {
        return (crk_monomial){.coefficient = sign * node.value};
    }
    int i = 0;
    while (i < e->count && e->variables[i] != x) {
        i++;
    }
    e->variables[i] = x;
    e->count += i == e->count;
    crk_monomial term = {.coefficient = sign};
    term.powers[i] = 1;
    return term;
}

static bool add_node(expansion *e, crk_laurent *sum, crk_expr x, double sign) {
    const crk_monomial term = monomial_of(e, x, sign);
    return x == CRK_ZERO || crk_laurent_add(sum, &term);
}

/* The polynomial of a node in its operands, if it is one. */
static bool open_node(expansion *e, crk_node node, crk_laurent *value) {
    if (node.op < CRK_OP_NEGATE || node.op > CRK_OP_DIVIDE) {
        return false;
    }
    if (node.op == CRK_OP_NEGATE) {
        return add_node(e, value, node.operands[0], -1);
    }
    if (node.op == CRK_OP_ADD || node.op == CRK_OP_SUBTRACT) {
        return add_node(e, value, node.operands[0], 1) &&
               add_node(e, value, node.operands[1], node.op == CRK_OP_ADD ? 1 : -1);
    }
    crk_monomial product = monomial_of(e, node.operands[0], 1);
    const crk_monomial other = monomial_of(e, node.operands[1], 1);
    return crk_monomial_multiply(&product, &other, node.op == CRK_OP_MULTIPLY ? 1 : -1) &&
           crk_laurent_add(value, &product);
}

static bool is_clamp(const crk_builder *builder, crk_node node) {
    const crk_node order = crk_node_of(builder, node.operands[0]);
    const int first = order.operands[0] == node.operands[1] ? 0 : 1;
    return node.op == CRK_OP_IF && order.op == CRK_OP_LESS &&
           order.operands[first] == node.operands[1] &&
           order.operands[1 - first] == node.operands[2];
}

/* The first min or max that the divisor alone has, and is linear in, becomes its branch. */
static bool open_clamp(expansion *e, int variable, crk_laurent *value) {
    const crk_node node = crk_node_of(e->builder, e->variables[variable]);
    if (e->branch == 0 || e->choice != CRK_ZERO || !is_clamp(e->builder, node)) {
        return false;
    }
    e->slope.count = 0;
    for (int side = 0; side < 2; side++) {
        for (int k = 0; k < e->sides[side].count; k++) {
            crk_monomial term = e->sides[side].terms[k];
            const int power = term.powers[variable];
            term.powers[variable] = 0;
            if (power != 0 && (power != 1 || side == 0 || !crk_laurent_add(&e->slope, &term))) {
                return false;
            }
        }
    }
    return add_node(e, value, node.operands[e->branch], 1);
}

/* Gives false when no variable is left. */
static bool expand(expansion *e) {
    int latest = -1;
    for (int i = 0; i < e->count; i++) {
        if (!e->tried[i] && (latest < 0 || e->variables[i] > e->variables[latest])) {
            latest = i;
        }
    }
    if (latest < 0 || e->count + 2 > CRK_LAURENT_VARIABLES) {
        return false;
    }
    e->tried[latest] = true;
    const crk_node node = crk_node_of(e->builder, e->variables[latest]);
    crk_laurent value = {0};
    if (node.op == CRK_OP_IF ? !open_clamp(e, latest, &value) : !open_node(e, node, &value)) {
        return true;
    }
    crk_laurent sides[2] = {e->sides[0], e->sides[1]};
    if (crk_laurent_substitute(&sides[0], latest, &value) &&
        crk_laurent_substitute(&sides[1], latest, &value)) {
        e->sides[0] = sides[0];
        e->sides[1] = sides[1];
        e->choice = node.op == CRK_OP_IF ? e->variables[latest] : e->choice;
    }
    return true;
}

/* Divides both sides by a common factor, if one shows. The numerator is divided first, since that
 * quotient has no pole but those of the whole. */
static bool take_common(expansion *e, crk_laurent *common) {
    const crk_laurent one = {1, {{.coefficient = 1}}};
    for (int i = 0; i < e->count; i++) {
        if (crk_laurent_has_factor(&e->sides[0], i) && crk_laurent_has_factor(&e->sides[1], i)) {
            for (int k = 0; k < CRK_LAURENT_TERMS; k++) {
                e->sides[0].terms[k].powers[i]--;
                e->sides[1].terms[k].powers[i]--;
            }
            *common = one;
            common->terms[0].powers[i] = 1;
            return true;
        }
    }
    for (int side = 0; side < 2 && e->sides[0].count > 1 && e->sides[1].count > 1; side++) {
        crk_laurent quotient;
        if (crk_laurent_divide(&e->sides[side], &e->sides[1 - side], &quotient)) {
            *common = e->sides[1 - side];
            e->sides[side] = quotient;
            e->sides[1 - side] = one;
            return true;
        }
    }
    return false;
}

static bool find_common(expansion *e, const crk_difference sides[2], crk_laurent *common) {
    for (int side = 0; side < 2; side++) {
        if (!add_node(e, &e->sides[side], sides[side].plus, 1) ||
            !add_node(e, &e->sides[side], sides[side].minus, -1)) {
            return false;
        }
        for (int k = 0; k < e->sides[side].count; k++) {
            e->sides[side].terms[k].doubt = sides[side].doubt;
        }
    }
    while (!take_common(e, common)) {
        if (!expand(e)) {
            return false;
        }
    }
    return true;
}

/* Within a term, what changes least often comes first, so that a kernel computes it least often. */
static crk_expr node_of_term(const expansion *e, const crk_monomial *term) {
    crk_builder *builder = e->builder;
    crk_expr product = crk_make_constant(builder, term->coefficient);
    for (unsigned moves = 0; moves <= (CRK_USES_TIME | CRK_USES_STATE); moves += CRK_USES_TIME) {
        for (int i = 0; i < e->count; i++) {
            const crk_expr x = e->variables[i];
            const unsigned uses = crk_node_of(builder, x).uses & (CRK_USES_TIME | CRK_USES_STATE);
            for (int k = 0; uses == moves && k < abs(term->powers[i]); k++) {
                product = term->powers[i] > 0 ? crk_make_multiply(builder, product, x)
                                              : crk_make_divide(builder, product, x);
            }
        }
    }
    return product;
}

static crk_expr node_of(const expansion *e, const crk_laurent *a) {
    crk_expr sum = CRK_ZERO;
    for (int k = 0; k < a->count; k++) {
        sum = crk_make_add(e->builder, sum, node_of_term(e, &a->terms[k]));
    }
    return sum;
}

crk_expr crk_cancel(crk_builder *builder, crk_difference sides[2]) {
    expansion e = {.builder = builder};
    crk_laurent common;
    if (!find_common(&e, sides, &common)) {
        return CRK_ONE;
    }
    for (int side = 0; side < 2; side++) {
        sides[side] = (crk_difference){.plus = node_of(&e, &e.sides[side])};
    }
    return node_of(&e, &common);
}

/* The divisor without its clamp, over the divisor with it. It is written as 1 plus something that
 * is plainly 0 where the clamp sets in, so that a proof sees a kink there and no jump. */
static crk_expr clamp_ratio(const expansion *e, crk_expr divisor) {
    crk_builder *builder = e->builder;
    const crk_node choice = crk_node_of(builder, e->choice);
    const crk_expr beyond =
        crk_make_subtract(builder, choice.operands[e->branch], choice.operands[3 - e->branch]);
    const crk_expr rise = crk_make_multiply(builder, node_of(e, &e->slope), beyond);
    const crk_expr excess = crk_make_divide(builder, rise, divisor);
    return crk_make_add(builder, CRK_ONE,
                        crk_make_if(builder, choice.operands[0], e->branch == 1 ? CRK_ZERO : excess,
                                    e->branch == 1 ? excess : CRK_ZERO));
}

bool crk_cancel_clamped(crk_builder *builder, crk_difference sides[2]) {
    for (int branch = 1; branch <= 2 && sides[1].minus == CRK_ZERO; branch++) {
        expansion e = {.builder = builder, .branch = branch};
        crk_laurent common;
        if (find_common(&e, sides, &common) && e.choice != CRK_ZERO) {
            const crk_expr ratio = clamp_ratio(&e, sides[1].plus);
            const crk_expr above = crk_make_multiply(builder, node_of(&e, &e.sides[0]), ratio);
            sides[0] = (crk_difference){.plus = above};
            sides[1] = (crk_difference){.plus = node_of(&e, &e.sides[1])};
            return true;
        }
    }
    return false;
}
