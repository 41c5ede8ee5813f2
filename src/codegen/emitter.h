/* What is known while the model's functions are written. Only numbers and names of our own are
 * written.
 *
 * Each node is computed in the outermost place that it can be, and a value crosses between places
 * in a slot. */
#ifndef CRK_CODEGEN_EMITTER_H
#define CRK_CODEGEN_EMITTER_H

#include "codegen/generated.h"
#include "model/model.h"

/* The rows of a matrix that are multiplied at once. Eight sums hide the latency of two multiply-add
 * units, and leave registers for the rest. */
enum { CRK_PANEL_ROWS = 8 };

typedef enum crk_scope {
    CRK_SCOPE_MEMBER, /* scalars of the parameters: once per member, in double */
    CRK_SCOPE_TIME,   /* scalars of the time too: once per stage time, in double */
    CRK_SCOPE_LAYERS, /* vectors of the parameters and the weights: once per member */
    CRK_SCOPE_STAGE   /* the rest: in every evaluation */
} crk_scope;

/* A slot's key is twice its node, plus 1 if it holds the node's reciprocal. */
typedef struct crk_slots {
    int32_t count;
    int32_t cells;
    int32_t *keys;   /* [count] */
    int32_t *by_key; /* [2 * nodes]: the slot's first cell + 1, or 0 */
} crk_slots;

/* A node within the function being written. */
typedef struct crk_use {
    int32_t variable;  /* the number of its variable, or 0 */
    int32_t cell;      /* for a vector that has been stored: its first cell in v[] + 1 */
    int32_t consumers; /* counted only where there are vectors */
    bool stored;       /* a vector that gets a loop of its own */
} crk_use;

typedef struct crk_emitter {
    const crk_model *model;
    const crk_node *nodes;
    crk_slots constants;       /* to the stage from the member and its layers: c[] */
    crk_slots clock_constants; /* to the time from the member: k[] */
    crk_slots forcings;        /* to the stage from the time: u[] */
    int32_t layer_cells;       /* the most that one function needs in v[] */

    bool single;
    crk_text *weights;      /* w[]: the tensors, in the working precision */
    int64_t *tensor_starts; /* [tensors]: in w[] + 1, or 0 */
    int64_t *series_starts; /* [series]: the same, in doubles */
    int32_t *held; /* [parameters]: the place in held[] + 1 of one that events assign, or 0 */
    int32_t held_count;

    /* The function being written. */
    crk_text body;
    crk_scope scope;
    crk_staged *staged;  /* set while the rates are cut at their matrix products */
    bool exact_division; /* never multiply by a reciprocal */
    int depth;           /* of indentation */
    int32_t statements;
    int32_t out_of_scope; /* the variables of this many were in a block that has closed */
    int32_t calls;
    int32_t cells;
    crk_use *uses; /* [nodes] */
    crk_expr *stack;
} crk_emitter;

/* The caller frees the emitter whatever the status. */
crk_status crk_emitter_start(crk_emitter *emitter, const crk_model *model, crk_precision precision,
                             crk_text *weights);
void crk_emitter_free(crk_emitter *emitter);

/* Starts the body of a function. */
void crk_emitter_begin(crk_emitter *emitter, crk_scope scope);

/* Starts a line of the body. */
#define CRK_LINE(emitter, ...)                                                                     \
    (crk_text_format(&(emitter)->body, "%*s", 4 * (emitter)->depth, ""),                           \
     crk_text_format(&(emitter)->body, __VA_ARGS__))

crk_scope crk_scope_of(const crk_node *node);

/* The first cell of a slot, which is made if it is new. */
int32_t crk_emitter_slot(const crk_emitter *emitter, crk_slots *slots, int32_t key);

/* Takes cells of v[] for the function being written, and gives the first. */
int32_t crk_emitter_cells(crk_emitter *emitter, int32_t count);

/* Where a tensor begins in w[]. A matrix is stored by panels, as kernels/networks/layers.h reads
 * it. */
int64_t crk_emitter_tensor(crk_emitter *emitter, int32_t index);

/* Where a series begins in w[], in doubles. */
int64_t crk_emitter_series(crk_emitter *emitter, int32_t index);

/* Appends a matrix to w[] by rows, as cuBLAS reads it, and gives where it begins. */
int64_t crk_emitter_plain_matrix(crk_emitter *emitter, int32_t index);

/* Writes a C constant of type double. */
void crk_emit_number(crk_text *out, double value);

#endif
