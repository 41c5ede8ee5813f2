/* The names that a model shows: those of its inputs, and unique ones for its aux outputs. */
#include "formats/xpp/lower.h"

#include "model/limits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static crk_status copy_names(const crk_syntax *syntax, crk_role role, crk_strings *names) {
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *definition = &syntax->definitions.items[i];
        if (definition->role == role) {
            CRK_TRY(crk_strings_add(names, definition->name.text, (size_t)definition->name.length));
        }
    }
    return CRK_OK;
}

static crk_status list_vectors(const crk_syntax *syntax, crk_role role, crk_kind kind,
                               crk_model *model) {
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *whole = &syntax->definitions.items[i];
        if ((whole->role == CRK_ROLE_VECTOR || whole->role == CRK_ROLE_AUX_VECTOR) &&
            whole[1].role == role) {
            crk_vector vector = {NULL, kind, {whole[1].index, whole->range.count}};
            CRK_TRY(CRK_PUSH(model->vectors, vector));
            vector.name = strndup(whole->name.text, (size_t)whole->name.length);
            if (vector.name == NULL) {
                return CRK_FAIL_MEMORY();
            }
            model->vectors.items[model->vectors.count - 1] = vector;
        }
    }
    return CRK_OK;
}

static crk_status index_inputs(crk_model *model, crk_kind kind, size_t first) {
    for (size_t i = 0; i < model->names[kind].count; i++) {
        const crk_word name = crk_word_of(model->names[kind].items[i]);
        CRK_TRY(crk_names_set(&model->inputs, name, (int32_t)(first + i)));
    }
    return CRK_OK;
}

bool crk_model_has_column(const crk_model *model, crk_word name) {
    return crk_word_is(name, "member") || crk_word_is(name, "t") || crk_word_is(name, "status") ||
           crk_model_input(model, name) != CRK_ABSENT;
}

/* Appends "_aux", "_aux2" and so on until the label is new. `labels` has every label as written,
 * and `suffixes` the last number tried for each. */
static crk_status rename_aux(const crk_model *model, const crk_names *labels, crk_names *suffixes,
                             crk_word label, char **name) {
    char fresh[CRK_MAX_NAME_BYTES + 16];
    int32_t number = crk_names_get(suffixes, label);
    do {
        number = number == CRK_ABSENT ? 1 : number + 1;
        /* With a precision of 0, a zero prints as nothing. */
        (void)snprintf(fresh, sizeof fresh, "%.*s_aux%.0d", CRK_WORD(label),
                       number == 1 ? 0 : number);
    } while (crk_model_has_column(model, crk_word_of(fresh)) ||
             crk_names_get(labels, crk_word_of(fresh)) != CRK_ABSENT);
    free(*name);
    *name = strdup(fresh);
    return *name != NULL ? crk_names_set(suffixes, label, number) : (crk_status)CRK_FAIL_MEMORY();
}

static crk_status separate_aux(const crk_lowering *lowering, crk_names *labels,
                               crk_names *suffixes) {
    const crk_syntax *syntax = lowering->syntax;
    const crk_model *model = lowering->model;
    for (size_t i = syntax->definitions.count; i-- > 0;) {
        const crk_definition *aux = &syntax->definitions.items[i];
        if (aux->role == CRK_ROLE_AUX) {
            CRK_TRY(crk_names_set(labels, aux->name, aux->index));
        }
    }
    for (size_t i = 0; i < syntax->definitions.count; i++) {
        const crk_definition *aux = &syntax->definitions.items[i];
        if (aux->role == CRK_ROLE_AUX && (crk_model_has_column(model, aux->name) ||
                                          crk_names_get(labels, aux->name) != aux->index)) {
            CRK_TRY(rename_aux(model, labels, suffixes, aux->name,
                               &model->names[CRK_AUX].items[aux->index]));
        }
    }
    return CRK_OK;
}

crk_status crk_lower_names(crk_lowering *lowering) {
    crk_model *model = lowering->model;
    static const crk_role roles[] = {CRK_ROLE_STATE, CRK_ROLE_PARAMETER, CRK_ROLE_AUX};
    for (int kind = CRK_STATE; kind <= CRK_AUX; kind++) {
        CRK_TRY(copy_names(lowering->syntax, roles[kind], &model->names[kind]));
        CRK_TRY(list_vectors(lowering->syntax, roles[kind], (crk_kind)kind, model));
    }
    model->state_count = model->names[CRK_STATE].count;
    model->parameter_count = model->names[CRK_PARAMETER].count;
    model->aux_count = model->names[CRK_AUX].count;
    CRK_TRY(index_inputs(model, CRK_PARAMETER, 0));
    CRK_TRY(index_inputs(model, CRK_STATE, model->parameter_count));

    crk_names labels = {0};
    crk_names suffixes = {0};
    const crk_status status = separate_aux(lowering, &labels, &suffixes);
    crk_names_free(&labels);
    crk_names_free(&suffixes);
    return status;
}
