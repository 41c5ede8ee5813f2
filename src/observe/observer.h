/* An observed model on its backends. */
#ifndef CRK_OBSERVE_OBSERVER_H
#define CRK_OBSERVE_OBSERVER_H

#include "base/text.h"
#include "observe/backend.h"

struct crk_observer {
    const crk_model *model;
    size_t feature_count; /* a later one would move what the observed model shares with the model */
    crk_observed_model observed;
    crk_precision precision;
    size_t samples;
    size_t memory;
    CRK_LIST(crk_backend *) backends; /* each with a solver of its own */
    double compile_seconds;
    crk_text description;

    /* Of the last run's report. */
    crk_text run_description;
    double *worst_state; /* [states] */
};

#endif
