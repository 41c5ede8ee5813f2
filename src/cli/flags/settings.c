#include "settings.h"

#include <stdlib.h>

#include "../terminal/interrupt.h"
#include "../terminal/message.h"

bool settings_start(settings *given, size_t most) {
    *given = (settings){
        .members = {.reading = CRK_TABLE_OPTIONS_INIT,
                    .assignments = calloc(most, sizeof(assignment))},
        .solver = CRK_SOLVER_OPTIONS_INIT,
        .run = CRK_RUN_OPTIONS_INIT,
        .atols = calloc(most, sizeof(named_atol)),
        .features = calloc(most, sizeof(char *)),
        .ensemble = CRK_ENSEMBLE_OPTIONS_INIT,
        .plot = CRK_PLOT_OPTIONS_INIT,
        .emit = CRK_KERNEL_GENERATED,
        .tuning = CRK_TUNING_OPTIONS_INIT,
        .query = CRK_FACTOR_QUERY_INIT,
        .contraction = {
            .box = calloc(most, sizeof(crk_side)), .step = NAN, .tolerance = 1e-6, .rate = NAN}};
    given->solver.progress = given->run.progress = until_interrupted;
    given->tuning.methods = given->methods;
    return (given->members.assignments != NULL && given->atols != NULL && given->features != NULL &&
            given->contraction.box != NULL) ||
           FAIL("out of memory");
}

crk_ensemble_options settings_ensemble(const settings *given) {
    crk_ensemble_options options = given->ensemble;
    options.out = given->out;
    options.plot_options = &given->plot;
    options.model_path = given->model;
    options.table_path = given->members.table;
    return options;
}

bool outputs_are_distinct(const settings *given) {
    const crk_ensemble_options options = settings_ensemble(given);
    return succeeded(crk_ensemble_check(&given->solver, &options));
}

static void member_settings_free(member_settings *given) {
    for (size_t i = 0; i < given->assignment_count; i++) {
        free(given->assignments[i].name);
    }
    free(given->assignments);
}

static void contraction_settings_free(contraction_settings *given) {
    for (size_t k = 0; k < given->side_count; k++) {
        free((char *)given->box[k].name);
    }
    free(given->box);
    free(given->weights);
}

void settings_free(settings *given) {
    member_settings_free(&given->members);
    free(given->times);
    for (size_t i = 0; i < given->atol_count; i++) {
        free(given->atols[i].name);
    }
    free(given->atols);
    free(given->features);
    contraction_settings_free(&given->contraction);
}
