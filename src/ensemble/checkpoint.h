/* The resume state, whose layout docs/clusters.md gives. */
#ifndef CRK_ENSEMBLE_CHECKPOINT_H
#define CRK_ENSEMBLE_CHECKPOINT_H

#include <jansson.h>

#include "contrakt/writer.h"
#include "ensemble/counts.h"
#include "ensemble/warned.h"

typedef struct crk_checkpoint {
    json_t *facts;
    json_t *origin;      /* see migration.h; NULL in a state of release 0.1.0 */
    json_t *computed_by; /* as in the report */
    size_t total;        /* members in the whole run */
    crk_counts sums;     /* of those that are done, which are the first */
    crk_warned warned;
    double solve_seconds;
    double write_seconds;
    crk_writer_mark mark;
    void *reduced; /* from crk_reducer_save */
    size_t reduced_length;
} crk_checkpoint;

/* Fills the empty `bytes` with the file's. The caller frees them whatever the status. */
crk_status crk_checkpoint_encode(const crk_checkpoint *state, crk_text *bytes);

/* The caller frees the state whatever the status. */
crk_status crk_checkpoint_read(const char *path, crk_checkpoint *state);

/* For a state that was read, or is {0}. */
void crk_checkpoint_free(crk_checkpoint *state);

#endif
