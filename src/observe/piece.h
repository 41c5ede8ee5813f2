/* Takes consecutive members through a backend. */
#ifndef CRK_OBSERVE_PIECE_H
#define CRK_OBSERVE_PIECE_H

#include "observe/backend.h"

typedef struct crk_piece {
    crk_backend *backend;
    const crk_members *members; /* of the observed model */
    crk_member_findings window; /* of some of the times */
} crk_piece;

/* Also reserves the backend. The caller frees the piece whatever the status. */
crk_status crk_piece_start(crk_piece *piece, crk_backend *backend, const crk_members *members,
                           crk_workload workload);

/* Releases the backend, and leaves the piece as {0}. */
void crk_piece_free(crk_piece *piece);

/* Observes `count` members from `first`, at the times that `run` lists, into `findings` from its
 * row `row` on. */
crk_status crk_piece_observe(const crk_piece *piece, const crk_run_options *run, size_t first,
                             size_t count, const crk_member_findings *findings, size_t row);

#endif
