/* A tape's values and derivatives over a box. */
#ifndef CRK_CERTIFY_TAPE_ENCLOSURE_H
#define CRK_CERTIFY_TAPE_ENCLOSURE_H

#include "certify/interval/budget.h"
#include "certify/interval/curve.h"
#include "certify/tape/tape.h"

typedef struct crk_local {
    crk_interval value;
    crk_interval partials[2]; /* by the first two operands */
    unsigned flaws;           /* its operands' included */
} crk_local;

typedef struct crk_enclosure {
    const crk_tape *tape;
    crk_budget *budget;
    int32_t *cone; /* [cone_count], ascending: the cells that are worked on */
    size_t cone_count;
    double cone_weights; /* how many weights of matrices they have */
    int32_t *ends;       /* [end_count]: the outputs in focus */
    size_t end_count;
    bool *carries;       /* [cells]: depends on a column in focus */
    bool *marks;         /* [cells]: scratch */
    crk_local *locals;   /* [cells] */
    crk_interval *flows; /* [cells]: tangents or adjoints */
} crk_enclosure;

enum { CRK_ALL = -1 };

/* The caller frees it whatever the status. */
crk_status crk_enclosure_start(crk_enclosure *enclosure, const crk_tape *tape, crk_budget *budget);

void crk_enclosure_free(crk_enclosure *enclosure);

/* Narrows the work to one row, or to the rows that depend on one column, or to CRK_ALL. */
void crk_enclosure_focus(crk_enclosure *enclosure, int32_t row, int32_t column);

/* Lists the variables on which the derivatives in focus depend, or with `values` the values. */
size_t crk_enclosure_variables(crk_enclosure *enclosure, bool values, int32_t *variables);

/* The flaws of the outputs in focus. */
unsigned crk_enclosure_flaws(const crk_enclosure *enclosure);

/* Lists the variables on which the first cause of those flaws depends. */
size_t crk_enclosure_suspects(crk_enclosure *enclosure, int32_t *variables);

/* Sets the flows of the columns and of the cone to 0, ready for seeds. */
void crk_flows_clear(crk_enclosure *enclosure);

/* Adds to each flow in the cone what its operands' flows give it: the Jacobian times the seeds. */
void crk_flows_push(crk_enclosure *enclosure);

/* The reverse: the seeds of outputs times the Jacobian arrive at the columns. */
void crk_flows_pull(crk_enclosure *enclosure);

#endif
