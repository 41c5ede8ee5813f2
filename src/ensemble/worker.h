/* A thread that solves pieces in order, while the main thread writes or sends earlier ones. */
#ifndef CRK_CLI_ENGINE_H
#define CRK_CLI_ENGINE_H

#include "piece.h"

/* How many pieces may have been ordered and not yet released. */
enum { ENGINE_PIECES = 3 };

typedef struct engine engine;

/* The job's solver is the engine's until that is freed. Prints a failure, and gives NULL. */
engine *engine_start(const job *run);

void engine_order(engine *motor, span members);

/* Waits up to `seconds` for the oldest piece, and gives it or NULL. */
const buffer *engine_await(engine *motor, double seconds);

/* Lets go of that piece. */
void engine_release(engine *motor);

/* Whether a piece has failed, which was printed, and is the last. */
bool engine_failed(const engine *motor);

/* The finished members in the pieces that were not released. */
size_t engine_progress(const engine *motor);

/* Cancels what is under way. Accepts NULL. */
void engine_free(engine *motor);

#endif
