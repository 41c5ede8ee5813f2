/* What the command says, and how it ends. */
#ifndef CRK_CLI_TERMINAL_MESSAGE_H
#define CRK_CLI_TERMINAL_MESSAGE_H

#include "contrakt.h"

enum { EXIT_DONE = 0, EXIT_MEMBERS_FAILED = 1, EXIT_ERROR = 2 };

/* Prints a line on standard error. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Prints an error, unless a signal has caused it. */
void say_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

enum { HELD_BYTES = 2048 };

/* From now on nothing is printed, and the first error is kept for message_held. */
void message_hold(void);

const char *message_held(void);

/* Prints an error and gives false. A macro, so that static analysis sees the result. */
#define FAIL(...) (say_error(__VA_ARGS__), false)

/* Whether a call of the library went well. If not, prints its message. */
bool succeeded(crk_status status);

/* Reads a model and prints its warnings. */
bool load_model(const char *path, crk_model **model);

/* `value` written so that it reads back. show(x).text lives to the end of the full expression. */
typedef struct shown {
    char text[32];
} shown;

shown show(double value);

/* The same in six digits. */
shown roughly(double value);

/* "" or "s". */
const char *plural(size_t count);

#endif
