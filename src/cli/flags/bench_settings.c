#include "bench_settings.h"

#include "command.h"
#include "values.h"

static const char *read_method(const char *text, void *field) {
    bench_settings *given = field;
    if (given->method_count == MOST_METHODS) {
        return "at most 32 methods can be compared at once";
    }
    given->methods[given->method_count++] = text;
    return NULL;
}

const flag bench_flags[] = {
    {"--method", "NAME|FILE", read_method, FIELD(bench), BENCH, .repeats = true,
     .help = "a method to try; repeatable (default: those that\nare ever the fastest)"},
    {"--accuracy", "E", read_positive, FIELD(bench.accuracy), BENCH,
     .help = "the error to reach, as a share of each state's\nlargest size (default: 1e-5)"},
    {"--seconds", "S", read_positive, FIELD(bench.seconds), BENCH,
     .help = "for each timing (default: 0.5)"},
    {"--json", NULL, read_switch, FIELD(bench.json), BENCH, .help = "the answer as JSON"},
    {0},
};
