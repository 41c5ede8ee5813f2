/* What is generated for a model and a method. */
#ifndef CRK_CODEGEN_GENERATED_H
#define CRK_CODEGEN_GENERATED_H

#include "base/text.h"
#include "codegen/recipe.h"
#include "codegen/traits.h"
#include "contrakt/solver.h"
#include "method/method.h"

/* A matrix product of the staged driver. `input` and `output` are first cells of a column. */
typedef struct crk_product {
    int64_t weights; /* the first of a matrix stored by rows, in scalars */
    int32_t rows;
    int32_t columns;
    int32_t input;
    int32_t output;
} crk_product;

/* The rates cut at their matrix products, for the staged CUDA driver. */
typedef struct crk_staged {
    crk_text code;     /* empty if the driver is not wanted */
    crk_text products; /* an array of crk_product */
    int32_t cells;     /* in a column */
    int32_t stages;
    int32_t lu_order; /* of the matrices that cuBLAS factors, or 0 */
} crk_staged;

/* What depends on the model, the method, the weight and the precision, and on no device. */
typedef struct crk_generated {
    crk_text sizes;   /* macros */
    crk_text code;    /* tables and functions */
    crk_text weights; /* data that the code reads at run time, through the job */
    crk_staged staged;
    crk_method *method;
    crk_traits traits;
    crk_recipe recipe;
    crk_iteration iteration; /* CRK_ITERATION_AUTO only without the stage solver */
    crk_precision precision;
} crk_generated;

#endif
