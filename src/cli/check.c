/* contrakt check: what was understood of a model. */
#include <stdio.h>
#include <string.h>

#include "flags/command.h"
#include "terminal/message.h"

enum { MOST_STATES_PICTURED = 30, MOST_STATES_COUNTED = 20000, MOST_RUNS_SHOWN = 6 };

static int widest_name(const crk_model *model, crk_kind kind) {
    size_t widest = 0;
    for (size_t i = 0; i < crk_model_count(model, kind); i++) {
        const size_t width = strlen(crk_model_name(model, kind, i));
        widest = width > widest ? width : widest;
    }
    return (int)widest;
}

/* Prints the elements from `first` on that share its value, up to `end`, and gives their number. */
static size_t print_run(const crk_model *model, crk_kind kind, size_t first, size_t end) {
    const double value = crk_model_value(model, kind, first);
    size_t last = first;
    while (last + 1 < end && (kind == CRK_AUX || crk_model_value(model, kind, last + 1) == value)) {
        last++;
    }
    (void)printf("%s", crk_model_name(model, kind, first));
    if (last > first) {
        (void)printf("..%s", crk_model_name(model, kind, last));
    }
    if (kind != CRK_AUX) {
        (void)printf(" = %s", show(value).text);
    }
    return last + 1 - first;
}

static void print_vector(const crk_model *model, crk_kind kind, size_t first, size_t count) {
    (void)printf("  %s%s, a vector of %zu: ", crk_model_vector(model, kind, first, NULL),
                 kind == CRK_STATE ? "(0)" : "", count);
    size_t at = first;
    for (int runs = 0; at < first + count && runs < MOST_RUNS_SHOWN; runs++) {
        (void)fputs(runs > 0 ? ", " : "", stdout);
        at += print_run(model, kind, at, first + count);
    }
    (void)puts(at < first + count ? ", ..." : "");
}

static void print_tensors(const crk_model *model) {
    size_t count = 0;
    while (crk_model_tensor(model, count, NULL, NULL) != NULL) {
        count++;
    }
    if (count > 0) {
        (void)printf("tensors: %zu\n", count);
    }
    for (size_t i = 0; i < count; i++) {
        size_t rows = 0;
        size_t columns = 0;
        const char *name = crk_model_tensor(model, i, &rows, &columns);
        if (columns > 0) {
            (void)printf("  %s [%zu, %zu]\n", name, rows, columns);
        } else {
            (void)printf("  %s [%zu]\n", name, rows);
        }
    }
}

static void print_tables(const crk_model *model, bool measured, const char *title) {
    static const char *const kinds[] = {[CRK_TABLE_FORMULA] = "linear, of a formula",
                                        [CRK_TABLE_LINEAR] = "linear",
                                        [CRK_TABLE_STEPS] = "steps",
                                        [CRK_TABLE_CUBIC] = "cubic",
                                        [CRK_TABLE_INTERPOLATED] = "interpolated",
                                        [CRK_TABLE_HELD] = "held"};
    crk_table_kind kind = CRK_TABLE_FORMULA;
    size_t count = 0;
    for (size_t i = 0; crk_model_table(model, i, &kind, NULL, NULL, NULL) != NULL; i++) {
        count += (kind >= CRK_TABLE_INTERPOLATED) == measured;
    }
    if (count > 0) {
        (void)printf("%s: %zu\n", title, count);
    }
    for (size_t i = 0; count > 0; i++) {
        size_t points = 0;
        double low = 0;
        double high = 0;
        const char *name = crk_model_table(model, i, &kind, &points, &low, &high);
        if ((kind >= CRK_TABLE_INTERPOLATED) == measured) {
            (void)printf("  %s: %zu points from %s to %s, %s\n", name, points, show(low).text,
                         show(high).text, kinds[kind]);
            count--;
        }
    }
}

static void print_events(const crk_model *model) {
    static const char *const crossings[] = {"falls through", "is exactly", "rises through"};
    size_t count = 0;
    while (crk_model_event(model, count, NULL, NULL) != NULL) {
        count++;
    }
    if (count > 0) {
        (void)printf("events: %zu\n", count);
    }
    for (size_t i = 0; i < count; i++) {
        int direction = 0;
        const char *assignments = NULL;
        const char *condition = crk_model_event(model, i, &direction, &assignments);
        (void)printf("  when %s %s 0: %s\n", condition, crossings[direction + 1],
                     assignments[0] != '\0' ? assignments : "nothing");
    }
}

static void print_names(const crk_model *model, crk_kind kind, const char *title) {
    const int width = widest_name(model, kind);
    (void)printf("%s: %zu\n", title, crk_model_count(model, kind));
    for (size_t i = 0; i < crk_model_count(model, kind); i++) {
        const char *name = crk_model_name(model, kind, i);
        size_t count = 0;
        if (crk_model_vector(model, kind, i, &count) != NULL) {
            print_vector(model, kind, i, count);
            i += count - 1;
        } else if (kind == CRK_AUX) {
            (void)printf("  %s\n", name);
        } else {
            (void)printf("  %*s%s = %s\n", width, name, kind == CRK_STATE ? "(0)" : "",
                         show(crk_model_value(model, kind, i)).text);
        }
    }
}

static void print_jacobian(const crk_model *model) {
    const size_t states = crk_model_count(model, CRK_STATE);
    if (states > MOST_STATES_COUNTED) {
        (void)printf("Jacobian: %zu by %zu\n", states, states);
        return;
    }
    size_t nonzeros = 0;
    for (size_t row = 0; row < states; row++) {
        for (size_t column = 0; column < states; column++) {
            nonzeros += crk_model_depends(model, row, column);
        }
    }
    (void)printf("Jacobian: %zu nonzero%s of %zu\n", nonzeros, plural(nonzeros), states * states);
    if (states > MOST_STATES_PICTURED) {
        return;
    }
    const int width = widest_name(model, CRK_STATE);
    for (size_t row = 0; row < states; row++) {
        (void)printf("  %*s' ", width, crk_model_name(model, CRK_STATE, row));
        for (size_t column = 0; column < states; column++) {
            (void)fputs(crk_model_depends(model, row, column) ? " *" : " .", stdout);
        }
        (void)putchar('\n');
    }
}

static int check(const settings *given) {
    crk_model *model = NULL;
    if (!load_model(given->model, &model)) {
        return EXIT_ERROR;
    }
    print_names(model, CRK_STATE, "states");
    print_names(model, CRK_PARAMETER, "parameters");
    print_names(model, CRK_AUX, "aux outputs");
    print_tensors(model);
    print_tables(model, false, "tables");
    print_tables(model, true, "measured inputs");
    print_events(model);
    double t0 = 0;
    double t1 = 0;
    double spacing = 0;
    crk_model_span(model, &t0, &t1, &spacing);
    (void)printf("time: %s to %s, grid spacing %s\n", show(t0).text, show(t1).text,
                 show(spacing).text);
    print_jacobian(model);
    (void)printf("iteration: auto picks %s\n", crk_iteration_name(crk_model_iteration(model)));
    crk_model_free(model);
    return EXIT_DONE;
}

const command check_command = {
    .name = "check",
    .bit = CHECK,
    .operand = "MODEL",
    .summary = "Show what was understood of a model",
    .closing = "In the Jacobian's picture a row is an equation and a column a state;\n"
               "* marks the states on which the equation depends.\n",
    .perform = check,
};
