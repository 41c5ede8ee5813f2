/* Formulas of a model as a list of scalar operations, in the forms that bound best.
 *
 * The variables are the model's inputs (parameters, then states) and then the time. Derivatives are
 * taken by a run of them, the columns. */
#ifndef CRK_CERTIFY_TAPE_TAPE_H
#define CRK_CERTIFY_TAPE_TAPE_H

#include "model/model.h"

/* Only the first two operands, a and b, have partial derivatives. */
typedef enum crk_cell_op {
    CRK_CELL_CONSTANT,
    CRK_CELL_VARIABLE, /* number `index` */
    CRK_CELL_SCALE,    /* `value` a, where `value` is 1 or -1 */
    CRK_CELL_ADD,
    CRK_CELL_SUBTRACT,
    CRK_CELL_DOT, /* `weights` times the `index` cells from operands[0]; its arity is 0 */
    CRK_CELL_MULTIPLY,
    CRK_CELL_DIVIDE,
    CRK_CELL_COMPARE,    /* by the crk_op `index` */
    CRK_CELL_CHOICE,     /* a if c is not 0, else b */
    CRK_CELL_JOIN,       /* a if c and d compare by `index`, else b; a = b where c = d */
    CRK_CELL_CALL,       /* the crk_function `index` */
    CRK_CELL_ACTIVATION, /* the crk_activation `index` */
    CRK_CELL_SATURATION, /* a^index / (b + c a^d), as crk_curve_saturation; only a is active */
    CRK_CELL_RATIO,      /* a g(a b) for the ratio g = `index`, which is f(a b)/b */
    CRK_CELL_FIND,       /* as the graph's, in the series `index` */
    CRK_CELL_ENTRY,
    CRK_CELL_SPLINE /* over the knots `index`, with the coefficients in the next `value` series */
} crk_cell_op;

typedef struct crk_cell {
    crk_cell_op op;
    int32_t index;
    int32_t arity;
    int32_t operands[4]; /* earlier cells */
    bool active;         /* depends on a column */
    bool slides;         /* and not only in steps */
    double value;
    const double *weights; /* the model's */
} crk_cell;

static inline bool crk_cell_chooses(const crk_cell *cell) {
    return cell->op == CRK_CELL_CHOICE || cell->op == CRK_CELL_JOIN;
}

typedef struct crk_tape {
    const crk_model *model;
    CRK_LIST(crk_cell) cells; /* the first ones are the columns */
    size_t variables;
    size_t columns;
    size_t rows;
    int32_t *outputs; /* [rows] */
} crk_tape;

void crk_tape_free(crk_tape *tape);

/* Whether a parameter that is not given takes its value from others. */
bool crk_parameter_follows(const crk_model *model, size_t parameter);

enum { CRK_NO_CELL = -1 };

/* A tape in the making. */
typedef struct crk_taping {
    crk_tape *tape;
    const crk_node *nodes;
    size_t *starts;     /* [nodes]: where a node's elements begin in `elements` */
    int32_t *variables; /* [variables]: a cell, or CRK_NO_CELL */
    CRK_LIST(int32_t) elements;
    int32_t element;   /* the one that is being made */
    crk_status status; /* after a failure every new cell is cell 0 */
} crk_taping;

/* How many cells a node takes: one for each element. */
int32_t crk_cell_count(const crk_taping *taping, crk_expr x);

/* The cell of a given or of the current element of a node that is already on the tape. */
int32_t crk_cell_at(const crk_taping *taping, crk_expr x, int32_t element);
int32_t crk_cell_of(const crk_taping *taping, crk_expr x);

int32_t crk_emit(crk_taping *taping, crk_cell cell);
int32_t crk_emit_constant(crk_taping *taping, double value);
int32_t crk_emit_scale(crk_taping *taping, double sign, int32_t a);
int32_t crk_emit_binary(crk_taping *taping, crk_cell_op op, int32_t index, int32_t a, int32_t b);

#endif
