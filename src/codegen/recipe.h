/* How the kernel carries out a method. */
#ifndef CRK_CODEGEN_RECIPE_H
#define CRK_CODEGEN_RECIPE_H

#include "method/method.h"
#include "method/scheme.h"

typedef struct crk_recipe {
    const char *name;
    const crk_pair *pair;
    bool implicit;
    int stages;
    crk_scheme scheme;
} crk_recipe;

#endif
