/* The answer of contrakt bench, as a table or as JSON. */
#include <stdio.h>
#include <string.h>

#include "../document.h"
#include "../message.h"
#include "../../tuning/trial.h"
#include "../values.h"

enum { BENCH_FORMAT = 1 };

static const char *weight_of(const trial *next) {
    return next->iteration == CRK_ITERATION_AUTO ? NULL : crk_iteration_name(next->iteration);
}

static void print_trial(const trial *next, int width) {
    (void)printf("  %-*s %-9s %-9s", width, next->method,
                 weight_of(next) != NULL ? weight_of(next) : "-", precision_name(next->precision));
    if (next->setback[0] != '\0') {
        (void)printf(" %s\n", next->setback);
        return;
    }
    (void)printf(" %7.1e %7.1e %10.0f %8.1f %11.0f", next->rtol, next->error, next->full.per_second,
                 next->steps, next->evaluations);
    (void)printf(isnan(next->lanes_busy) ? "     -" : " %4.0f%%", 100 * next->lanes_busy);
    (void)printf(next->compile_seconds > 0 ? " %6.1f s\n" : "   cached\n", next->compile_seconds);
}

static void print_device(const survey *whole, const trial *first, const trial *end) {
    int width = (int)strlen("method");
    for (const trial *next = first; next < end; next++) {
        width = (int)fmax(width, (double)strlen(next->method));
    }
    (void)printf("\n%s (%s)\n  %-*s iteration precision    rtol   error  members/s    steps "
                 "evaluations lanes  compile\n",
                 first->device, first->description, width, "method");
    for (const trial *next = first; next < end; next++) {
        print_trial(next, width);
    }
    const trial *best = fastest_trial(whole, first->device);
    if (best != NULL) {
        (void)printf("\n  members in a batch  members/s with %s\n", best->method);
        for (size_t i = 0; i < best->size_count; i++) {
            (void)printf("  %18zu %10.0f\n", best->sizes[i].members, best->sizes[i].per_second);
        }
    }
}

void print_survey(const survey *whole) {
    const yardstick *stick = &whole->stick;
    (void)printf("Members: %s.\n", whole->all.made_up != NULL ? whole->all.made_up : "as given");
    (void)printf(
        "Error: the worst in %zu member%s, as a share of the state's largest size. Wanted: %g.\n",
        stick->count - stick->failed, plural(stick->count - stick->failed), whole->accuracy);
    (void)printf("Steps and evaluations are for each member. atol is %g times rtol.\n",
                 stick->atol_share);
    const trial *first = whole->trials;
    for (const trial *next = first; next <= whole->trials + whole->count; next++) {
        if (next == whole->trials + whole->count || strcmp(next->device, first->device) != 0) {
            print_device(whole, first, next);
            first = next;
        }
    }
    const trial *best = fastest_trial(whole, NULL);
    if (best != NULL) {
        (void)printf("\nFastest: --device %s --method %s", best->device, best->method);
        if (weight_of(best) != NULL) {
            (void)printf(" --iteration %s", weight_of(best));
        }
        (void)printf(" --precision %s --rtol %.2g --atol %.2g\n", precision_name(best->precision),
                     best->rtol, best->atol);
    }
}

static json_t *measured(const trial *next, double value) {
    return next->setback[0] == '\0' && isfinite(value) ? json_real(value) : json_null();
}

static json_t *trial_json(const trial *next) {
    json_t *sizes = json_array();
    for (size_t i = 0; i < next->size_count; i++) {
        sizes = with_item(sizes, json_pack("{sI so}", "members", (json_int_t)next->sizes[i].members,
                                           "members_per_second",
                                           measured(next, next->sizes[i].per_second)));
    }
    return json_pack(
        "{ss ss so ss? ss so sf so so so so sI so so so so so so}", "device", next->device,
        "description", next->description, "method", text_or_null(next->method), "iteration",
        weight_of(next), "precision", precision_name(next->precision), "setback",
        text_or_null(next->setback), "compile_seconds", next->compile_seconds, "rtol",
        measured(next, next->rtol), "atol", measured(next, next->atol), "error",
        measured(next, next->error), "members_per_second", measured(next, next->full.per_second),
        "members", (json_int_t)next->full.members, "steps", measured(next, next->steps),
        "rejections", measured(next, next->rejections), "evaluations",
        measured(next, next->evaluations), "iterations", measured(next, next->iterations),
        "lanes_busy", measured(next, next->lanes_busy), "batches", sizes);
}

bool print_survey_json(const survey *whole) {
    json_t *trials = json_array();
    for (size_t i = 0; i < whole->count; i++) {
        trials = with_item(trials, trial_json(&whole->trials[i]));
    }
    const trial *best = fastest_trial(whole, NULL);
    const double uncertainty = whole->stick.uncertainty;
    json_t *answer =
        json_pack("{si ss sf so so so}", "format_version", BENCH_FORMAT, "version", crk_version(),
                  "accuracy", whole->accuracy, "reference_uncertainty",
                  isfinite(uncertainty) ? json_real(uncertainty) : json_null(), "fastest",
                  best != NULL ? trial_json(best) : json_null(), "trials", trials);
    return print_document(answer, 6);
}
