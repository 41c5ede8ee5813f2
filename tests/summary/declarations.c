/* Where PLplot's header exists, this compiles only if our declarations agree with it. */
#include "results/plot/plplot.h"

#if __has_include(<plplot/plplot.h>)
#include <plplot/plplot.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): a list of parameters takes none */
#define X(name, parameters)                                                                        \
    _Static_assert(_Generic(&(name), void(*) parameters : 1, default : 0), #name " differs");
/* NOLINTEND(bugprone-macro-parentheses) */
PLPLOT_FUNCTIONS(X)
#endif
