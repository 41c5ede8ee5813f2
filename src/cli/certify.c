/* contrakt certify */
#include "command.h"
#include "message.h"

static int perform(const settings *given) {
    (void)given;
    say_error("this command is not available");
    return EXIT_ERROR;
}

const command certify_command = {
    .name = "certify",
    .bit = CERTIFY,
    .operand = "MODEL",
    .summary = "Find out whether a model contracts",
    .closing = "",
    .perform = perform,
};
