#include "arguments.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "../terminal/message.h"
#include "table.h"

enum { HELP_COLUMN = 24 };

bool is_help(const char *argument) {
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

/* A slip of the fingers spoils at most two neighbouring letters. An abbreviation is near too. */
void suggestion_consider(suggestion *search, const char *name) {
    const size_t dashes = strspn(search->typed, "-");
    const char *typed = search->typed + dashes;
    const size_t typed_length = search->length - dashes;
    const char *word = name + strspn(name, "-");
    const size_t length = strlen(word);
    const size_t shorter = typed_length < length ? typed_length : length;
    size_t front = 0;
    while (front < shorter && tolower((unsigned char)typed[front]) == word[front]) {
        front++;
    }
    size_t back = 0;
    while (front + back < shorter && typed[typed_length - 1 - back] == word[length - 1 - back]) {
        back++;
    }
    const size_t distance = typed_length + length - shorter - front - back;
    const bool near = distance <= (front > 0 ? 2 : 1) || front >= 3;
    if (near && (search->best == NULL || distance < search->distance)) {
        search->best = name;
        search->distance = distance;
    }
}

static bool names(const char *argument, const flag *candidate) {
    const size_t length = strlen(candidate->name);
    return strncmp(argument, candidate->name, length) == 0 &&
           (argument[length] == '\0' || argument[length] == '=');
}

static const flag *flag_named(const command *chosen, const char *argument) {
    const flag *candidate = flag_after(NULL);
    while (candidate != NULL &&
           ((candidate->commands & chosen->bit) == 0 || !names(argument, candidate))) {
        candidate = flag_after(candidate);
    }
    return candidate;
}

static const char *nearest_flag(const command *chosen, const char *argument) {
    suggestion search = {.typed = argument, .length = strcspn(argument, "=")};
    for (const flag *candidate = flag_after(NULL); candidate != NULL;
         candidate = flag_after(candidate)) {
        if ((candidate->commands & chosen->bit) != 0) {
            suggestion_consider(&search, candidate->name);
        }
    }
    return search.best;
}

/* Another solver's name comes first, since the nearest spelling may mean something else. */
static void refuse_flag(const command *chosen, const char *argument) {
    const int length = (int)strcspn(argument, "=");
    const char *meant = NULL;
    const char *keyword = NULL;
    const char *remark = crk_option_equivalent(argument, &meant, &keyword);
    if (remark == NULL) {
        meant = nearest_flag(chosen, argument);
        remark = "";
    }
    if (meant != NULL && flag_named(chosen, meant) != NULL) {
        say_error("unknown flag '%.*s'; did you mean '%s'?%s%s", length, argument, meant,
                  remark[0] != '\0' ? " " : "", remark);
    } else if (meant == NULL && remark[0] != '\0') {
        say_error("unknown flag '%.*s'. %s", length, argument, remark);
    } else {
        say_error("unknown flag '%.*s'; see 'contrakt %s --help'", length, argument, chosen->name);
    }
}

/* Moves `at` to the flag's last argument. */
static bool read_flag(const flag *found, char *const **at, settings *given) {
    const char *equals = strchr(**at, '=');
    const char *value = equals != NULL ? equals + 1 : NULL;
    if (found->value == NULL && value != NULL) {
        return FAIL("%s takes no value", found->name);
    }
    if (found->value != NULL && value == NULL && (*at)[1] != NULL &&
        strncmp((*at)[1], "--", 2) != 0) {
        value = *++*at;
    }
    if (found->value != NULL && (value == NULL || value[0] == '\0')) {
        return FAIL("%s needs a value: %s %s", found->name, found->name, found->value);
    }
    const char *fault = found->read(value, (char *)given + found->field);
    return fault == NULL || FAIL("%s %s: %s", found->name, value, fault);
}

static bool came_before(const flag *found, char *const *first, char *const *at) {
    while (first < at && !names(*first, found)) {
        first++;
    }
    return first < at;
}

bool arguments_read(const command *chosen, char *const *arguments, settings *given) {
    bool flags_ended = false;
    for (char *const *at = arguments; *at != NULL; at++) {
        if (flags_ended || (*at)[0] != '-') {
            if (chosen->operand == NULL) {
                return FAIL("unexpected '%s'; contrakt %s takes no model", *at, chosen->name);
            }
            if (given->model != NULL) {
                return FAIL("unexpected '%s' after '%s'; see 'contrakt %s --help'", *at,
                            given->model, chosen->name);
            }
            given->model = *at;
        } else if (strcmp(*at, "--") == 0) {
            flags_ended = true;
        } else {
            const flag *found = flag_named(chosen, *at);
            if (found == NULL) {
                refuse_flag(chosen, *at);
                return false;
            }
            if (!found->repeats && came_before(found, arguments, at)) {
                return FAIL("%s is given twice; keep one", found->name);
            }
            if (!read_flag(found, &at, given)) {
                return false;
            }
        }
    }
    return given->model != NULL || chosen->operand == NULL || chosen->operand[0] == '[' ||
           FAIL("the model file is missing: contrakt %s MODEL", chosen->name);
}

static void print_flag_help(const char *name, const char *value, const char *help) {
    int column = printf("  %s %s", name, value != NULL ? value : "");
    if (column >= HELP_COLUMN) {
        (void)putchar('\n');
        column = 0;
    }
    for (; *help != '\0'; column = 0) {
        const int length = (int)strcspn(help, "\n");
        (void)printf("%*s%.*s\n", HELP_COLUMN - column, "", length, help);
        help += length + (help[length] == '\n');
    }
}

void print_command_help(const command *chosen) {
    (void)printf("Usage: contrakt %s", chosen->name);
    if (chosen->operand != NULL) {
        (void)printf(" %s [flags]", chosen->operand);
    }
    (void)printf("\n\n%s.\n\n", chosen->summary);
    for (const flag *listed = flag_after(NULL); listed != NULL; listed = flag_after(listed)) {
        if ((listed->commands & chosen->bit) != 0) {
            print_flag_help(listed->name, listed->value, listed->help);
        }
    }
    print_flag_help("--help", NULL, "show this text");
    (void)printf("\n%s", chosen->closing);
}
