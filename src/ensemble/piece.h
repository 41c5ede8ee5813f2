/* A piece of a run: consecutive members that one rank integrates. Failures are printed. */
#ifndef CRK_CLI_PIECE_H
#define CRK_CLI_PIECE_H

#include "job.h"
#include "warned.h"

typedef struct span {
    size_t first;
    size_t count;
} span;

/* A solved piece, in one block that can be sent. The members' results follow it if the run wants
 * them, and else their saved digest. The ranges of members with warnings come last. */
typedef struct piece {
    span members;
    tally sums;
    double seconds;
    int64_t most_evaluations; /* of one member */
    size_t range_count;
} piece;

/* Memory that is used again. Starts as {0}, and the owner frees `bytes`. */
typedef struct buffer {
    void *bytes;
    size_t length;
    size_t capacity;
} buffer;

/* Sets the length. The contents may be lost. */
bool buffer_resize(buffer *room, size_t length);

/* What one member adds to a piece. */
size_t piece_member_bytes(const job *run);

/* What solving needs beside the job. Starts as {0}. */
typedef struct bench {
    digest *digest;     /* empty between pieces; NULL if the run wants results */
    buffer counters;    /* evaluations, then warnings */
    warned_list warned; /* of the piece under way */
    crk_progress_callback *progress;
    void *progress_context;
} bench;

/* Fills `solved`. If the progress callback ends it, nothing is printed. */
bool piece_solve(const job *run, bench *tools, span members, buffer *solved);

/* The bytes between a solved piece's head and its ranges. */
size_t piece_body_bytes(const buffer *solved);

/* Adds its members with warnings to a list. */
bool piece_list_warned(const buffer *solved, warned_list *list);

/* The results in a piece of a run that wants them. The chunk points to `results`. */
crk_chunk piece_chunk(const job *run, piece *solved, crk_results *results);

#endif
