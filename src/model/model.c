/* What a model tells about itself. */
#include "model/model.h"

#include "base/number.h"
#include "base/suggest.h"
#include "model/limits.h"

#include <stdlib.h>
#include <string.h>

void crk_model_free(crk_model *model) {
    if (model == NULL) {
        return;
    }
    free(model->graph.nodes);
    free(model->rates);
    free(model->vector_rates);
    free(model->aux);
    free(model->events.items);
    free(model->assignments.items);
    crk_strings_free(&model->event_texts);
    for (size_t i = 0; i < model->series.count; i++) {
        free(model->series.items[i].values);
    }
    free(model->series.items);
    for (size_t i = 0; i < model->lookups.count; i++) {
        free(model->lookups.items[i].name);
    }
    free(model->lookups.items);
    free(model->features.items);
    free(model->jacobian.row_start);
    free(model->jacobian.columns);
    free(model->jacobian.entries);
    for (size_t i = 0; i < model->tensor_count; i++) {
        free(model->tensors[i].values);
        free(model->tensors[i].name);
    }
    free(model->tensors);
    free(model->tangents);
    free(model->diagonal);
    free(model->pattern.row_start);
    free(model->pattern.columns.items);
    for (size_t i = 0; i < model->vectors.count; i++) {
        free(model->vectors.items[i].name);
    }
    free(model->vectors.items);
    free(model->defaults);
    free(model->formulas);
    free(model->schedule.items);
    for (int kind = CRK_STATE; kind <= CRK_AUX; kind++) {
        crk_strings_free(&model->names[kind]);
    }
    free(model->text);
    crk_strings_free(&model->files);
    crk_strings_free(&model->warnings);
    crk_model_free(model->as_written);
    crk_statements_free(model->statements);
    crk_names_free(&model->inputs);
    free(model);
}

size_t crk_model_count(const crk_model *model, crk_kind kind) {
    return model != NULL && (unsigned)kind <= CRK_AUX ? model->names[kind].count : 0;
}

const char *crk_model_name(const crk_model *model, crk_kind kind, size_t index) {
    return index < crk_model_count(model, kind) ? model->names[kind].items[index] : NULL;
}

double crk_model_value(const crk_model *model, crk_kind kind, size_t index) {
    if (kind == CRK_AUX || index >= crk_model_count(model, kind)) {
        return NAN;
    }
    return model->defaults[kind == CRK_STATE ? model->parameter_count + index : index];
}

static crk_word without_initial_mark(crk_word name) {
    const int rest = name.length - (int)strlen("(0)");
    return rest >= 0 && strncmp(name.text + rest, "(0)", 3) == 0 ? (crk_word){name.text, rest}
                                                                 : name;
}

/* The number of the input "k1", "x" or "x(0)", or CRK_ABSENT. */
static int32_t find_input(const crk_model *model, crk_word name) {
    const crk_word bare = without_initial_mark(name);
    const int32_t input = crk_names_get(&model->inputs, bare);
    return bare.length < name.length && input < (int32_t)model->parameter_count ? CRK_ABSENT
                                                                                : input;
}

static crk_status fail_unknown(const crk_model *model, const char *name) {
    const crk_word bare = without_initial_mark(crk_word_of(name));
    crk_suggestion near = crk_suggest_start(bare.text, (size_t)bare.length);
    for (int kind = CRK_PARAMETER; kind >= CRK_STATE; kind--) {
        for (size_t i = 0; i < model->names[kind].count; i++) {
            const char *candidate = model->names[kind].items[i];
            crk_suggest_consider(&near, candidate, strlen(candidate));
        }
    }
    for (size_t i = 0; i < model->vectors.count; i++) {
        const crk_vector *vector = &model->vectors.items[i];
        if (vector->kind != CRK_AUX && crk_word_is(bare, vector->name)) {
            return CRK_FAIL(CRK_ERROR_INPUT, "'%s' is a vector; name its elements, such as '%s'",
                            vector->name, model->names[vector->kind].items[vector->elements.low]);
        }
    }
    if (near.best == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the model has no parameter or state '%.*s'",
                        CRK_MAX_NAME_BYTES, name);
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "the model has no parameter or state '%s'; did you mean '%s'?",
                    name, near.best);
}

crk_status crk_model_find(const crk_model *model, const char *name, crk_kind *kind, size_t *index) {
    if (model == NULL || name == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: an argument is NULL", __func__);
    }
    const int32_t input = find_input(model, crk_word_of(name));
    if (input == CRK_ABSENT) {
        return fail_unknown(model, name);
    }
    const bool state = (size_t)input >= model->parameter_count;
    if (kind != NULL) {
        *kind = state ? CRK_STATE : CRK_PARAMETER;
    }
    if (index != NULL) {
        *index = (size_t)input - (state ? model->parameter_count : 0);
    }
    return CRK_OK;
}

int crk_vector_order(const void *left, const void *right) {
    const crk_vector *a = left;
    const crk_vector *b = right;
    return a->kind != b->kind ? (int)a->kind - (int)b->kind : a->elements.low - b->elements.low;
}

const char *crk_model_vector(const crk_model *model, crk_kind kind, size_t first, size_t *count) {
    if (first >= crk_model_count(model, kind) || model->vectors.count == 0) {
        return NULL;
    }
    const crk_vector key = {NULL, kind, {(int32_t)first, 0}};
    const crk_vector *vector =
        bsearch(&key, model->vectors.items, model->vectors.count, sizeof key, crk_vector_order);
    if (vector != NULL && count != NULL) {
        *count = (size_t)vector->elements.count;
    }
    return vector != NULL ? vector->name : NULL;
}

