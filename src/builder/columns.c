#include "builder/columns.h"

#include "model/limits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static crk_status index_inputs(crk_model *model, crk_kind kind, size_t first) {
    for (size_t i = 0; i < model->names[kind].count; i++) {
        const crk_word name = crk_word_of(model->names[kind].items[i]);
        CRK_TRY(crk_names_set(&model->inputs, name, (int32_t)(first + i)));
    }
    return CRK_OK;
}

/* Appends "_aux", "_aux2" and so on until the label is new. `labels` has every label as written,
 * and `suffixes` the last number tried for each. */
static crk_status add_renamed(crk_model *model, const crk_names *labels, crk_names *suffixes,
                              crk_word label) {
    char fresh[CRK_MAX_NAME_BYTES + 16];
    int32_t number = crk_names_get(suffixes, label);
    do {
        number = number == CRK_ABSENT ? 1 : number + 1;
        /* With a precision of 0, a zero prints as nothing. */
        (void)snprintf(fresh, sizeof fresh, "%.*s_aux%.0d", CRK_WORD(label),
                       number == 1 ? 0 : number);
    } while (crk_model_has_column(model, crk_word_of(fresh)) ||
             crk_names_get(labels, crk_word_of(fresh)) != CRK_ABSENT);
    CRK_TRY(crk_names_set(suffixes, label, number));
    return crk_strings_add(&model->names[CRK_AUX], fresh, strlen(fresh));
}

static crk_status name_outputs(crk_model *model, const crk_strings *written, crk_names *labels,
                               crk_names *suffixes) {
    for (size_t i = written->count; i-- > 0;) {
        CRK_TRY(crk_names_set(labels, crk_word_of(written->items[i]), (int32_t)i));
    }
    for (size_t i = 0; i < written->count; i++) {
        const crk_word label = crk_word_of(written->items[i]);
        CRK_TRY(crk_model_has_column(model, label) || crk_names_get(labels, label) != (int32_t)i
                    ? add_renamed(model, labels, suffixes, label)
                    : crk_strings_add(&model->names[CRK_AUX], label.text, (size_t)label.length));
    }
    return CRK_OK;
}

crk_status crk_finish_names(crk_model *model) {
    model->state_count = model->names[CRK_STATE].count;
    model->parameter_count = model->names[CRK_PARAMETER].count;
    model->aux_count = model->names[CRK_AUX].count;
    CRK_TRY(index_inputs(model, CRK_PARAMETER, 0));
    CRK_TRY(index_inputs(model, CRK_STATE, model->parameter_count));
    if (model->vectors.count > 0) {
        qsort(model->vectors.items, model->vectors.count, sizeof(crk_vector), crk_vector_order);
    }

    crk_strings written = model->names[CRK_AUX];
    crk_names labels = {0};
    crk_names suffixes = {0};
    model->names[CRK_AUX] = (crk_strings){0};
    const crk_status status = name_outputs(model, &written, &labels, &suffixes);
    crk_strings_free(&written);
    crk_names_free(&labels);
    crk_names_free(&suffixes);
    return status;
}
