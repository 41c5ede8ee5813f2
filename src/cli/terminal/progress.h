/* The line on a terminal that shows what the command is doing. */
#ifndef CRK_CLI_TERMINAL_PROGRESS_H
#define CRK_CLI_TERMINAL_PROGRESS_H

#include <stddef.h>

/* Seconds on a clock that never goes back. */
double seconds_now(void);

/* Turns the line on if standard error is a terminal. */
void progress_enable(void);

/* Shows a stage of unknown length. */
void progress_stage(const char *text);

/* Shows the bar for work that began at the time `start`. */
void progress_bar(size_t done, size_t total, double start);

/* Says that `done` members were there before that time. */
void progress_resume(size_t done);

/* Makes way for other output, and keeps the bar away for a moment. Safe in a signal handler. */
void progress_clear(void);

#endif
