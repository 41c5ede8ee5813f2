#include "method_settings.h"

#include "command.h"
#include "values.h"

static const char *read_constant(const char *text, void *field) {
    given_number *number = field;
    number->given = true;
    return read_nonnegative(text, &number->value);
}

static const char *read_method_norm(const char *text, void *field) {
    method_settings *asked = field;
    asked->has_norm = true;
    return read_norm_name(text, &asked->norm);
}

const flag method_flags[] = {
    {"--rate", "L", read_constant, FIELD(method.rate), METHOD,
     .help = "a system's contraction rate; with --lipschitz and\n--step, gives the factor of one "
             "step"},
    {"--lipschitz", "L", read_constant, FIELD(method.lipschitz), METHOD,
     .help = "its Lipschitz constant"},
    {"--step", "H", read_positive, FIELD(method.step), METHOD, .help = "the size of the step"},
    {"--norm", "NORM", read_method_norm, FIELD(method), METHOD,
     .help = "of those constants: 1, 2 (default) or inf"},
    {"--diagonal", "D", read_constant, FIELD(method.diagonal), METHOD,
     .help = "the largest |df_i/dx_i|, which helps in the norms 1\nand inf (default: the Lipschitz "
             "constant)"},
    {"--json", NULL, read_switch, FIELD(method.json), METHOD, .help = "the answer as JSON"},
    {0},
};
