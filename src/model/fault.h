/* The operation in which a NaN or an infinity arose. */
#ifndef CRK_MODEL_FAULT_H
#define CRK_MODEL_FAULT_H

#include "model/interpreter.h"
#include "model/statements.h"

typedef struct crk_fault {
    crk_expr node; /* it is not finite, though its operands are */
    size_t element;
    crk_expr user; /* the node through which it was found, or CRK_ABSENT */
} crk_fault;

/* For a scalar that is not finite in the working precision, at the interpreter's last point. */
crk_fault crk_fault_trace(const crk_interpreter *interpreter, crk_expr x);

/* NULL if it is not known. */
const crk_statement *crk_fault_statement(const crk_model *model, crk_fault fault);

/* Writes the operation with its operands, what is wrong with it, and the remedy. */
void crk_fault_describe(const crk_interpreter *interpreter, crk_fault fault, crk_text *text);

#endif
