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
    const bench_settings *asked = &given->bench;
    crk_tuning_options options = CRK_TUNING_OPTIONS_INIT;
    report->accuracy = options.accuracy = asked->accuracy > 0 ? asked->accuracy : options.accuracy;
    options.seconds = asked->seconds > 0 ? asked->seconds : options.seconds;
    options.methods = asked->methods;
    options.method_count = asked->method_count;
    options.notify = on_notice;
    crk_solver_options solver = given->solver;
    crk_run_options run = given->run;
    solver.progress = run.progress = until_interrupted;
    const crk_status status =
        crk_tune(model, members, &solver, &run, &options, &report->tuning, &report->found);
    progress_clear();
    return succeeded(status);
}

static int perform(const settings *given) {
    crk_model *model = NULL;
    crk_members *members = NULL;
    bench_report report = {.found = CRK_TUNING_REPORT_INIT};
    bool done = load_model(given->model, &model);
    interrupt_catch();
    if (!given->quiet) {
        progress_enable();
    }
    done = done && gather_members(&given->members, model, &members) &&
           tune(given, model, members, &report);
    if (done && given->bench.json) {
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
