/* The sizes of the pieces. In a round each rank gets one, and all should take equally long. */
#ifndef CRK_ENSEMBLE_ROUNDS_H
#define CRK_ENSEMBLE_ROUNDS_H

#include "ensemble/piece.h"

/* What rank 0 knows of a rank. */
typedef struct crk_rank_record {
    char host[64];
    char device[32];
    size_t width; /* as crk_solver_width */
    /* Sums over its pieces. */
    size_t members;
    size_t pieces;
    size_t bytes;
    double seconds;
    /* Evaluations and time again, with older pieces fading. */
    double recent_work;
    double recent_seconds;
} crk_rank_record;

/* Starts with the first four set. */
typedef struct crk_rounds {
    crk_rank_record *ranks; /* [rank_count] */
    size_t rank_count;
    size_t member_bytes;
    double save_seconds; /* between checkpoints */

    double members;      /* in the last round */
    double member_work;  /* evaluations of a member, in the latest piece */
    double unevenness;   /* the costliest member over the average one */
    double take_seconds; /* that rank 0 needed for the latest piece */
} crk_rounds;

void crk_rounds_learn(crk_rounds *plan, size_t rank, const crk_text *solved, double take_seconds);

/* Shares out at least one of the members that are `left`, into `counts` [rank_count]. */
void crk_rounds_next(crk_rounds *plan, size_t left, size_t *counts);

#endif
