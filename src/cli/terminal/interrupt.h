/* Ending by a signal without leaving files behind. */
#ifndef CRK_CLI_TERMINAL_INTERRUPT_H
#define CRK_CLI_TERMINAL_INTERRUPT_H

#include <stdbool.h>
#include <stddef.h>

/* From now on SIGINT, SIGTERM, SIGHUP and SIGPIPE ask the command to stop. If it is stuck, as on a
 * full pipe, it is ended a second later. */
void interrupt_catch(void);

/* Says whether there may be a temporary file, which the command must live to remove. */
void interrupt_protect(bool has_temporary);

/* Gives it longer than that second. */
void interrupt_allow(unsigned seconds);

bool interrupted(void);

/* A crk_progress_callback that only watches for a signal. */
bool until_interrupted(void *context, size_t done, size_t total);

/* Ends the process by the signal that was caught, if any, so that a shell's loop stops too. */
void interrupt_finish(void);

#endif
