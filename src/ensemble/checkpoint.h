/* The resume state, whose layout docs/clusters.md gives. */
#ifndef CRK_CLI_CHECKPOINT_H
#define CRK_CLI_CHECKPOINT_H

#include <jansson.h>

#include "warned.h"

typedef struct checkpoint {
    json_t *facts;
    json_t *origin;      /* see migration.h; NULL in a state of release 0.1.0 */
    json_t *computed_by; /* as in the account */
    size_t total;        /* members in the whole run */
    tally sums;          /* of those that are done, which are the first */
    warned_list warned;
    double solve_seconds;
    double write_seconds;
    crk_writer_mark mark;
    void *digest;
    size_t digest_length;
} checkpoint;

/* The bytes of the file, which the caller frees. NULL if memory runs out. */
char *checkpoint_encode(const checkpoint *state, size_t *length);

/* Prints what is wrong with the file. The caller frees the state in either case. */
bool checkpoint_read(const char *path, checkpoint *state);

/* For a state that was read, or is {0}. */
void checkpoint_free(checkpoint *state);

#endif
