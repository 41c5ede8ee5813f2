/* The expression graph: every distinct subexpression is one node. */
#ifndef CRK_GRAPH_GRAPH_H
#define CRK_GRAPH_GRAPH_H

#include "contrakt/base.h"

/* An index into crk_graph.nodes. A node's operands have smaller indices than the node. */
typedef int32_t crk_expr;

/* X(name): functions that the C library, SLEEF and CUDA all have under that name. */
#define CRK_UNARY_FUNCTIONS(X)                                                                     \
    X(exp)                                                                                         \
    X(expm1)                                                                                       \
    X(log)                                                                                         \
    X(log1p)                                                                                       \
    X(log10)                                                                                       \
    X(sin)                                                                                         \
    X(cos)                                                                                         \
    X(tan)                                                                                         \
    X(asin)                                                                                        \
    X(acos)                                                                                        \
    X(atan)                                                                                        \
    X(sinh)                                                                                        \
    X(cosh)                                                                                        \
    X(tanh)                                                                                        \
    X(erf)                                                                                         \
    X(erfc)                                                                                        \
    X(sqrt)                                                                                        \
    X(fabs)                                                                                        \
    X(floor)
#define CRK_BINARY_FUNCTIONS(X) X(pow) X(atan2) X(fmod)

/* Those of graph/ratios.h, which a kernel has of its own. */
#define CRK_RATIO_FUNCTIONS(X) X(bernoulli) X(exprel) X(sinc) X(sinhc) X(tanhc)

/* The numbers are part of a model's fingerprint, so the first two lists must not grow. */
#define CRK_FUNCTIONS(X)                                                                           \
    CRK_UNARY_FUNCTIONS(X) CRK_BINARY_FUNCTIONS(X) X(lgamma) CRK_RATIO_FUNCTIONS(X)

typedef enum crk_function {
#define X(name) CRK_FUNCTION_##name,
    CRK_FUNCTIONS(X)
#undef X
        CRK_FUNCTION_COUNT
} crk_function;

/* A comparison is 1 or 0, and NaN if an operand is NaN. CRK_OP_IF is its second operand if the
 * first is not 0, its third if the first is 0, and NaN if the first is NaN; the operand that is not
 * chosen has no effect. CRK_OP_FIND and CRK_OP_ENTRY pass NaN on.
 *
 * The operations from CRK_OP_NEGATE to CRK_OP_CALL work element by element: their vector operands
 * all have the node's width, and a scalar operand stands for every element. */
typedef enum crk_op {
    CRK_OP_CONSTANT, /* `value` */
    CRK_OP_TIME,
    CRK_OP_STATE,     /* number `index` */
    CRK_OP_PARAMETER, /* number `index` */
    CRK_OP_NEGATE,
    CRK_OP_ADD,
    CRK_OP_SUBTRACT,
    CRK_OP_MULTIPLY,
    CRK_OP_DIVIDE,
    CRK_OP_LESS,
    CRK_OP_LESS_EQUAL,
    CRK_OP_EQUAL,
    CRK_OP_IF,
    CRK_OP_CALL,       /* the crk_function `index` */
    CRK_OP_FIND,       /* how many values of the model's ascending series `index` are <= a scalar */
    CRK_OP_ENTRY,      /* of the series `index`, at a whole number from 0 that is clamped to fit */
    CRK_OP_STATES,     /* `width` of them, from number `index` */
    CRK_OP_PARAMETERS, /* `width` of them, from number `index` */
    CRK_OP_TENSOR,     /* the model's tensor `index`, of one column */
    CRK_OP_LINEAR,     /* the model's tensor `index` times a vector */
    CRK_OP_CONCAT,     /* of two operands, each a scalar or a vector */
    CRK_OP_SPREAD,     /* a scalar, `width` times */
    CRK_OP_SLICE,      /* `width` elements of a vector from `index`; with width 0, that one */
    CRK_OP_SEED,       /* the same, of the direction in which tangents are taken */
    CRK_OP_MODE /* number `index` of a member's modes (piecewise/); it counts as using the states */
} crk_op;

/* Bits of crk_node.uses: what a node depends on, directly or not. */
enum {
    CRK_USES_PARAMETER = 1,
    CRK_USES_TIME = 2,
    CRK_USES_STATE = 4,
    CRK_USES_VECTOR = 8, /* also set on every vector */
    CRK_USES_SEED = 16
};

typedef struct crk_node {
    crk_op op;
    int32_t index;
    int32_t width; /* 0 for a scalar */
    int32_t arity;
    crk_expr operands[3];
    unsigned uses;
    double value;
} crk_node;

static inline bool crk_is_call(crk_node node, crk_function function) {
    return node.op == CRK_OP_CALL && node.index == (int32_t)function;
}

static inline bool crk_is_square(crk_node node) {
    return node.op == CRK_OP_MULTIPLY && node.operands[0] == node.operands[1];
}

/* Whether a node has whole values that change in jumps. */
static inline bool crk_is_stepwise(const crk_node *node) {
    return (node->op >= CRK_OP_LESS && node->op <= CRK_OP_EQUAL) || node->op == CRK_OP_FIND ||
           (node->op == CRK_OP_CALL && node->index == CRK_FUNCTION_floor);
}

/* The numbers from `low` to `low + count - 1`. */
typedef struct crk_range {
    int32_t low;
    int32_t count;
} crk_range;

/* Weights. They are run-time data: the graph depends on their shapes alone. */
typedef struct crk_tensor {
    int32_t rows;
    int32_t columns; /* 1 for a vector */
    double *values;  /* [rows][columns] */
    char *name;      /* in the file; NULL if it is derived from others */
    int32_t rank;    /* in the file: 0, 1 or 2 */
} crk_tensor;

/* The knots or the values of a table. They are run-time data, and stay in double precision. */
typedef struct crk_series {
    int32_t count; /* at least 1 */
    double *values;
    bool continuous; /* of knots: whatever uses a CRK_OP_FIND in them is continuous at each one */
} crk_series;

typedef struct crk_graph {
    crk_node *nodes;
    int32_t count;
} crk_graph;

#endif
