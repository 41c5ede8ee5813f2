/* contrakt bench: how fast a model is solved on this machine, and by which method. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../command.h"
#include "../interrupt.h"
#include "../message.h"
#include "../progress.h"
#include "../../tuning/trial.h"
#include "../values.h"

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

static bool add_trial(survey *whole, trial next) {
    trial *grown = realloc(whole->trials, (whole->count + 1) * sizeof *grown);
    if (grown == NULL) {
        return FAIL("out of memory");
    }
    whole->trials = grown;
    grown[whole->count++] = next;
    char stage[WORDS_BYTES];
    (void)snprintf(stage, sizeof stage, "%s on %s", next.method, next.device);
    progress_stage(stage);
    return trial_run(whole, &grown[whole->count - 1]);
}

/* The fastest method is tried again with the other weight and in single precision. */
static bool vary_fastest(survey *whole, const char *device) {
    const trial *best = fastest_trial(whole, device);
    if (best != NULL && best->iteration == CRK_ITERATION_JACOBIAN &&
        whole->given->solver.iteration == CRK_ITERATION_AUTO &&
        !add_trial(whole, (trial){.device = device,
                                  .method = best->method,
                                  .iteration = CRK_ITERATION_DIAGONAL,
                                  .precision = best->precision})) {
        return false;
    }
    best = fastest_trial(whole, device);
    return best == NULL || best->precision == CRK_SINGLE || whole->accuracy < 1e-5 ||
           add_trial(whole, (trial){.device = device,
                                    .method = best->method,
                                    .iteration = best->iteration,
                                    .precision = CRK_SINGLE});
}

static bool survey_device(survey *whole, const char *device) {
    static const char *const usual[] = {"radau5", "radau7", "radau9", "auto", "tsit5", "dopri8"};
    enum { USUAL = sizeof usual / sizeof *usual, USUAL_IMPLICIT = 4 };
    const settings *given = whole->given;
    const bool named = given->bench.method_count > 0;
    const size_t count = named                                           ? given->bench.method_count
                         : given->solver.iteration == CRK_ITERATION_AUTO ? USUAL
                                                                         : USUAL_IMPLICIT;
    for (size_t i = 0; i < count; i++) {
        if (!add_trial(whole, (trial){.device = device,
                                      .method = named ? given->bench.methods[i] : usual[i],
                                      .iteration = given->solver.iteration,
                                      .precision = given->solver.precision})) {
            return false;
        }
    }
    if (!named && !vary_fastest(whole, device)) {
        return false;
    }
    trial *best = fastest_trial(whole, device);
    return best == NULL || trial_scale(whole, best);
}

static bool check_methods(const bench_settings *given) {
    bool known = true;
    for (size_t i = 0; i < given->method_count && known; i++) {
        crk_method *method = NULL;
        known = succeeded(crk_method_load(given->methods[i], &method));
        crk_method_free(method);
    }
    return known;
}

static bool survey_all(survey *whole, crk_devices **devices) {
    const char *chosen = whole->given->solver.device;
    progress_stage("finding a tight solution");
    if (!yardstick_make(whole->given, &whole->all, &whole->stick)) {
        return false;
    }
    progress_clear();
    if (whole->stick.failed > 0) {
        say("warning: %zu of %zu sampled members fail, and are left out of the error",
            whole->stick.failed, whole->stick.count);
    }
    if (!(whole->stick.uncertainty <= whole->accuracy)) {
        say("warning: two tight solutions differ by %.1e, more than the accuracy; if the model is "
            "chaotic, end earlier",
            whole->stick.uncertainty);
    }
    if (chosen != NULL && strcmp(chosen, "auto") != 0) {
        return survey_device(whole, chosen);
    }
    bool done = succeeded(crk_devices_find(devices));
    for (size_t i = 0; done && crk_devices_name(*devices, i) != NULL; i++) {
        done = survey_device(whole, crk_devices_name(*devices, i));
    }
    return done;
}

static int perform(const settings *given) {
    survey whole = {.given = given,
                    .accuracy = given->bench.accuracy > 0 ? given->bench.accuracy : 1e-5,
                    .seconds = given->bench.seconds > 0 ? given->bench.seconds : 0.5,
                    .all.given = &given->members};
    crk_model *model = NULL;
    crk_devices *devices = NULL;
    bool done = check_methods(&given->bench) && load_model(given->model, &model);
    whole.all.model = model;
    interrupt_catch();
    if (!given->quiet) {
        progress_enable();
    }
    done = done && population_gather(&whole.all) && survey_all(&whole, &devices);
    progress_clear();
    if (done && given->bench.json) {
        done = print_survey_json(&whole);
    } else if (done) {
        print_survey(&whole);
    }
    const int status = !done                                 ? EXIT_ERROR
                       : fastest_trial(&whole, NULL) == NULL ? EXIT_MEMBERS_FAILED
                                                             : EXIT_DONE;
    free(whole.trials);
    yardstick_free(&whole.stick);
    crk_members_free(whole.all.members);
    crk_devices_free(devices);
    crk_model_free(model);
    return status;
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
