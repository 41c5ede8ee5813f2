/* Time and progress. */
#ifndef CRK_BASE_CLOCK_H
#define CRK_BASE_CLOCK_H

#include "contrakt/base.h"

/* Seconds from an arbitrary start; never goes back. */
double crk_clock_now(void);

/* A caller's progress callback, which may be NULL. */
typedef struct crk_watch {
    crk_progress_callback *callback;
    void *context;
    size_t before; /* members finished in earlier chunks */
    size_t total;
    double next_call;
} crk_watch;

/* Calls the callback if it is time to. Gives CRK_CANCELLED if it asked to stop. */
crk_status crk_watch_poll(crk_watch *watch, size_t done);

#endif
