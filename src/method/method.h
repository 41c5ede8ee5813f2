/* A method as data. */
#ifndef CRK_METHOD_METHOD_H
#define CRK_METHOD_METHOD_H

#include "base/text.h"
#include "contrakt/method.h"
#include "method/tableau/extension.h"
#include "method/tableau/pair.h"

/* How the equations of a diagonally split method are solved. */
typedef struct crk_relaxation {
    bool jacobi;  /* else each state sees those before it as this sweep left them */
    double omega; /* 1 unless it is SOR */
    int window;   /* steps, at least 1 */
    int sweeps;   /* 0: until the tolerance is met */
} crk_relaxation;

typedef enum crk_form {
    CRK_FORM_PLAIN,   /* a Runge-Kutta method, whose stages are solved one by one where A allows */
    CRK_FORM_COUPLED, /* the same, with its implicit stages solved together whatever A is */
    CRK_FORM_SPLIT,
    CRK_FORM_RATIONAL /* Sottas's; the tableau gives its two stages, and Euler's weights */
} crk_form;

struct crk_method {
    crk_tableau tableau;                  /* of the pair if there is one, unless it switches */
    long double embedded[CRK_MAX_STAGES]; /* a second row of weights, if `has_embedded` */
    long double defect;                   /* the largest residual of the conditions up to `order` */
    crk_extension extension;              /* only if it is split */
    crk_relaxation relaxation;            /* the same */
    const crk_pair *pair; /* NULL unless the method is, or starts with, one of these */

    char *name;          /* as the user gave it */
    const char *summary; /* static */
    const char *warning; /* for whoever runs it; lives as long as the method, or NULL */
    crk_text warnings;   /* behind `warning` */

    crk_form form;
    int order;
    int embedded_order;
    bool order_is_exact; /* else it may be higher */
    bool has_embedded;
    bool switches; /* from the pair to the tableau, when a member turns stiff */
};

crk_method_kind crk_method_kind_of(const crk_method *method);

/* Checks the arguments of a call that fills the sized struct `answer`, and reads it into `ours`. */
crk_status crk_method_check_answer(const crk_method *method, const void *answer, void *ours,
                                   size_t first_size, const char *macro);

/* Adds a sentence to the method's warning. */
void crk_method_warn(crk_method *method, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
