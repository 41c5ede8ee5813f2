/* A certificate, and the work on it. */
#ifndef CRK_CERTIFY_CERTIFICATE_H
#define CRK_CERTIFY_CERTIFICATE_H

#include <fenv.h>

#include "certify/fit.h"
#include "certify/region.h"
#include "certify/search.h"

/* What came of one norm with one set of weights. It owns its arrays. */
typedef struct crk_attempt {
    crk_verdict verdict;
    crk_obstacle obstacle;
    crk_norm norm;
    crk_weights weights;
    double above; /* the logarithmic norm in the region */
    double below;
    size_t boxes;
    crk_interval *witness; /* [variables]: where `below` was found */
    crk_interval *worst;   /* [variables]: where `above` stands */
    double *by_line;       /* [states]: upper bounds of the rows or columns, but for the 2-norm */
} crk_attempt;

struct crk_certificate {
    crk_region region;
    crk_tape tape;     /* the rates by the states */
    double budget;     /* of one search */
    crk_obstacle flaw; /* what voids a proof in any norm */
    crk_attempt attempt;
    crk_findings findings;
    double *point; /* [variables], behind the findings, as is the next */
    double *place;
    double *diagonal;       /* [states], behind a crk_contraction */
    crk_observer *observer; /* behind the last report */
};

/* What lasts for one call. It sets the floating-point environment that intervals need. */
typedef struct crk_prover {
    const crk_certificate *certificate;
    crk_meter meter;
    crk_enclosure enclosure;
    fenv_t callers;
} crk_prover;

/* `run` may be NULL. A failure shows in the meter, and every prover must be ended. */
void crk_prover_start(crk_prover *prover, const crk_certificate *certificate, const crk_tape *tape,
                      const crk_run_options *run);

crk_status crk_prover_end(crk_prover *prover);

/* A search over the region with the certificate's budget. The weights may be NULL. */
crk_search crk_prover_search(crk_prover *prover, crk_quantity quantity, crk_norm norm,
                             const crk_weights *left, const crk_weights *right);

/* Whether bounding a tape's Jacobian once is within the stated limits. */
bool crk_tape_is_tractable(const crk_tape *tape, crk_norm norm);

/* A certificate with its region and the options' own norm, of which nothing is known. `options`
 * holds the defaults and receives the caller's. */
crk_status crk_certificate_start(const crk_model *model, const crk_members *members,
                                 const crk_run_options *run, const crk_certify_options *theirs,
                                 crk_certify_options *options, crk_certificate **certificate);

/* Gives the status back, and after a failure no certificate. */
static inline crk_status crk_certificate_finish(crk_status status, crk_certificate **certificate) {
    if (status != CRK_OK) {
        crk_certificate_free(*certificate);
        *certificate = NULL;
    }
    return status;
}

/* Brings the findings up to date with the attempt. */
void crk_certificate_record(crk_certificate *certificate, crk_prover *prover);

/* An attempt of which nothing is known. It takes the weights over. */
crk_attempt crk_attempt_start(crk_prover *prover, crk_norm norm, crk_weights weights);

void crk_attempt_free(crk_attempt *attempt);

/* Raises `below` by the logarithmic norm at a point of the region, which may refute. */
void crk_attempt_probe(crk_prover *prover, crk_attempt *attempt, const crk_interval *point);

/* Looks for a point that refutes, and then for a proof, with a share of the budget. */
void crk_attempt_decide(crk_prover *prover, crk_attempt *attempt, double share);

/* Leaves the better of two attempts in `best`, and frees the other. */
void crk_attempt_keep(crk_attempt *best, crk_attempt *other);

/* Tries weights in one norm, and keeps what is better than `best`. */
void crk_attempt_weights(crk_prover *prover, crk_norm norm, crk_attempt *best);

/* Room from the meter for Jacobians at points; none if the model is too large to fit weights. */
crk_jacobians crk_jacobians_start(crk_prover *prover);

/* Adds the Jacobian at a point, if it is new and finite and there is room. */
bool crk_jacobians_add(crk_prover *prover, crk_jacobians *all, const crk_interval *point);

/* Only the 2-norm heeds `full`. */
bool crk_jacobians_fit(crk_prover *prover, const crk_jacobians *all, crk_norm norm, bool full,
                       crk_weights *weights);

#endif
