/* A piece of a run: consecutive members that one rank integrates. */
#ifndef CRK_ENSEMBLE_PIECE_H
#define CRK_ENSEMBLE_PIECE_H

#include "ensemble/counts.h"
#include "ensemble/setup.h"
#include "ensemble/warned.h"

typedef struct crk_span {
    size_t first;
    size_t count;
} crk_span;

/* A solved piece, in one block that can be sent. The members' results follow it if the run wants
 * them, and else their saved reduction. The ranges of members with warnings come last. */
typedef struct crk_piece_header {
    crk_span members;
    crk_counts sums;
    double seconds;
    int64_t most_evaluations; /* of one member */
    size_t range_count;
} crk_piece_header;

/* What one member adds to a piece. */
size_t crk_piece_member_bytes(const crk_setup *setup);

/* What solving needs beside the setup. Starts as {0}. */
typedef struct crk_piece_workspace {
    crk_reducer *reducer; /* NULL if the run wants results */
    crk_text counters;    /* evaluations, then warnings */
    crk_warned warned;    /* of the piece under way */
    crk_progress_callback *progress;
    void *progress_context;
} crk_piece_workspace;

crk_status crk_piece_solve(const crk_setup *setup, crk_piece_workspace *workspace, crk_span members,
                           crk_text *solved);

/* The bytes between a solved piece's head and its ranges. */
size_t crk_piece_body_bytes(const crk_text *solved);

/* Adds its members with warnings to a list. */
crk_status crk_piece_list_warned(const crk_text *solved, crk_warned *list);

/* The results in a piece of a run that wants them. The chunk points to `results`. */
crk_chunk crk_piece_chunk(const crk_setup *setup, crk_piece_header *solved, crk_results *results);

#endif
