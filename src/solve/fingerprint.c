#include "solve/fingerprint.h"

#include <string.h>
#include <xxhash.h>

#include "model/model.h"

/* Each link of the chain covers the one before, so no two cuts of the same bytes agree. */
static void mix(crk_fingerprint *hash, const void *bytes, size_t length) {
    XXH128_canonical_t both[2];
    memcpy(both[0].digest, hash->bytes, sizeof hash->bytes);
    XXH128_canonicalFromHash(&both[1], XXH3_128bits(bytes, length));
    XXH128_canonicalFromHash(&both[0], XXH3_128bits(both, sizeof both));
    memcpy(hash->bytes, both[0].digest, sizeof hash->bytes);
}

/* Structs go in field by field, because their padding is arbitrary. */
#define MIX_NUMBERS(hash, ...)                                                                     \
    mix(hash, (const double[]){__VA_ARGS__}, sizeof((const double[]){__VA_ARGS__}))
#define MIX_ARRAY(hash, array, count) mix(hash, array, (size_t)(count) * sizeof *(array))

static void mix_names(crk_fingerprint *hash, const crk_model *model, crk_kind kind) {
    for (size_t i = 0; i < model->names[kind].count; i++) {
        mix(hash, model->names[kind].items[i], strlen(model->names[kind].items[i]));
    }
}

static void mix_events(crk_fingerprint *hash, const crk_model *model) {
    for (size_t i = 0; i < model->events.count; i++) {
        const crk_event *event = &model->events.items[i];
        MIX_NUMBERS(hash, event->direction, event->condition, event->assignments.low,
                    event->assignments.count, event->stops);
    }
    for (size_t i = 0; i < model->assignments.count; i++) {
        MIX_NUMBERS(hash, model->assignments.items[i].input, model->assignments.items[i].value);
    }
}

/* The bits of a NaN that was computed depend on the processor. */
static double plain(double value) {
    return isnan(value) ? NAN : value;
}

crk_fingerprint crk_fingerprint_equations(const crk_model *model) {
    model = model->as_written != NULL ? model->as_written : model;
    crk_fingerprint hash = {{0}};
    for (int32_t i = 0; i < model->graph.count; i++) {
        const crk_node *node = &model->graph.nodes[i];
        MIX_NUMBERS(&hash, node->op, node->index, node->width, plain(node->value));
        MIX_ARRAY(&hash, node->operands, node->arity);
    }
    const size_t inputs = model->parameter_count + model->state_count;
    MIX_ARRAY(&hash, model->rates, model->state_count);
    MIX_ARRAY(&hash, model->vector_rates, model->state_count);
    MIX_ARRAY(&hash, model->aux, model->aux_count - model->features.count);
    MIX_ARRAY(&hash, model->defaults, inputs);
    MIX_ARRAY(&hash, model->formulas, inputs);
    mix_events(&hash, model);
    mix_names(&hash, model, CRK_STATE);
    mix_names(&hash, model, CRK_PARAMETER);
    return hash;
}

/* A backslash can join two lines, even in a comment, so both are kept. */
crk_fingerprint crk_fingerprint_text(const crk_model *model) {
    if (model->text == NULL) {
        return crk_fingerprint_equations(model);
    }
    crk_fingerprint hash = {{0}};
    bool is_joined = false;
    for (const char *line = model->text; *line != '\0'; line += *line == '\n') {
        const size_t length = strcspn(line, "\n");
        const bool joins = memchr(line, '\\', length) != NULL;
        const size_t margin = strspn(line, " \t");
        if (joins || is_joined || (margin < length && line[margin] != '#')) {
            mix(&hash, line, length);
        }
        is_joined = joins;
        line += length;
    }
    return hash;
}

crk_fingerprint crk_fingerprint_weights(const crk_model *model) {
    crk_fingerprint hash = {{0}};
    for (size_t i = 0; i < model->tensor_count; i++) {
        const crk_tensor *tensor = &model->tensors[i];
        MIX_NUMBERS(&hash, tensor->rows, tensor->columns);
        MIX_ARRAY(&hash, tensor->values, (size_t)tensor->rows * (size_t)tensor->columns);
    }
    return hash;
}

crk_fingerprint crk_fingerprint_tables(const crk_model *model) {
    crk_fingerprint hash = {{0}};
    for (size_t i = 0; i < model->series.count; i++) {
        const crk_series *series = &model->series.items[i];
        MIX_NUMBERS(&hash, series->continuous);
        MIX_ARRAY(&hash, series->values, series->count);
    }
    return hash;
}

crk_fingerprint crk_fingerprint_columns(const crk_model *model) {
    crk_fingerprint hash = {{0}};
    mix_names(&hash, model, CRK_AUX);
    for (size_t i = 0; i < model->features.count; i++) {
        MIX_NUMBERS(&hash, model->features.items[i].kind);
    }
    return hash;
}

/* As doubles, which is how they reach the kernel. */
static void mix_row(crk_fingerprint *hash, const long double *row, int count) {
    for (int i = 0; i < count; i++) {
        MIX_NUMBERS(hash, (double)row[i]);
    }
}

static void mix_matrix(crk_fingerprint *hash, const crk_matrix *matrix) {
    for (int i = 0; i < matrix->size; i++) {
        mix_row(hash, matrix->at[i], matrix->size);
    }
}

crk_fingerprint crk_fingerprint_method(const crk_method *method) {
    crk_fingerprint hash = {{0}};
    const int stages = method->tableau.A.size;
    MIX_NUMBERS(&hash, method->form, stages, method->order, method->switches, method->has_embedded);
    mix_matrix(&hash, &method->tableau.A);
    mix_row(&hash, method->tableau.b, stages);
    mix_row(&hash, method->tableau.c, stages);
    mix_row(&hash, method->embedded, method->has_embedded ? stages : 0);
    if (method->pair != NULL) {
        mix_matrix(&hash, &method->pair->A);
    }
    if (method->form == CRK_FORM_SPLIT) {
        const crk_relaxation *relaxation = &method->relaxation;
        MIX_NUMBERS(&hash, relaxation->jacobi, relaxation->omega, relaxation->window,
                    relaxation->sweeps);
        for (int k = 0; k < method->extension.degree; k++) {
            mix_row(&hash, method->extension.weights[k], stages);
        }
    }
    return hash;
}

crk_fingerprint crk_fingerprint_norm(const crk_contraction *contraction, size_t states) {
    crk_fingerprint hash = {{0}};
    MIX_NUMBERS(&hash, contraction->norm, contraction->overshoot);
    MIX_ARRAY(&hash, contraction->weights, contraction->weights != NULL ? states : 0);
    return hash;
}

crk_fingerprint crk_fingerprint_times(const crk_job *job) {
    crk_fingerprint hash = {{0}};
    MIX_NUMBERS(&hash, job->at_end);
    MIX_ARRAY(&hash, job->times, job->time_count);
    return hash;
}

crk_fingerprint crk_fingerprint_atols(const crk_job *job, size_t states) {
    crk_fingerprint hash = {{0}};
    MIX_ARRAY(&hash, job->atols, states);
    return hash;
}
