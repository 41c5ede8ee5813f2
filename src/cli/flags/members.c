#include "members.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "../terminal/message.h"
#include "values.h"

#define POINT "; decimals take a point"

static bool take_name(const char **text) {
    const size_t length = strcspn(*text, "=");
    *text += length;
    return length > 0 && take(text, "=");
}

static const char *add_assignment(member_settings *given, assignment added) {
    added.name = strndup(added.argument, strcspn(added.argument, "="));
    given->assignments[given->assignment_count++] = added;
    return added.name != NULL ? NULL : "out of memory";
}

static const char *read_set(const char *text, void *field) {
    assignment set = {.kind = ASSIGNS_VALUE, .argument = text};
    if (!take_name(&text) || !is_number(text, &set.first)) {
        return "expected one NAME=VALUE with a finite number, such as k1=0.04" POINT;
    }
    return add_assignment(field, set);
}

static const char *read_sweep(const char *text, void *field) {
    assignment sweep = {.kind = ASSIGNS_SWEEP, .argument = text};
    double count = 0;
    if (!take_name(&text) || !take_number(&text, &sweep.first) || !take(&text, ":") ||
        !take_number(&text, &sweep.second) || !take(&text, ":") || !take_number(&text, &count)) {
        return "expected NAME=LO:HI:COUNT with finite numbers, such as k1=0.02:0.08:100" POINT;
    }
    sweep.spacing = take(&text, ":log") ? CRK_LOGARITHMIC : CRK_LINEAR;
    if (*text != '\0') {
        return "only ':log' may follow NAME=LO:HI:COUNT";
    }
    if (!is_count(count, LARGEST_COUNT)) {
        return "COUNT in NAME=LO:HI:COUNT must be a whole number from 1 to 9e15";
    }
    sweep.count = (size_t)count;
    return add_assignment(field, sweep);
}

/* Statistics packages write "lognormal" and "loguniform". */
static bool take_distribution(const char **text, crk_distribution *distribution) {
    const bool logarithmic = take(text, "log-") || take(text, "log");
    if (take(text, "uniform:")) {
        *distribution = logarithmic ? CRK_LOG_UNIFORM : CRK_UNIFORM;
        return true;
    }
    *distribution = logarithmic ? CRK_LOG_NORMAL : CRK_NORMAL;
    return take(text, "normal:");
}

static const char *read_sample(const char *text, void *field) {
    assignment sample = {.kind = ASSIGNS_SAMPLE, .argument = text};
    if (!take_name(&text) || !take_distribution(&text, &sample.distribution) ||
        !take_number(&text, &sample.first) || !take(&text, ":") ||
        !is_number(text, &sample.second)) {
        return "expected NAME= and one of uniform:LO:HI, log-uniform:LO:HI, normal:MEAN:SD and "
               "log-normal:MEDIAN:SIGMA with finite numbers, such as k1=uniform:0.02:0.08" POINT;
    }
    return add_assignment(field, sample);
}

static const char *read_seed(const char *text, void *field) {
    member_settings *given = field;
    errno = 0;
    given->seed = strtoull(text, NULL, 10);
    given->seeded = true;
    return errno == 0 && text[strspn(text, "0123456789")] == '\0'
               ? NULL
               : "expected a whole number from 0 to 2^64 - 1, in digits";
}

static const char *read_table_path(const char *text, void *field) {
    return read_text(strcmp(text, "-") == 0 ? "/dev/stdin" : text, field);
}

