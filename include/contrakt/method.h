/* Methods and their analysis. */
#ifndef CONTRAKT_METHOD_H
#define CONTRAKT_METHOD_H

#include "base.h"

CRK_BEGIN_DECLARATIONS

/* An integration method, which never changes after it is made. */
typedef struct crk_method crk_method;

/* The built-in methods' names, which are static; NULL past the last. */
CRK_API const char *crk_method_name(size_t index);

/* `name` is a built-in name or the path of a tableau file, then any options as :key=value. NULL
 * names the default. The caller frees the method, which is NULL after a failure. */
CRK_API crk_status crk_method_load(const char *name, crk_method **method);

/* The same from the `length` bytes of a tableau file. `label`, which may be NULL, is its name. */
CRK_API crk_status crk_method_parse(const char *text, size_t length, const char *label,
                                    crk_method **method);

CRK_API void crk_method_free(crk_method *method);

/* How much one step can shrink the distance between two solutions. */
typedef struct crk_factor_query {
    size_t size;
    double rate;      /* lambda: the one-sided Lipschitz constant is at most its negative */
    double lipschitz; /* in the same norm */
    double diagonal;  /* the largest |df_i/dx_i|; NaN: as large as `lipschitz` allows */
    double step;
    crk_norm norm;
} crk_factor_query;

#define CRK_FACTOR_QUERY_INIT                                                                      \
    { sizeof(crk_factor_query), NAN, NAN, NAN, NAN, CRK_NORM_2 }

CRK_END_DECLARATIONS

#endif