const char *crk_model_tensor(const crk_model *model, size_t index, size_t *rows, size_t *columns) {
    if (model == NULL || index >= model->tensor_count || model->tensors[index].name == NULL) {
        return NULL;
    }
    const crk_tensor *tensor = &model->tensors[index];
    if (rows != NULL) {
        *rows = (size_t)tensor->rows;
    }
    if (columns != NULL) {
        *columns = tensor->rank == 2 ? (size_t)tensor->columns : 0;
    }
    return tensor->name;
}

const char *crk_model_file(const crk_model *model, size_t index) {
    return model != NULL && index < model->files.count ? model->files.items[index] : NULL;
}

const char *crk_model_table(const crk_model *model, size_t index, crk_table_kind *kind,
                            size_t *points, double *low, double *high) {
    if (model == NULL || index >= model->lookups.count) {
        return NULL;
    }
    const crk_lookup *table = &model->lookups.items[index];
    if (kind != NULL) {
        *kind = table->kind;
    }
    if (points != NULL) {
        *points = (size_t)table->points;
    }
    if (low != NULL) {
        *low = table->low;
    }
    if (high != NULL) {
        *high = table->high;
    }
    return table->name;
}

const char *crk_model_event(const crk_model *model, size_t index, int *direction,
                            const char **assignments) {
    if (model == NULL || index >= model->events.count) {
        return NULL;
    }
    if (direction != NULL) {
        *direction = model->events.items[index].direction;
    }
    if (assignments != NULL) {
        *assignments = model->event_texts.items[2 * index + 1];
    }
    return model->event_texts.items[2 * index];
}

static bool in_pattern(const crk_pattern *pattern, size_t row, size_t column) {
    for (size_t i = pattern->row_start[row]; i < pattern->row_start[row + 1]; i++) {
        const crk_range range = pattern->columns.items[i];
        if (column >= (size_t)range.low && column - (size_t)range.low < (size_t)range.count) {
            return true;
        }
    }
    return false;
}

bool crk_model_depends(const crk_model *model, size_t row, size_t column) {
    if (row >= crk_model_count(model, CRK_STATE)) {
        return false;
    }
    if (model->has_vectors) {
        return in_pattern(&model->pattern, row, column);
    }
    const crk_jacobian *jacobian = &model->jacobian;
    int32_t low = jacobian->row_start[row];
    int32_t high = jacobian->row_start[row + 1];
    while (low < high) {
        const int32_t middle = low + (high - low) / 2;
        if ((size_t)jacobian->columns[middle] < column) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < jacobian->row_start[row + 1] && (size_t)jacobian->columns[low] == column;
}

void crk_model_span(const crk_model *model, double *t0, double *t1, double *spacing) {
    if (t0 != NULL) {
        *t0 = model != NULL ? model->t0 : NAN;
    }
    if (t1 != NULL) {
        *t1 = model != NULL ? model->t0 + model->total : NAN;
    }
    if (spacing != NULL) {
        *spacing = model != NULL ? model->spacing : NAN;
    }
}

const char *crk_model_warning(const crk_model *model, size_t index) {
    return model != NULL && index < model->warnings.count ? model->warnings.items[index] : NULL;
}

const char *crk_input_name(const crk_model *model, size_t input) {
    const size_t parameters = model->parameter_count;
    return input < parameters ? crk_model_name(model, CRK_PARAMETER, input)
                              : crk_model_name(model, CRK_STATE, input - parameters);
}

bool crk_model_has_column(const crk_model *model, crk_word name) {
    return crk_word_is(name, "member") || crk_word_is(name, "t") || crk_word_is(name, "status") ||
           find_input(model, name) != CRK_ABSENT;
}

crk_status crk_model_check_span(const crk_model *model, double t0, double t1) {
    for (size_t i = 0; i < model->lookups.count; i++) {
        const crk_lookup *input = &model->lookups.items[i];
        const double slack = crk_lookup_slack(input);
        if (input->limits_span &&
            (fmin(t0, t1) < input->low - slack || fmax(t0, t1) > input->high + slack)) {
            return CRK_FAIL(
                CRK_ERROR_INPUT,
                "the run goes from %s to %s, but '%s' is measured only from %s to %s; "
                "shorten the run, or write %s(max(%s,min(t,%s))) to keep its end values",
                crk_number_show(t0).text, crk_number_show(t1).text, input->name,
                crk_number_show(input->low).text, crk_number_show(input->high).text, input->name,
                crk_number_show(input->low).text, crk_number_show(input->high).text);
        }
    }
    return CRK_OK;
}

crk_status crk_model_add_tensor(crk_model *model, int32_t rows, int32_t columns, int32_t *index) {
    model->tensors = crk_list_grow(model->tensors, model->tensor_count, &model->tensor_capacity,
                                   sizeof *model->tensors);
    const size_t count = (size_t)rows * (size_t)columns;
    double *values =
        model->tensor_count < model->tensor_capacity ? calloc(count, sizeof *values) : NULL;
    if (values == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *index = (int32_t)model->tensor_count++;
    model->tensors[*index] = (crk_tensor){.rows = rows, .columns = columns, .values = values};
    return CRK_OK;
}
