/* One quantity of a tape, bounded over boxes. It is the largest of several lines, each of which can
 * be bounded alone: the rows in the maximum norm, the columns in the 1-norm, the faces of a box. */
#ifndef CRK_CERTIFY_OBJECTIVE_H
#define CRK_CERTIFY_OBJECTIVE_H

#include "certify/tape/enclosure.h"
#include "certify/weights.h"

typedef enum crk_quantity {
    CRK_QUANTITY_FLAWS,    /* -1 where the outputs are defined and continuous, else infinite */
    CRK_QUANTITY_LOG_NORM, /* of left J right^-1 */
    CRK_QUANTITY_NORM,     /* of the same */
    CRK_QUANTITY_DIAGONAL, /* |J_ii| */
    CRK_QUANTITY_OUTFLOW   /* the rate outward on a face where a column is at an end of its range */
} crk_quantity;

/* Starts with the fields up to `right` set, and the others zero. */
typedef struct crk_objective {
    crk_enclosure *enclosure;
    crk_quantity quantity;
    crk_norm norm;
    const crk_weights *left;
    const crk_weights *right;

    size_t focus;    /* 1 + the line for which the enclosure is set; 0: none */
    unsigned flaws;  /* that the last box may have */
    bool by_entries; /* in the 2-norm, the bound by slopes has not helped */
    bool has_tried_slopes;
} crk_objective;

size_t crk_objective_lines(const crk_objective *objective);

/* Narrows `box` to where a line is taken. False if that is nowhere. */
bool crk_objective_place(const crk_objective *objective, size_t line, crk_interval *box);

/* Lists the variables that a line depends on, after a bound of that line. */
size_t crk_objective_variables(crk_objective *objective, size_t line, int32_t *variables);

/* An upper bound of a line over a box. */
double crk_objective_above(crk_objective *objective, size_t line, const crk_interval *box);

/* A lower bound of a line at a point, given as a box. For CRK_QUANTITY_NORM it is an estimate. */
double crk_objective_below(crk_objective *objective, size_t line, const crk_interval *point);

/* The Jacobian of an enclosure that is focused on CRK_ALL and evaluated. */
crk_interval_matrix crk_enclosure_jacobian(crk_enclosure *enclosure);

#endif
