/* A formula as a product of powers, in which equal factors are bounded together. */
#ifndef CRK_CERTIFY_TAPE_PRODUCT_H
#define CRK_CERTIFY_TAPE_PRODUCT_H

#include "certify/tape/tape.h"

enum { CRK_MOST_FACTORS = 16 };

typedef struct crk_product_factor {
    crk_expr base;
    int32_t power; /* negative only if the base is not active; 0 once it is taken out */
} crk_product_factor;

typedef struct crk_product {
    crk_product_factor factors[CRK_MOST_FACTORS];
    int count;
    bool overflowed;
} crk_product;

bool crk_is_active(const crk_taping *taping, crk_expr x);

crk_product_factor *crk_product_find(crk_product *all, crk_expr base, bool divides);

void crk_product_add(crk_product *all, crk_expr base, int32_t power);

crk_product crk_product_of(const crk_taping *taping, crk_expr x);

/* Takes `base` out once, if it is there. */
bool crk_product_take(crk_product *all, crk_expr base);

int32_t crk_emit_join(crk_taping *taping, crk_expr condition, int32_t yes, int32_t no);

/* A factor of `steps` that switches where one of `others` is 0, as in x heav(x); or -1. */
int crk_product_ramp(const crk_taping *taping, const crk_product *steps, const crk_product *others);

int32_t crk_emit_product(crk_taping *taping, crk_product all);

#endif
