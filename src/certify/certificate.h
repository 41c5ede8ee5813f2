/* A certificate: a problem, and the best attempt at it. */
#ifndef CRK_CERTIFY_CERTIFICATE_H
#define CRK_CERTIFY_CERTIFICATE_H

#include "certify/attempt.h"

struct crk_certificate {
    crk_proof_problem problem;
    crk_attempt attempt;
    crk_findings findings;
    double *point; /* [variables], behind the findings, as is the next */
    double *place;
    double *diagonal;       /* [states], behind a crk_contraction */
    crk_observer *observer; /* behind the last report */
};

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

#endif
