/* What other solvers call their methods and options. */
#ifndef CRK_METHOD_FOREIGN_H
#define CRK_METHOD_FOREIGN_H

#include "contrakt/base.h"

typedef struct crk_foreign_method {
    const char *ours;
    /* NULL if it is the same method, and else what both are for. */
    const char *purpose;
    const char *theirs; /* names, with spaces between them */
} crk_foreign_method;

/* NULL if the name is not known. It need not end in a NUL. */
const crk_foreign_method *crk_foreign_method_find(const char *name, size_t length);

#endif
