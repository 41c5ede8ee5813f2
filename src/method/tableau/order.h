/* The order of a tableau. */
#ifndef CRK_METHOD_TABLEAU_ORDER_H
#define CRK_METHOD_TABLEAU_ORDER_H

#include "method/tableau/tableau.h"

/* A condition holds if its two sides agree to 7 digits, and nearly holds if they agree to 2.5. */
#define CRK_HOLDS 1e-7L
#define CRK_NEARLY_HOLDS 3e-3L

typedef struct crk_order {
    int order;
    bool exact;         /* else it is past the trees, and may be higher */
    long double defect; /* the largest residual of the trees up to that order */
} crk_order;

/* `others` is NULL, or the second matrix of a split method. */
crk_status crk_order_find(const crk_tableau *tableau, const crk_matrix *others,
                          long double tolerance, crk_order *found);

typedef struct crk_linear_orders {
    int varying;     /* on x' = J(t) x + g(t) */
    int constant;    /* on x' = J x + g(t) */
    int homogeneous; /* on x' = J x, which is the order of the stability function */
} crk_linear_orders;

/* `order` is that on all systems. */
crk_linear_orders crk_order_linear(const crk_tableau *tableau, int order);

#endif
