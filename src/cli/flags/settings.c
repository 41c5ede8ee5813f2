#include "settings.h"

#include <stdlib.h>

#include "../terminal/message.h"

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
