/* A model, as the rest of the library sees it. */
#ifndef CRK_MODEL_MODEL_H
#define CRK_MODEL_MODEL_H

#include "contrakt/model.h"
#include "graph/graph.h"
#include "model/names.h"
#include "model/statements.h"

/* The exact Jacobian by rows, without the entries that are identically zero. */
typedef struct crk_jacobian {
    int32_t *row_start; /* [states + 1] */
    int32_t *columns;   /* [row_start[states]], ascending within a row */
    crk_expr *entries;  /* [row_start[states]] */
} crk_jacobian;

/* The columns in which each row of a network's Jacobian may have entries. Ranges may overlap. */
typedef struct crk_pattern {
    size_t *row_start; /* [states + 1], into `columns` */
    CRK_LIST(crk_range) columns;
} crk_pattern;

typedef struct crk_vector {
    char *name;
    crk_kind kind;
    crk_range elements; /* among those of its kind */
} crk_vector;

/* For qsort: by kind, and then by first element. */
int crk_vector_order(const void *left, const void *right);

/* What an event assigns. Every value is a formula of the states and parameters before the event, so
 * the order of one event's assignments does not matter, and no input comes twice among them. */
typedef struct crk_assignment {
    int32_t input; /* a parameter, or past those a state */
    crk_expr value;
} crk_assignment;

typedef struct crk_event {
    int32_t direction; /* 1: the condition rises through 0; -1: it falls; 0: it is exactly 0 */
    crk_expr condition;
    crk_range assignments; /* among the model's */
    crk_expr stops;        /* the member ends after the event if this is not 0 before it */
} crk_event;

/* A table or a measured input. */
typedef struct crk_lookup {
    char *name;
    crk_table_kind kind;
    int32_t points;
    double low;
    double high;
    bool limits_span; /* it is a measured input that is read at the time itself */
    /* Piece i starts at entry i of the series `knots`, and the first and the last piece have no
     * end. The `terms` series after it hold the pieces' coefficients, from the constant one up. A
     * formula has instead one series, of the knots without the first and the last. */
    int32_t knots;
    int32_t terms;
} crk_lookup;

static inline bool crk_is_measured(crk_table_kind kind) {
    return kind == CRK_TABLE_INTERPOLATED || kind == CRK_TABLE_HELD;
}

/* How far beyond its data a measured input may be read, since t0 + total is rounded. */
static inline double crk_lookup_slack(const crk_lookup *table) {
    return 0x1p-48 * fmax(fabs(table->low), fabs(table->high));
}

/* A result column that the kernel computes from a member's whole trajectory. */
typedef struct crk_feature_column {
    crk_feature kind;
    crk_expr expression; /* the constant 0 for CRK_FEATURE_ERROR */
} crk_feature_column;

/* The inputs of a model are its parameters and then its states' initial values. */
struct crk_model {
    crk_graph graph;
    size_t state_count; /* at least 1 */
    size_t parameter_count;
    size_t aux_count;
    crk_expr *rates;       /* [state_count]: the right-hand side */
    bool *vector_rates;    /* [state_count]: whether one equation gives its whole vector's rates */
    crk_expr *aux;         /* [aux_count]; the constant NaN for a feature */
    crk_jacobian jacobian; /* all NULL if has_vectors */
    double *defaults;      /* [inputs] */

    CRK_LIST(crk_event) events; /* in the order of their definitions */
    CRK_LIST(crk_assignment) assignments;
    CRK_LIST(crk_series) series; /* some may be in no node */
    CRK_LIST(crk_lookup) lookups;
    CRK_LIST(crk_feature_column) features; /* the last aux outputs */

    crk_tensor *tensors; /* [tensor_count] */
    size_t tensor_count;
    size_t tensor_capacity;
    bool has_vectors;   /* a rate has CRK_USES_VECTOR; only then are the next four set */
    crk_expr *tangents; /* [state_count]: the Jacobian times the seed, linear in CRK_OP_SEED */
    crk_expr *diagonal; /* [state_count]: the Jacobian's; NULL if it has no cheap form */
    bool leaks;         /* every rate depends on its own state by a path without CRK_OP_LINEAR */
    crk_pattern pattern;

    double t0;
    double total;     /* the length of the span; negative for backward time */
    double spacing;   /* of the output grid, positive */
    double transient; /* the grid's times before this one are not saved; NaN if there is none */

    crk_strings names[CRK_AUX + 1]; /* by crk_kind */
    crk_names inputs;               /* the number of each input */
    CRK_LIST(crk_vector) vectors;   /* the declared ones, in crk_vector_order */
    crk_strings event_texts;        /* of each event's condition, and then of its assignments */
    char *text;                     /* NULL if it was not read from one */
    crk_strings files;
    crk_strings warnings;
    struct crk_statements *statements;
    /* The model with its removable 0/0 as they are written, or NULL if it has none. Its graph gives
     * the fingerprint, which saved runs of earlier releases have. */
    struct crk_model *as_written;
    crk_expr *formulas;          /* [inputs]: the defaults */
    CRK_LIST(crk_expr) schedule; /* the nodes that crk_model_resolve evaluates, in order */
};

/* The name of a model's parameter, or past those of a state. */
const char *crk_input_name(const crk_model *model, size_t input);

/* Refuses a run from t0 to t1 that goes beyond the data of a measured input. */
crk_status crk_model_check_span(const crk_model *model, double t0, double t1);

/* Whether a result column other than an aux output has this name. */
bool crk_model_has_column(const crk_model *model, crk_word name);

/* Gives the model a tensor of zeros, which may move model->tensors. */
crk_status crk_model_add_tensor(crk_model *model, int32_t rows, int32_t columns, int32_t *index);

#endif
