/* Reading a command's arguments by the table of flags. */
#ifndef CRK_CLI_FLAGS_ARGUMENTS_H
#define CRK_CLI_FLAGS_ARGUMENTS_H

#include "command.h"

bool is_help(const char *argument);

/* `arguments` are those after the command's name, and end in NULL. Prints what is wrong. */
bool arguments_read(const command *chosen, char *const *arguments, settings *given);

void print_command_help(const command *chosen);

/* The search for the name that a mistyped one was meant to be. Starts as {typed, length}. */
typedef struct suggestion {
    const char *typed;
    size_t length;
    const char *best; /* NULL while no name is near */
    size_t distance;
} suggestion;

void suggestion_consider(suggestion *search, const char *name);

#endif
