/* Absolute tolerances by the name of a state, a vector or an array's elements. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/suggest.h"
#include "model/limits.h"
#include "model/model.h"
#include "solve/tolerances.h"

/* As in x[1..20]. */
typedef struct Elements {
    int stem_length;
    long low;
    long high;
} Elements;

static bool take_index(const char **text, long *index) {
    enum { MOST_DIGITS = 9 };
    const size_t digits = strspn(*text, "0123456789");
    *index = strtol(*text, NULL, 10);
    *text += digits;
    return digits > 0 && digits <= MOST_DIGITS;
}

static bool read_elements(const char *name, Elements *elements) {
    elements->stem_length = (int)strcspn(name, "[");
    const char *at = name + elements->stem_length + 1;
    if (!take_index(&at, &elements->low)) {
        return false;
    }
    elements->high = elements->low;
    if (strncmp(at, "..", 2) == 0) {
        at += 2;
        if (!take_index(&at, &elements->high)) {
            return false;
        }
    }
    return strcmp(at, "]") == 0 && elements->low <= elements->high;
}

static bool is_element_of(const char *state, const char *stem) {
    const size_t length = strlen(stem);
    return strncasecmp(state, stem, length) == 0 && state[length] != '\0' &&
           state[length + strspn(state + length, "0123456789")] == '\0';
}

static crk_status fail_unknown(const crk_model *model, const char *name) {
    crk_suggestion near = crk_suggest_start(name, strlen(name));
    const char *first = NULL;
    const char *last = NULL;
    for (size_t i = 0; i < model->state_count; i++) {
        const char *state = crk_model_name(model, CRK_STATE, i);
        const char *vector = crk_model_vector(model, CRK_STATE, i, NULL);
        if (vector != NULL) {
            crk_suggest_consider(&near, vector, strlen(vector));
        }
        crk_suggest_consider(&near, state, strlen(state));
        if (is_element_of(state, name)) {
            last = state + strlen(name);
            first = first != NULL ? first : last;
        }
    }
    if (first != last) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the model has no state or vector '%s'; did you mean '%s[%s..%s]'?", name,
                        name, first, last);
    }
    if (near.best != NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the model has no state or vector '%s'; did you mean '%s'?", name,
                        near.best);
    }
    return CRK_FAIL(CRK_ERROR_INPUT,
                    "the model has no state or vector '%.*s'; name a state, such as '%s'",
                    CRK_MAX_NAME_BYTES, name, crk_model_name(model, CRK_STATE, 0));
}

static crk_status fail_not_a_state(const crk_model *model, const char *name, crk_kind kind) {
    return CRK_FAIL(CRK_ERROR_INPUT,
                    "'%s' is %s, and only states have tolerances; name a state, such as '%s'", name,
                    kind == CRK_AUX ? "an aux output" : "a parameter",
                    crk_model_name(model, CRK_STATE, 0));
}

static crk_status find_states(const crk_model *model, const char *name, crk_range *states) {
    const crk_word word = crk_word_of(name);
    const int32_t input = crk_names_get(&model->inputs, word);
    if (input != CRK_ABSENT) {
        *states = (crk_range){input - (int32_t)model->parameter_count, 1};
        return states->low >= 0 ? CRK_OK : fail_not_a_state(model, name, CRK_PARAMETER);
    }
    for (size_t i = 0; i < model->vectors.count; i++) {
        const crk_vector *vector = &model->vectors.items[i];
        if (crk_word_is(word, vector->name)) {
            *states = vector->elements;
            return vector->kind == CRK_STATE ? CRK_OK : fail_not_a_state(model, name, vector->kind);
        }
    }
    for (size_t i = 0; i < model->aux_count; i++) {
        if (crk_word_is(word, crk_model_name(model, CRK_AUX, i))) {
            return fail_not_a_state(model, name, CRK_AUX);
        }
    }
    return fail_unknown(model, name);
}

static crk_status set_named(const crk_model *model, const char *name, double value, double *atols) {
    crk_range states = {0};
    CRK_TRY(find_states(model, name, &states));
    for (int32_t i = states.low; i < states.low + states.count; i++) {
        if (!isnan(atols[i])) {
            return CRK_FAIL(CRK_ERROR_INPUT, "the state '%s' is given two tolerances; keep one",
                            crk_model_name(model, CRK_STATE, (size_t)i));
        }
        atols[i] = value;
    }
    return CRK_OK;
}

static crk_status set_elements(const crk_model *model, const char *name, double value,
                               double *atols) {
    Elements elements;
    if (!read_elements(name, &elements)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "cannot read '%.*s'; elements are written from the lowest to the highest, "
                        "as in x[1..20]",
                        CRK_MAX_NAME_BYTES, name);
    }
    for (long index = elements.low; index <= elements.high; index++) {
        char element[2 * CRK_MAX_NAME_BYTES];
        (void)snprintf(element, sizeof element, "%.*s%ld", elements.stem_length, name, index);
        CRK_TRY(set_named(model, element, value, atols));
    }
    return CRK_OK;
}

crk_status crk_atols_set(const crk_model *model, const char *name, double value, double *atols) {
    if (model == NULL || name == NULL || atols == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: an argument is NULL", __func__);
    }
    if (isnan(value)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "atol of %s is NaN; it must be a positive number", name);
    }
    CRK_TRY(crk_atol_check(name, value));
    return (strchr(name, '[') != NULL ? set_elements : set_named)(model, name, value, atols);
}
