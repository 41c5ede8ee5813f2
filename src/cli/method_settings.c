#include "command.h"
#include "values.h"

const flag method_flags[] = {
    {"--json", NULL, read_switch, FIELD(method.json), METHOD, .help = "the answer as JSON"},
    {0},
};
