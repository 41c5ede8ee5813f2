/* Hashes of what a model or a method holds. Resume states keep them, so they must not change. Those
 * of release 0.1.0 know a model only by the hash of its equations, which covers the whole graph. */
#ifndef CRK_SOLVE_FINGERPRINT_H
#define CRK_SOLVE_FINGERPRINT_H

#include "contrakt/solver.h"
#include "kernels/job.h"
#include "method/method.h"

typedef struct crk_fingerprint {
    unsigned char bytes[16];
} crk_fingerprint;

/* With the events, the defaults and the names of states and parameters. */
crk_fingerprint crk_fingerprint_equations(const crk_model *model);
/* Of its text, without blank lines and lines of comment. */
crk_fingerprint crk_fingerprint_text(const crk_model *model);
crk_fingerprint crk_fingerprint_weights(const crk_model *model);
crk_fingerprint crk_fingerprint_tables(const crk_model *model);
/* The aux outputs' names, and the features. */
crk_fingerprint crk_fingerprint_columns(const crk_model *model);

crk_fingerprint crk_fingerprint_method(const crk_method *method);
crk_fingerprint crk_fingerprint_norm(const crk_contraction *contraction, size_t states);
crk_fingerprint crk_fingerprint_times(const crk_job *job);
crk_fingerprint crk_fingerprint_atols(const crk_job *job, size_t states);

#endif
