/* PLplot, which is loaded only for a picture. It is declared here so that the build does not need
 * it; the tests check the types against <plplot.h> where that exists. */
#ifndef CRK_RESULTS_PLOT_PLPLOT_H
#define CRK_RESULTS_PLOT_PLPLOT_H

#include <stdio.h>

#include "contrakt/base.h"

typedef void tick_labeller(int32_t direction, double value, char *label, int32_t room,
                           void *context);

/* X(name, parameters): none gives a result. */
#define PLPLOT_FUNCTIONS(X)                                                                        \
    X(plsexit, (int (*)(const char *)))                                                            \
    X(plgDevs, (const char ***, const char ***, int *))                                            \
    X(plsfile, (FILE *))                                                                           \
    X(c_plsdev, (const char *))                                                                    \
    X(c_plspage, (double, double, int32_t, int32_t, int32_t, int32_t))                             \
    X(c_plscolbg, (int32_t, int32_t, int32_t))                                                     \
    X(c_plinit, (void))                                                                            \
    X(c_pladv, (int32_t))                                                                          \
    X(c_plend, (void))                                                                             \
    X(c_plscol0a, (int32_t, int32_t, int32_t, int32_t, double))                                    \
    X(c_plcol0, (int32_t))                                                                         \
    X(c_plwidth, (double))                                                                         \
    X(c_plschr, (double, double))                                                                  \
    X(c_plsmaj, (double, double))                                                                  \
    X(c_plsmin, (double, double))                                                                  \
    X(c_plvpor, (double, double, double, double))                                                  \
    X(c_plwind, (double, double, double, double))                                                  \
    X(c_plslabelfunc, (tick_labeller *, void *))                                                   \
    X(c_plbox, (const char *, double, int32_t, const char *, double, int32_t))                     \
    X(c_plline, (int32_t, const double *, const double *))                                         \
    X(c_plfill, (int32_t, const double *, const double *))                                         \
    X(c_plptex, (double, double, double, double, double, const char *))

typedef struct plplot_functions {
#define X(name, parameters) void(*name) parameters; /* NOLINT(bugprone-macro-parentheses) */
    PLPLOT_FUNCTIONS(X)
#undef X
} plplot_functions;

/* For use within crk_plplot_call. */
extern plplot_functions crk_pl;

/* Loads PLplot if need be, and calls `draw`, unless that is NULL, in the C locale and while no
 * other thread draws. If PLplot fails, `draw` is left at once, so it must hold nothing to free.
 * Messages begin with `option`. */
crk_status crk_plplot_call(const char *option, crk_status (*draw)(void *context), void *context);

#endif
