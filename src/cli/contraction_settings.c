#include "command.h"
#include "values.h"

const flag contraction_flags[] = {
    {"--json", NULL, read_switch, FIELD(contraction.json), CERTIFY, .help = "the answer as JSON"},
    {0},
};

void contraction_settings_free(contraction_settings *given) {
    (void)given;
}
