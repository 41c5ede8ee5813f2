/* Observing the members in the norm of an attempt. */
#ifndef CRK_CERTIFY_OBSERVATION_H
#define CRK_CERTIFY_OBSERVATION_H

#include "certify/certificate.h"

typedef struct crk_observation_request {
    const crk_members *members;
    const crk_solver_options *solver;
    const crk_run_options *run;
    crk_observation_callback *sink;
    void *context;
} crk_observation_request;

/* False after a failure, which shows in the budget. */
bool crk_attempt_observe(crk_certificate *certificate, crk_prover *prover,
                         const crk_attempt *attempt, const crk_observation_request *how,
                         crk_observation_report *report);

/* The variables at the worst sample, allocated from the budget; NULL if there is none. */
crk_interval *crk_worst_point(crk_prover *prover, const crk_members *members,
                              const crk_observation_report *report);

#endif
