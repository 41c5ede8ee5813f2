#include "report.h"

#include <stdio.h>
#include <string.h>

#include "../flags/values.h"
#include "../terminal/json.h"
#include "../terminal/message.h"

enum { BENCH_FORMAT = 1 };

static crk_trial trial_at(const bench_report *report, size_t index) {
    crk_trial trial = CRK_TRIAL_INIT;
    (void)crk_tuning_trial(report->tuning, index, &trial);
    return trial;
}

static const char *weight_of(const crk_trial *next) {
    return next->iteration == CRK_ITERATION_AUTO ? NULL : crk_iteration_name(next->iteration);
}

static void print_trial(const crk_trial *next, int width) {
    (void)printf("  %-*s %-9s %-9s", width, next->method,
                 weight_of(next) != NULL ? weight_of(next) : "-", precision_name(next->precision));
    if (next->setback != NULL) {
        (void)printf(" %s\n", next->setback);
        return;
    }
    (void)printf(" %7.1e %7.1e %10.0f %8.1f %11.0f", next->rtol, next->error,
                 next->members_per_second, next->steps, next->evaluations);
    (void)printf(isnan(next->lanes_busy) ? "     -" : " %4.0f%%", 100 * next->lanes_busy);
    (void)printf(next->compile_seconds > 0 ? " %6.1f s\n" : "   cached\n", next->compile_seconds);
}

/* Prints the trials on the device of number `first`, and gives their end. */
static size_t print_device(const bench_report *report, size_t first) {
    const crk_trial head = trial_at(report, first);
    size_t end = first;
    int width = (int)strlen("method");
    while (end < report->found.trial_count &&
           strcmp(trial_at(report, end).device, head.device) == 0) {
        width = (int)fmax(width, (double)strlen(trial_at(report, end++).method));
    }
    (void)printf("\n%s (%s)\n  %-*s iteration precision    rtol   error  members/s    steps "
                 "evaluations lanes  compile\n",
                 head.device, head.description, width, "method");
    crk_trial best = CRK_TRIAL_INIT;
    for (size_t i = first; i < end; i++) {
        const crk_trial next = trial_at(report, i);
        print_trial(&next, width);
        best = next.batch_count > 0 ? next : best;
    }
    if (best.batch_count > 0) {
        (void)printf("\n  members in a batch  members/s with %s\n", best.method);
    }
    for (size_t i = 0; i < best.batch_count; i++) {
        (void)printf("  %18zu %10.0f\n", best.batch_members[i], best.batch_members_per_second[i]);
    }
    return end;
}

void bench_print_text(const bench_report *report) {
    const crk_tuning_report *found = &report->found;
    (void)printf("Members: %s.\n", found->varied != NULL ? found->varied : "as given");
    (void)printf(
        "Error: the worst in %zu member%s, as a share of the state's largest size. Wanted: %g.\n",
        found->compared, plural(found->compared), report->accuracy);
    (void)printf("Steps and evaluations are for each member. atol is %g times rtol.\n",
                 found->atol_share);
    for (size_t next = 0; next < found->trial_count;) {
        next = print_device(report, next);
    }
    if (found->fastest < found->trial_count) {
        const crk_trial best = trial_at(report, found->fastest);
        (void)printf("\nFastest: --device %s --method %s", best.device, best.method);
        if (weight_of(&best) != NULL) {
            (void)printf(" --iteration %s", weight_of(&best));
        }
        (void)printf(" --precision %s --rtol %.2g --atol %.2g\n", precision_name(best.precision),
                     best.rtol, best.atol);
    }
}

static json_t *number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *trial_json(const bench_report *report, size_t index) {
    const crk_trial trial = trial_at(report, index);
    json_t *batches = json_array();
    for (size_t i = 0; i < trial.batch_count; i++) {
        batches = with_item(
            batches, json_pack("{sI so}", "members", (json_int_t)trial.batch_members[i],
                               "members_per_second", number(trial.batch_members_per_second[i])));
    }
    const keyed entries[] = {
        {"device", json_string(trial.device)},
        {"description", json_string(trial.description)},
        {"method", text_or_null(trial.method)},
        {"iteration", text_or_null(weight_of(&trial))},
        {"precision", json_string(precision_name(trial.precision))},
        {"setback", text_or_null(trial.setback)},
        {"compile_seconds", number(trial.compile_seconds)},
        {"rtol", number(trial.rtol)},
        {"atol", number(trial.atol)},
        {"error", number(trial.error)},
        {"members_per_second", number(trial.members_per_second)},
        {"members", json_integer((json_int_t)trial.members)},
        {"steps", number(trial.steps)},
        {"rejections", number(trial.rejections)},
        {"evaluations", number(trial.evaluations)},
        {"iterations", number(trial.iterations)},
        {"lanes_busy", number(trial.lanes_busy)},
        {"batches", batches},
    };
    return with_entries(json_object(), entries, sizeof entries / sizeof *entries);
}

bool bench_print_json(const bench_report *report) {
    const crk_tuning_report *found = &report->found;
    json_t *trials = json_array();
    for (size_t i = 0; i < found->trial_count; i++) {
        trials = with_item(trials, trial_json(report, i));
    }
    json_t *fastest =
        found->fastest < found->trial_count ? trial_json(report, found->fastest) : json_null();
    return print_json(json_pack("{si ss sf so so so}", "format_version", BENCH_FORMAT, "version",
                                crk_version(), "accuracy", report->accuracy,
                                "reference_uncertainty", number(found->reference_uncertainty),
                                "fastest", fastest, "trials", trials),
                      6);
}
