/* The flags about contraction. */
#include <stdlib.h>
#include <string.h>

#include "values.h"

static const char out_of_memory[] = "out of memory";

static bool take_end(const char **text, double *value) {
    const bool below = take(text, "-inf");
    if (below || take(text, "inf") || take(text, "+inf")) {
        *value = below ? -INFINITY : INFINITY;
        return true;
    }
    return take_number(text, value);
}

static const char *read_side(const char *text, void *field) {
    contraction_settings *given = field;
    const size_t length = strcspn(text, "=");
    const char *rest = text + length;
    crk_side side = {0};
    if (length == 0 || !take(&rest, "=") || !take_end(&rest, &side.low) || !take(&rest, ":") ||
        !take_end(&rest, &side.high) || *rest != '\0') {
        return "expected NAME=LO:HI, such as x=-1:1 or s=0:inf";
    }
    side.name = strndup(text, length);
    given->box[given->side_count++] = side;
    return side.name != NULL ? NULL : out_of_memory;
}

static const char *read_weights(const char *text, void *field) {
    static const char rule[] =
        "expected auto, none, a weight for each state as in 1,10, or the rows "
        "of a matrix as in '1,0;2,10'";
    contraction_settings *given = field;
    given->has_weights = true;
    if (strcmp(text, "auto") == 0 || strcmp(text, "none") == 0) {
        given->weighting = text[0] == 'a' ? CRK_WEIGHTS_SEARCH : CRK_WEIGHTS_NONE;
        return NULL;
    }
    given->weights = calloc(strlen(text) / 2 + 1, sizeof *given->weights);
    if (given->weights == NULL) {
        return out_of_memory;
    }
    size_t count = 0;
    do {
        do {
            if (!take_number(&text, &given->weights[count++])) {
                return rule;
            }
        } while (take(&text, ","));
        given->weight_columns = given->weight_rows++ == 0 ? count : given->weight_columns;
        if (count != given->weight_rows * given->weight_columns) {
            return "the rows of the matrix differ in length";
        }
    } while (take(&text, ";"));
    given->weighting = given->weight_rows > 1 ? CRK_WEIGHTS_MATRIX : CRK_WEIGHTS_DIAGONAL;
    return *text == '\0' ? NULL : rule;
}

static const char *read_tolerance(const char *text, void *field) {
    const double *value = field;
    return read_positive(text, field) == NULL && *value < 1
               ? NULL
               : "expected a number between 0 and 1, such as 1e-6";
}

const flag contraction_flags[] = {
    {"--until-steady", NULL, read_switch, FIELD(contraction.until_steady), RUN | COMPILE,
     .help = "end each member once it is within the tolerances of\nits equilibrium"},
    {"--error-estimate", NULL, read_switch, FIELD(contraction.error_estimate), RUN | COMPILE,
     .help = "add an estimate of each member's global error"},
    {"--rate", "L", read_number, FIELD(contraction.rate), RUN,
     .help = "the contraction rate for those two (default: proved\nif possible, else observed)"},
    {"--box", "NAME=LO:HI", read_side, FIELD(contraction), RUN | CERTIFY,
     .help =
         "the range of a state, a parameter, a vector, '*' (all\nstates) or t in the proof; inf "
         "is allowed; repeatable",
     .repeats = true},
    {"--norm", "NORM", read_norm, FIELD(contraction.norm), RUN | CERTIFY,
     .help = "1, 2 or inf (default: the first that gives a proof)"},
    {"--weights", "W", read_weights, FIELD(contraction), CERTIFY,
     .help =
         "of the norm |W x|: none (default), auto (search),\nW1,W2,... or the rows of a matrix, "
         "'1,0;2,10'"},
    {"--weights", "W", read_weights, FIELD(contraction), RUN,
     .help = "of the norm |W x|: auto (default without --rate),\nnone, W1,W2,... or the rows of a "
             "matrix, '1,0;2,10'"},
    {"--effort", "N", read_positive, FIELD(contraction.effort), RUN | CERTIFY,
     .help = "multiplies the work that a proof may take (default: 1)"},
    {"--step", "H", read_positive, FIELD(contraction.step), CERTIFY,
     .help = "the step for which to give the method's factor"},
    {"--tolerance", "E", read_tolerance, FIELD(contraction.tolerance), CERTIFY,
     .help = "to which a start is forgotten and the stages are\niterated (default: 1e-6)"},
    {"--input", "NAME", read_text, FIELD(contraction.input), CERTIFY,
     .help = "the parameter whose effect to bound (default: every\nvector of parameters)"},
    {"--at", "WHEN", read_save, ALL_SETTINGS, CERTIFY,
     .help = "when to observe the members: grid, every:DT or\nT1,T2,... (default: 128 times in the "
             "span)"},
    {"--out", "FILE", read_text, FIELD(out), CERTIFY,
     .help = ".csv file with each member's observed rate"},
    {"--json", NULL, read_switch, FIELD(json), BENCH | METHOD | CERTIFY,
     .help = "the answer as JSON"},
    {0},
};