const flag member_flags[] = {
    {"--members", "FILE", read_table_path, FIELD(members.table), RUN | CERTIFY | BENCH,
     .help = "CSV or .npy table: a row is a member, a column a\nparameter or an initial value; - "
             "is standard input"},
    {"--columns", "NAME,...", read_text, FIELD(members.reading.columns), RUN | CERTIFY | BENCH,
     .help = "names for a table that has none"},
    {"--id", "NAME", read_text, FIELD(members.reading.id), RUN | CERTIFY | BENCH,
     .help = "the table's column of ids, if it is not called id"},
    {"--ignore", "NAME,...", read_text, FIELD(members.reading.ignore), RUN | CERTIFY | BENCH,
     .help = "columns of the table to leave out"},
    {"--keep", "ID,...", read_text, FIELD(members.reading.keep), RUN | CERTIFY | BENCH,
     .help = "rows that are members though called Total, Mean or so"},
    {"--encoding", "NAME", read_text, FIELD(members.reading.encoding), RUN | CERTIFY | BENCH,
     .help = "the table's code page, such as cp1251"},
    {"--sweep", "NAME=LO:HI:COUNT[:log]", read_sweep, FIELD(members), RUN | CERTIFY | BENCH,
     .help = "an axis of a grid; repeatable, the last varies fastest", .repeats = true},
    {"--sample", "NAME=LAW", read_sample, FIELD(members), RUN | CERTIFY | BENCH,
     .help =
         "random values; repeatable. LAW is uniform:LO:HI,\nlog-uniform:LO:HI, normal:MEAN:SD or\n"
         "log-normal:MEDIAN:SIGMA (SIGMA: the SD of the logarithm)",
     .repeats = true},
    {"--count", "N", read_count64, FIELD(members.draws), RUN | CERTIFY | BENCH,
     .help = "draws; each is run with every row and grid point"},
    {"--seed", "S", read_seed, FIELD(members), RUN | CERTIFY | BENCH,
     .help = "of the draws (default: 0)"},
    {"--set", "NAME=VALUE", read_set, FIELD(members), RUN | CERTIFY | BENCH,
     .help = "one value for all members; repeatable", .repeats = true},
    {0},
};

static bool flags_fit(const member_settings *given) {
    const crk_table_options *reading = &given->reading;
    const char *of_table = reading->columns != NULL    ? "--columns"
                           : reading->id != NULL       ? "--id"
                           : reading->ignore != NULL   ? "--ignore"
                           : reading->keep != NULL     ? "--keep"
                           : reading->encoding != NULL ? "--encoding"
                                                       : NULL;
    if (of_table != NULL && given->table == NULL) {
        return FAIL("%s describes a table; add --members FILE", of_table);
    }
    bool samples = false;
    for (size_t i = 0; i < given->assignment_count; i++) {
        samples = samples || given->assignments[i].kind == ASSIGNS_SAMPLE;
    }
    if (samples) {
        return given->draws > 0 || FAIL("--sample needs the number of draws; add --count N");
    }
    return (given->draws == 0 && !given->seeded) ||
           FAIL("%s is for random draws; add --sample NAME=uniform:LO:HI, or leave it out",
                given->draws > 0 ? "--count" : "--seed");
}

static bool assign(const member_settings *given, const assignment *next, crk_members *members) {
    static const char *const flags[] = {
        [ASSIGNS_VALUE] = "--set", [ASSIGNS_SWEEP] = "--sweep", [ASSIGNS_SAMPLE] = "--sample"};
    crk_status status = CRK_OK;
    if (next->kind == ASSIGNS_VALUE) {
        status = crk_members_set(members, next->name, next->first);
    } else if (next->kind == ASSIGNS_SWEEP) {
        status = crk_members_sweep(members, next->name, next->first, next->second, next->count,
                                   next->spacing);
    } else {
        status = crk_members_sample(members, next->name, next->distribution, next->first,
                                    next->second, (size_t)given->draws, given->seed);
    }
    return status == CRK_OK ||
           FAIL("%s %s: %s", flags[next->kind], next->argument, crk_error_message());
}

static bool assign_all(const member_settings *given, crk_members *members) {
    for (size_t i = 0; i < given->assignment_count; i++) {
        if (!assign(given, &given->assignments[i], members)) {
            return false;
        }
    }
    return true;
}

/* A slip in a flag should show before a large table has been read. */
static bool assignments_hold(const member_settings *given, const crk_model *model) {
    crk_members *trial = NULL;
    const bool hold = succeeded(crk_members_create(model, &trial)) && assign_all(given, trial);
    crk_members_free(trial);
    return hold;
}

/* The table comes first, because its columns do in the results. */
bool gather_members(const member_settings *given, const crk_model *model, crk_members **members) {
    return flags_fit(given) && succeeded(crk_members_create(model, members)) &&
           (given->table == NULL ||
            (assignments_hold(given, model) &&
             succeeded(crk_members_read_table(*members, given->table, &given->reading)))) &&
           assign_all(given, *members);
}
