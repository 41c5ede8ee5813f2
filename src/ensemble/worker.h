/* A thread that solves pieces in order, while the caller's writes or sends earlier ones. */
#ifndef CRK_ENSEMBLE_WORKER_H
#define CRK_ENSEMBLE_WORKER_H

#include "ensemble/piece.h"

/* How many pieces may have been ordered and not yet released. */
enum { CRK_WORKER_PIECES = 3 };

typedef struct crk_worker_thread crk_worker_thread;

/* The setup's solver is the worker's until that is freed. */
crk_status crk_worker_start(const crk_setup *setup, crk_worker_thread **started);

void crk_worker_order(crk_worker_thread *worker, crk_span members);

/* Waits up to `seconds` for the oldest piece, and gives it or NULL. */
const crk_text *crk_worker_await(crk_worker_thread *worker, double seconds);

/* Lets go of that piece. */
void crk_worker_release(crk_worker_thread *worker);

/* That of a piece that has failed, which is the last. The message passes to the calling thread. */
crk_status crk_worker_status(const crk_worker_thread *worker);

/* The finished members in the pieces that were not released. */
size_t crk_worker_progress(const crk_worker_thread *worker);

/* Cancels what is under way. Accepts NULL. */
void crk_worker_free(crk_worker_thread *worker);

#endif
