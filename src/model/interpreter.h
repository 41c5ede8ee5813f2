/* Evaluates a model's graph without compiling it. */
#ifndef CRK_MODEL_INTERPRETER_H
#define CRK_MODEL_INTERPRETER_H

#include "model/model.h"

typedef struct crk_point {
    double t;
    const double *states;
    const double *parameters;
    const double *seed; /* [states]; NULL: zeros */
} crk_point;

/* The elements of node x are elements[starts[x] .. starts[x + 1]). */
typedef struct crk_interpreter {
    const crk_model *model;
    bool single; /* what a kernel computes in its working precision is rounded to a float */
    size_t *starts;
    double *elements;
} crk_interpreter;

/* The caller frees the interpreter whatever the status. */
crk_status crk_interpreter_start(crk_interpreter *interpreter, const crk_model *model,
                                 crk_precision precision);
void crk_interpreter_free(crk_interpreter *interpreter);

/* Evaluates every node. */
void crk_interpret(const crk_interpreter *interpreter, const crk_point *point);

size_t crk_element_count(const crk_interpreter *interpreter, crk_expr x);

/* A scalar stands for every element. */
double crk_element(const crk_interpreter *interpreter, crk_expr x, size_t i);

/* The same in the working precision. */
double crk_working_element(const crk_interpreter *interpreter, crk_expr x, size_t i);

/* Element i of operand k, as the node reads it. */
double crk_operand(const crk_interpreter *interpreter, const crk_node *node, int32_t k, size_t i);

#endif
