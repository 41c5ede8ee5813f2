#include "solve/inputs.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "model/defaults.h"
#include "model/model.h"

/* The host cannot read a column on a device, so nothing that it computes may need one. */
static crk_status check_device_columns(crk_inputs *inputs) {
    const crk_members *members = inputs->members;
    for (size_t i = 0; i < members->varying_count; i++) {
        const bool on_device = members->varying[i].origin == CRK_FROM_DEVICE;
        inputs->varies[members->varying[i].input] = on_device;
        inputs->on_device |= on_device;
    }
    if (!inputs->on_device) {
        return CRK_OK;
    }
    if (crk_members_per_row(members) > 1) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the members have both a %s and an array on a GPU; "
                        "give its values as an array",
                        members->grid > 1 ? "sweep" : "sample");
    }
    CRK_TRY(crk_model_followers(members->model, members->given, inputs->varies));
    for (size_t i = 0; i < members->inputs; i++) {
        if (inputs->varies[i] && !members->given[i]) {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "the default of '%s' is a formula of a parameter whose array is on a "
                            "GPU; give '%s' too",
                            crk_input_name(members->model, i), crk_input_name(members->model, i));
        }
    }
    return CRK_OK;
}

static crk_status lay_out_columns(crk_inputs *inputs, size_t capacity) {
    const crk_members *members = inputs->members;
    for (size_t i = 0; i < members->varying_count; i++) {
        inputs->varies[members->varying[i].input] = members->varying[i].origin != CRK_FROM_DEVICE;
    }
    CRK_TRY(crk_model_followers(members->model, members->given, inputs->varies));
    size_t varying = 0;
    for (size_t i = 0; i < members->inputs; i++) {
        varying += inputs->varies[i];
        inputs->has_followers |= inputs->varies[i] && !members->given[i];
    }
    inputs->buffer = malloc((varying * capacity + 1) * sizeof(double));
    if (inputs->buffer == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const double *column = inputs->buffer;
    for (size_t i = 0; i < members->inputs; i++) {
        inputs->columns[i] = (crk_input){.values = inputs->varies[i] ? column : &inputs->shared[i],
                                         .stride = inputs->varies[i]};
        column += inputs->varies[i] ? capacity : 0;
    }
    return CRK_OK;
}

crk_status crk_inputs_start(crk_inputs *inputs, const crk_members *members, size_t capacity) {
    const crk_model *model = members->model;
    const size_t count = members->inputs;
    *inputs =
        (crk_inputs){.members = members,
                     .columns = calloc(count, sizeof *inputs->columns),
                     .varies = calloc(count, sizeof *inputs->varies),
                     .shared = calloc(2 * count + (size_t)model->graph.count, sizeof(double))};
    if (inputs->columns == NULL || inputs->varies == NULL || inputs->shared == NULL) {
        return CRK_FAIL_MEMORY();
    }
    inputs->scratch = inputs->shared + count;
    memcpy(inputs->shared, members->values, count * sizeof(double));
    crk_model_resolve(model, members->given, inputs->shared, inputs->scratch);
    CRK_TRY(check_device_columns(inputs));
    return lay_out_columns(inputs, capacity);
}

static double *column_of(const crk_inputs *inputs, size_t input) {
    return inputs->buffer + ((const double *)inputs->columns[input].values - inputs->buffer);
}

static void resolve_followers(crk_inputs *inputs, size_t row) {
    const crk_members *members = inputs->members;
    double *values = inputs->scratch;
    for (size_t i = 0; i < members->inputs; i++) {
        values[i] =
            inputs->varies[i] && members->given[i] ? column_of(inputs, i)[row] : inputs->shared[i];
    }
    crk_model_resolve(members->model, members->given, values, values + members->inputs);
    for (size_t i = 0; i < members->inputs; i++) {
        if (inputs->varies[i]) {
            column_of(inputs, i)[row] = values[i];
        }
    }
}

static double *place_of(void *context, size_t varying) {
    const crk_inputs *inputs = context;
    const crk_varying *input = &inputs->members->varying[varying];
    return input->origin != CRK_FROM_DEVICE ? column_of(inputs, input->input) : NULL;
}

crk_status crk_inputs_gather(crk_inputs *inputs, size_t first, size_t count) {
    const crk_members *members = inputs->members;
    for (size_t i = 0; i < members->varying_count; i++) {
        const crk_varying *varying = &members->varying[i];
        if (varying->origin == CRK_FROM_DEVICE) {
            const crk_input whole = {varying->array.values, varying->array.stride,
                                     varying->array.single, true};
            inputs->columns[varying->input] = crk_input_from(whole, first);
        }
    }
    CRK_TRY(crk_members_fill(members, first, count, place_of, inputs));
    for (size_t row = 0; inputs->has_followers && row < count; row++) {
        resolve_followers(inputs, row);
    }
    return CRK_OK;
}

void crk_inputs_free(crk_inputs *inputs) {
    free(inputs->columns);
    free(inputs->varies);
    free(inputs->buffer);
    free(inputs->shared);
}
