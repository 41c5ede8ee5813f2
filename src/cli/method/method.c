/* contrakt method */
#include <stdio.h>
#include <stdlib.h>

#include "../flags/command.h"
#include "../terminal/message.h"
#include "json.h"
#include "text.h"

#define OPTIONS_HELP                                                                               \
    "A method is a name or the path of a tableau file, then any options:\n"                        \
    "  heun2:gamma=1/4            A + gamma I; or one for each stage, as 0.3,0.5\n"                \
    "  rkm:gamma=0.4:order=3      an elementary Moebius method; or weights=0.3,0.7\n"              \
    "  sdirk4:solve=coupled       solve the stages together\n"                                     \
    "  dsrk3:relax=sor:omega=0.8  or jacobi, gauss-seidel; also window=8, sweeps=4\n"

static void print_list(const crk_method_info *infos, size_t count) {
    (void)printf("%-15s %5s %6s  %-20s %s\n", "name", "order", "stages", "kind", "method");
    for (const crk_method_info *info = infos; info < infos + count; info++) {
        (void)printf("%-15s %5d %6d  %-20s %s\n", info->name, info->order, info->stages,
                     crk_method_kind_name(info->kind), info->summary);
    }
    (void)fputs("\n" OPTIONS_HELP "'contrakt method NAME' analyses one.\n", stdout);
}

static bool list_methods(bool json) {
    size_t count = 1;
    while (crk_method_name(count) != NULL) {
        count++;
    }
    crk_method **methods = calloc(count, sizeof(crk_method *));
    crk_method_info *infos = calloc(count, sizeof *infos);
    bool done = (methods != NULL && infos != NULL) || FAIL("out of memory");
    for (size_t i = 0; done && i < count; i++) {
        infos[i].size = sizeof *infos;
        done = succeeded(crk_method_load(crk_method_name(i), &methods[i])) &&
               succeeded(crk_method_describe(methods[i], &infos[i]));
    }
    if (done && json) {
        done = method_list_json(infos, count);
    } else if (done) {
        print_list(infos, count);
    }
    for (size_t i = 0; methods != NULL && i < count; i++) {
        crk_method_free(methods[i]);
    }
    free(methods);
    free(infos);
    return done;
}

static bool asks_for_factor(const settings *given) {
    const crk_factor_query *query = &given->query;
    return !isnan(query->rate) || !isnan(query->lipschitz) || !isnan(query->step) ||
           !isnan(query->diagonal) || given->query_norm.given;
}

static bool find_factor(const crk_method *method, method_report *report) {
    const crk_factor_query *query = &report->query;
    const char *missing = isnan(query->rate)        ? "--rate"
                          : isnan(query->lipschitz) ? "--lipschitz"
                          : isnan(query->step)      ? "--step"
                                                    : NULL;
    if (missing != NULL) {
        return FAIL("a factor needs --rate, --lipschitz and --step; %s is missing", missing);
    }
    return succeeded(crk_method_factor(method, query, &report->factor)) &&
           succeeded(crk_method_largest_step(method, query, &report->largest_step));
}

static bool analyse(const crk_method *method, const settings *given) {
    method_report report = {.info = CRK_METHOD_INFO_INIT,
                            .analysis = CRK_ANALYSIS_INIT,
                            .auxiliary = CRK_AUXILIARY_INIT,
                            .has_query = asks_for_factor(given),
                            .query = given->query,
                            .factor = CRK_FACTOR_INIT,
                            .largest_step = NAN};
    report.query.norm = given->query_norm.value;
    if ((report.has_query && !find_factor(method, &report)) ||
        !succeeded(crk_method_describe(method, &report.info)) ||
        !succeeded(crk_method_analyse(method, &report.analysis)) ||
        !succeeded(crk_method_auxiliary(method, &report.auxiliary))) {
        return false;
    }
    crk_method_tableau(method, report.A, report.b, report.c);
    crk_method_weights(method, report.embedded, report.extension);
    if (report.info.warning != NULL) {
        say("warning: %s", report.info.warning);
    }
    if (given->json) {
        return method_print_json(&report);
    }
    method_print_text(&report);
    return true;
}

static int perform(const settings *given) {
    if (given->model == NULL && asks_for_factor(given)) {
        say_error("a factor needs a method: contrakt method NAME --rate L --lipschitz L --step H");
        return EXIT_ERROR;
    }
    if (given->model == NULL) {
        return list_methods(given->json) ? EXIT_DONE : EXIT_ERROR;
    }
    crk_method *method = NULL;
    const bool done = succeeded(crk_method_load(given->model, &method)) && analyse(method, given);
    crk_method_free(method);
    return done ? EXIT_DONE : EXIT_ERROR;
}

const command method_command = {
    .name = "method",
    .bit = METHOD,
    .operand = "[NAME|FILE]",
    .summary = "List the methods, or analyse one",
    .closing = OPTIONS_HELP "\nExample: contrakt method radau5 --rate 1 --lipschitz 2 --step 0.5\n",
    .perform = perform,
};
