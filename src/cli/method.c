/* contrakt method */
#include "command.h"
#include "message.h"

static int perform(const settings *given) {
    (void)given;
    say_error("this command is not available");
    return EXIT_ERROR;
}

const command method_command = {
    .name = "method",
    .bit = METHOD,
    .operand = "[NAME|FILE]",
    .summary = "List the methods, or analyse one",
    .closing = "",
    .perform = perform,
};
