/* contrakt bench: how fast a model is solved on this machine, and by which method. */
#include "../flags/command.h"
#include "../flags/members.h"
#include "../terminal/interrupt.h"
#include "../terminal/message.h"
#include "../terminal/progress.h"
#include "report.h"

static void on_notice(void *context, crk_notice notice, const char *text) {
    (void)context;
    if (notice == CRK_NOTICE_WARNING) {
        say("warning: %s", text);
    } else {
        progress_stage(text);
    }
}

static bool tune(const settings *given, const crk_model *model, const crk_members *members,
                 bench_report *report) {
    crk_tuning_options options = given->tuning;
    options.notify = on_notice;
    const crk_status status = crk_tune(model, members, &given->solver, &given->run, &options,
                                       &report->tuning, &report->found);
    progress_clear();
    return succeeded(status);
}

static int perform(const settings *given) {
    crk_model *model = NULL;
    crk_members *members = NULL;
    bench_report report = {.accuracy = given->tuning.accuracy, .found = CRK_TUNING_REPORT_INIT};
    bool done = load_model(given->model, &model);
    interrupt_catch();
    if (!given->quiet) {
        progress_enable();
    }
    done = done && gather_members(&given->members, model, &members) &&
           tune(given, model, members, &report);
    if (done && given->json) {
        done = bench_print_json(&report);
    } else if (done) {
        bench_print_text(&report);
    }
    crk_tuning_free(report.tuning);
    crk_members_free(members);
    crk_model_free(model);
    return !done ? EXIT_ERROR
                 : (report.found.fastest < report.found.trial_count ? EXIT_DONE
                                                                    : EXIT_MEMBERS_FAILED);
}

const command bench_command = {
    .name = "bench",
    .bit = BENCH,
    .operand = "MODEL",
    .summary = "Measure a model's speed and error, and find its fastest method",
    .closing = "On every device, each method gets the loosest tolerance that is accurate enough.\n"
               "Exit status: 0 done; 1 no method reaches the accuracy; 2 an error.\n",
    .perform = perform,
};
