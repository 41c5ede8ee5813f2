/* The subcommands. */
#ifndef CRK_CLI_FLAGS_COMMAND_H
#define CRK_CLI_FLAGS_COMMAND_H

#include "flag.h"

typedef struct command {
    const char *name;
    unsigned bit;
    const char *operand; /* as the help shows it, in brackets if it is optional; NULL for none */
    const char *summary;
    const char *closing;                   /* the end of its help */
    int (*perform)(const settings *given); /* gives the exit status */
} command;

extern const command run_command;
extern const command check_command;
extern const command compile_command;
extern const command method_command;
extern const command certify_command;
extern const command bench_command;
extern const command selftest_command;

#endif
