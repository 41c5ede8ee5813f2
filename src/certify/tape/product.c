#include "certify/tape/product.h"

#include "certify/tape/continuity.h"
#include "graph/builder.h"

enum { FACTOR_DEPTH = 8 };

bool crk_is_active(const crk_taping *taping, crk_expr x) {
    return taping->tape->cells.items[crk_cell_of(taping, x)].active;
}

crk_product_factor *crk_product_find(crk_product *all, crk_expr base, bool divides) {
    for (int k = 0; k < all->count; k++) {
        if (all->factors[k].base == base && (all->factors[k].power < 0) == divides) {
            return &all->factors[k];
        }
    }
    return NULL;
}

void crk_product_add(crk_product *all, crk_expr base, int32_t power) {
    crk_product_factor *same = crk_product_find(all, base, power < 0);
    if (same != NULL) {
        same->power += power;
    } else if (all->count < CRK_MOST_FACTORS) {
        all->factors[all->count++] = (crk_product_factor){base, power};
    } else {
        all->overflowed = true;
    }
}

static void gather(const crk_taping *taping, crk_expr x, int32_t power, int depth,
                   crk_product *all) {
    const crk_node *node = &taping->nodes[x];
    const crk_expr a = node->operands[0];
    const crk_expr b = node->operands[1];
    if (depth > 0 && node->op == CRK_OP_MULTIPLY) {
        gather(taping, a, a == b ? 2 * power : power, depth - 1, all);
        if (a != b) {
            gather(taping, b, power, depth - 1, all);
        }
    } else if (depth > 0 && node->op == CRK_OP_DIVIDE && !crk_is_active(taping, b)) {
        gather(taping, a, power, depth - 1, all);
        crk_product_add(all, b, -power);
    } else {
        crk_product_add(all, x, power);
    }
}

crk_product crk_product_of(const crk_taping *taping, crk_expr x) {
    crk_product all = {0};
    gather(taping, x, 1, FACTOR_DEPTH, &all);
    return all.overflowed ? (crk_product){{{x, 1}}, 1, false} : all;
}

bool crk_product_take(crk_product *all, crk_expr base) {
    crk_product_factor *found = crk_product_find(all, base, false);
    if (found != NULL) {
        found->power--;
    }
    return found != NULL;
}

int32_t crk_emit_join(crk_taping *taping, crk_expr condition, int32_t yes, int32_t no) {
    const crk_node *order = &taping->nodes[condition];
    return crk_emit(taping,
                    (crk_cell){.op = CRK_CELL_JOIN,
                               .index = (int32_t)order->op,
                               .arity = 4,
                               .operands = {yes, no, crk_cell_of(taping, order->operands[0]),
                                            crk_cell_of(taping, order->operands[1])}});
}

int crk_product_ramp(const crk_taping *taping, const crk_product *steps,
                     const crk_product *others) {
    for (int i = 0; i < steps->count; i++) {
        for (int k = 0; steps->factors[i].power > 0 && k < others->count; k++) {
            const crk_product_factor other = others->factors[k];
            if (other.power > 0 && other.base != steps->factors[i].base &&
                crk_branches_meet(taping->nodes, steps->factors[i].base, other.base, CRK_ZERO)) {
                return i;
            }
        }
    }
    return -1;
}

int32_t crk_emit_product(crk_taping *taping, crk_product all) {
    const int ramp = crk_product_ramp(taping, &all, &all);
    if (ramp >= 0) {
        all.factors[ramp].power = 0;
        const int32_t rest = crk_emit_product(taping, all);
        return crk_emit_join(taping, all.factors[ramp].base, rest, crk_emit_constant(taping, 0));
    }
    int32_t result = crk_emit_constant(taping, 1);
    for (int k = 0; k < all.count; k++) {
        const int32_t power = all.factors[k].power;
        int32_t cell = crk_cell_of(taping, all.factors[k].base);
        if (power > 1 || power < -1) {
            cell = crk_emit_binary(taping, CRK_CELL_CALL, CRK_FUNCTION_pow, cell,
                                   crk_emit_constant(taping, fabs((double)power)));
        }
        if (power != 0) {
            result = crk_emit_binary(taping, power > 0 ? CRK_CELL_MULTIPLY : CRK_CELL_DIVIDE, 0,
                                     result, cell);
        }
    }
    return result;
}
