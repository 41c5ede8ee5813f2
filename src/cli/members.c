#include "members.h"

#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "message.h"
#include "values.h"

static bool take_name(const char **text) {
    const size_t length = strcspn(*text, "=");
    *text += length;
    return length > 0 && take(text, "=");
}

static const char *add_assignment(member_settings *given, assignment added) {
    assignment *grown = realloc(given->assignments, (given->assignment_count + 1) * sizeof *grown);
    if (grown == NULL) {
        return "out of memory";
    }
    given->assignments = grown;
    added.name = strndup(added.argument, strcspn(added.argument, "="));
    grown[given->assignment_count++] = added;
    return added.name != NULL ? NULL : "out of memory";
}

static const char *read_set(const char *text, void *field) {
    assignment set = {.argument = text};
    if (!take_name(&text) || !is_number(text, &set.low)) {
        return "expected one NAME=VALUE with a finite number, such as k1=0.04";
    }
    return add_assignment(field, set);
}

static const char *read_sweep(const char *text, void *field) {
    assignment sweep = {.argument = text};
    double count = 0;
    if (!take_name(&text) || !take_number(&text, &sweep.low) || !take(&text, ":") ||
        !take_number(&text, &sweep.high) || !take(&text, ":") || !take_number(&text, &count)) {
        return "expected NAME=LO:HI:COUNT with finite numbers, such as k1=0.02:0.08:100";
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

const flag member_flags[] = {
    {"--members", "FILE", read_text, FIELD(members.table), RUN | CERTIFY,
     .help = "CSV or .npy table: a row is a member, a column a\nparameter or an initial value"},
    {"--columns", "NAME,...", read_text, FIELD(members.columns), RUN | CERTIFY,
     .help = "names for a table that has none"},
    {"--sweep", "NAME=LO:HI:COUNT[:log]", read_sweep, FIELD(members), RUN | CERTIFY,
     .help = "an axis of a grid; repeatable, the last varies fastest", .repeats = true},
    {"--set", "NAME=VALUE", read_set, FIELD(members), RUN | CERTIFY,
     .help = "one value for all members; repeatable", .repeats = true},
    {0},
};

void member_settings_free(member_settings *given) {
    for (size_t i = 0; i < given->assignment_count; i++) {
        free(given->assignments[i].name);
    }
    free(given->assignments);
}

/* The table comes first, because it varies slowest. */
bool gather_members(const member_settings *given, const crk_model *model, crk_members **members) {
    if (given->columns != NULL && given->table == NULL) {
        return FAIL("--columns names the columns of a table; add --members FILE");
    }
    if (!succeeded(crk_members_create(model, members)) ||
        (given->table != NULL &&
         !succeeded(crk_members_read(*members, given->table, given->columns)))) {
        return false;
    }
    for (size_t i = 0; i < given->assignment_count; i++) {
        const assignment *next = &given->assignments[i];
        const bool sweeps = next->count > 0;
        const crk_status status = sweeps ? crk_members_sweep(*members, next->name, next->low,
                                                             next->high, next->count, next->spacing)
                                         : crk_members_set(*members, next->name, next->low);
        if (status != CRK_OK) {
            return FAIL("%s %s: %s", sweeps ? "--sweep" : "--set", next->argument,
                        crk_error_message());
        }
    }
    return true;
}
