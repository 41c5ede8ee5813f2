/* A model made ready for observation: its solver saves the Jacobian, and a lens says how to read
 * that in the chosen norm. */
#ifndef CRK_OBSERVE_OBSERVED_MODEL_H
#define CRK_OBSERVE_OBSERVED_MODEL_H

#include "contrakt/observe.h"
#include "kernels/reductions/observe.h"
#include "model/model.h"

typedef struct crk_subject {
    /* A shallow copy whose aux outputs are the Jacobian's entries. So they see what the rates see,
     * such as a parameter that an event has changed. */
    crk_model model;
    bool euclidean;
    crk_lens lens;
    char *tables; /* all that the lens points to */
    size_t table_bytes;
} crk_subject;

/* The caller frees the subject whatever the status. */
crk_status crk_subject_make(const crk_model *model, const crk_observe_options *options,
                            crk_precision precision, crk_subject *subject);

void crk_subject_free(crk_subject *subject);

/* The lens for a copy of the tables, which may be on a GPU. */
crk_lens crk_subject_lens_at(const crk_subject *subject, const char *tables);

#endif
