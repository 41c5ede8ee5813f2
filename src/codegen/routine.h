/* Writing one of the model's functions. */
#ifndef CRK_CODEGEN_ROUTINE_H
#define CRK_CODEGEN_ROUTINE_H

#include "codegen/emitter.h"

/* The kernel calls the rates from many places. Past this many statements, copying them costs more
 * compile time and instruction cache than the calls cost. */
enum { CRK_MOST_INLINED = 100 };

typedef struct crk_signature {
    const char *name;
    crk_scope scope;
    const char *parameters;
    const char *arguments;
    bool exact_division;
} crk_signature;

#define CRK_STAGE_INPUTS                                                                           \
    "const cell *__restrict__ x, const cell *__restrict__ c, const cell *__restrict__ u,\n"        \
    "    const scalar *__restrict__ w, cell *__restrict__ v, "
#define CRK_STAGE_ARGUMENTS "x, c, u, w, v, out"

/* A function of a stage that fills an array. */
#define CRK_STAGE_SIGNATURE(name, exact_division)                                                  \
    {                                                                                              \
        name, CRK_SCOPE_STAGE, CRK_STAGE_INPUTS "cell *__restrict__ out", CRK_STAGE_ARGUMENTS,     \
            exact_division                                                                         \
    }

/* The function being written. */
typedef struct crk_routine {
    crk_emitter emitter;
    crk_text *code;
    const crk_signature *signature;
    bool has_vectors;
    int32_t parts;
    int32_t assignments;  /* in this part */
    int32_t first_needed; /* statements, by the first of them */
} crk_routine;

/* An assignment is `array`[place]`open` value `close`. */
typedef struct crk_destination {
    const char *array;
    const char *open;
    const char *close;
} crk_destination;

/* The destination out[place] = value. */
#define CRK_PLAIN_OUT ((crk_destination){"out", " = ", ""})

void crk_routine_begin(crk_routine *routine, const crk_signature *signature);
void crk_routine_end(crk_routine *routine);

/* Writes the vectors that the nodes need. It comes before they are assigned. */
void crk_routine_want(crk_routine *routine, const crk_expr *nodes, size_t count);

void crk_routine_assign(crk_routine *routine, crk_destination target, int32_t place, crk_expr node);

/* To the places from 0 on. */
void crk_routine_assign_all(crk_routine *routine, crk_destination target, const crk_expr *nodes,
                            size_t count);

/* A whole function that assigns these nodes. */
void crk_routine_write(crk_routine *routine, const crk_signature *signature, crk_destination target,
                       const crk_expr *nodes, size_t count);

#endif
