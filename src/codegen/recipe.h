/* Which of the kernel's parts carry out a method. */
#ifndef CRK_CODEGEN_RECIPE_H
#define CRK_CODEGEN_RECIPE_H

#include "method/method.h"
#include "method/scheme.h"

typedef struct crk_recipe {
    const crk_method *method;
    bool implicit;    /* it needs the stage solver, and `scheme` is set */
    bool collocation; /* Radau IIA, which has a step of its own */
    bool general;     /* neither that nor a pair; the rest is set only then */
    int stages;       /* that are solved together, or else 1 */
    crk_scheme scheme;

    /* A without the blocks that the stage solver takes. A block's first stage has the factor of h
     * that goes with the scheme's A, and an explicit stage has 0. */
    crk_matrix earlier;
    long double gammas[CRK_MAX_STAGES];
    int solves; /* blocks in a step */
    crk_extension extension;
} crk_recipe;

crk_status crk_recipe_make(const crk_method *method, crk_precision precision, crk_recipe *recipe);

#endif
