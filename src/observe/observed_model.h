/* A model made ready for observation: its solver saves the Jacobian, and a layout says how to read
 * that in the chosen norm. */
#ifndef CRK_OBSERVE_OBSERVED_MODEL_H
#define CRK_OBSERVE_OBSERVED_MODEL_H

#include "contrakt/observe.h"
#include "kernels/reductions/observe.h"
#include "model/model.h"

typedef struct crk_observed_model {
    /* A shallow copy whose aux outputs are the Jacobian's entries. So they see what the rates see,
     * such as a parameter that an event has changed. */
    crk_model model;
    bool euclidean;
    crk_sample_layout layout;
    char *tables; /* all that the layout points to */
    size_t table_bytes;
} crk_observed_model;

/* The caller frees the observed model whatever the status. */
crk_status crk_observed_model_make(const crk_model *model, const crk_observe_options *options,
                                   crk_precision precision, crk_observed_model *observed);

void crk_observed_model_free(crk_observed_model *observed);

/* The layout for a copy of the tables, which may be on a GPU. */
crk_sample_layout crk_observed_layout_at(const crk_observed_model *observed, const char *tables);

#endif
