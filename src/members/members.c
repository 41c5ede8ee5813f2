#include "members/members.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "base/sized.h"
#include "base/text.h"
#include "members/binding.h"
#include "model/model.h"

/* A member's number is exact in a double up to here. */
static const size_t MOST_MEMBERS = (size_t)1 << 53;

crk_status crk_members_create(const crk_model *model, crk_members **members) {
    const size_t inputs = model->parameter_count + model->state_count;
    crk_members *made = *members = malloc(sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    /* No input is given twice, so there are at most `inputs` of everything. */
    *made = (crk_members){.model = model,
                          .inputs = inputs,
                          .given = calloc(inputs, sizeof *made->given),
                          .values = calloc(inputs, sizeof *made->values),
                          .varying = calloc(inputs, sizeof *made->varying),
                          .grid = 1};
    if (made->given == NULL || made->values == NULL || made->varying == NULL) {
        crk_members_free(made);
        *members = NULL;
        return CRK_FAIL_MEMORY();
    }
    memcpy(made->values, model->defaults, inputs * sizeof *made->values);
    return CRK_OK;
}

static void drop_varying_after(crk_members *members, size_t kept) {
    while (members->varying_count > kept) {
        const crk_varying *last = &members->varying[--members->varying_count];
        members->given[last->input] = false;
        members->values[last->input] = members->model->defaults[last->input];
        free(last->name);
    }
}

static void free_table(crk_table *table) {
    if (table != NULL) {
        crk_table_free(table);
        free(table);
    }
}

void crk_members_free(crk_members *members) {
    if (members == NULL) {
        return;
    }
    for (size_t i = 0; i < members->varying_count; i++) {
        if (members->varying[i].origin == CRK_FROM_FILE && members->varying[i].file.column == 0) {
            free_table(members->varying[i].file.table);
        }
    }
    drop_varying_after(members, 0);
    free(members->given);
    free(members->values);
    free(members->varying);
    free(members);
}

size_t crk_members_count(const crk_members *members) {
    return (members->rows > 0 ? members->rows : 1) * crk_members_per_row(members);
}

static crk_status check_not_given(const crk_members *members, size_t input) {
    if (members->given[input]) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "'%s' is given twice; use one of a table column, a sample, a sweep or a set value",
            crk_input_name(members->model, input));
    }
    return CRK_OK;
}

static crk_status find_input(const crk_members *members, const char *name, size_t *input) {
    crk_kind kind = CRK_STATE;
    CRK_TRY(crk_model_find(members->model, name, &kind, input));
    *input += kind == CRK_STATE ? members->model->parameter_count : 0;
    return check_not_given(members, *input);
}

crk_status crk_members_set(crk_members *members, const char *name, double value) {
    size_t input = 0;
    CRK_TRY(find_input(members, name, &input));
    if (!isfinite(value)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "'%s' is set to %s; it must be a finite number", name,
                        crk_number_show(value).text);
    }
    members->given[input] = true;
    members->values[input] = value;
    return CRK_OK;
}

static crk_status check_size(size_t a, size_t b) {
    if (a > MOST_MEMBERS / b) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%zu times %zu members are more than the limit of 2^53", a,
                        b);
    }
    return CRK_OK;
}

static crk_status add_varying(crk_members *members, crk_varying varying) {
    const bool is_state = varying.input >= members->model->parameter_count;
    crk_text name = {0};
    crk_text_format(&name, "%s%s", crk_input_name(members->model, varying.input),
                    is_state ? "(0)" : "");
    CRK_TRY(crk_text_status(&name));
    varying.name = name.bytes;
    members->given[varying.input] = true;
    members->values[varying.input] = 0;
    members->varying[members->varying_count++] = varying;
    return CRK_OK;
}

/* Makes what varies more slowly than a new factor of `count` repeat for each of its values. */
static void slow_down(crk_members *members, size_t count, bool table_only) {
    for (size_t i = 0; i + 1 < members->varying_count; i++) {
        crk_varying *varying = &members->varying[i];
        varying->period *= !table_only || crk_varying_is_column(varying) ? count : 1;
    }
}

crk_status crk_members_sweep(crk_members *members, const char *name, double low, double high,
                             size_t count, crk_spacing spacing) {
    crk_varying axis = {
        .origin = CRK_FROM_SWEEP, .count = count, .period = 1, .sweep = {low, high, spacing}};
    CRK_TRY(find_input(members, name, &axis.input));
    const char *rule = NULL;
    if (!isfinite(high - low)) {
        rule = "both ends must be finite";
    } else if (count == 0 || (count == 1 && low != high)) {
        rule = "it needs a count of at least 2 to hold both ends";
    } else if (spacing != CRK_LINEAR && spacing != CRK_LOGARITHMIC) {
        rule = "its spacing is not a crk_spacing";
    } else if (spacing == CRK_LOGARITHMIC && !(low > 0 && high > 0) && !(low < 0 && high < 0)) {
        rule = "a logarithmic one needs ends of one sign, and neither 0";
    }
    if (rule != NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the sweep of '%s' is from %s to %s with a count of %zu; %s", name,
                        crk_number_show(low).text, crk_number_show(high).text, count, rule);
    }
    CRK_TRY(check_size(crk_members_count(members), count));
    CRK_TRY(add_varying(members, axis));
    slow_down(members, count, false);
    members->grid *= count;
    return CRK_OK;
}

crk_status crk_members_sample(crk_members *members, const char *name, crk_distribution distribution,
                              double first, double second, size_t count, uint64_t seed) {
    crk_varying drawn = {.origin = CRK_FROM_SAMPLE, .count = count, .period = members->grid};
    CRK_TRY(find_input(members, name, &drawn.input));
    CRK_TRY(crk_sampler_start(&drawn.sample, crk_input_name(members->model, drawn.input),
                              distribution, first, second, seed));
    if (count == 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the sample of '%s' needs a count of at least 1", name);
    }
    if (members->draws > 0 && count != members->draws) {
        return CRK_FAIL(CRK_ERROR_INPUT, "'%s' has %zu draws, but the other samples have %zu", name,
                        count, members->draws);
    }
    const size_t factor = members->draws > 0 ? 1 : count;
    CRK_TRY(check_size(crk_members_count(members), factor));
    CRK_TRY(add_varying(members, drawn));
    if (factor > 1) {
        slow_down(members, factor, true);
    }
    members->draws = count;
    return CRK_OK;
}

/* The caller sets `rows` once all its columns are in. */
static crk_status add_column(crk_members *members, crk_varying column) {
    CRK_TRY(check_not_given(members, column.input));
    if (members->rows > 0 && column.count != members->rows) {
        return CRK_FAIL(CRK_ERROR_INPUT, "'%s' has %zu values, but the other columns have %zu",
                        crk_input_name(members->model, column.input), column.count, members->rows);
    }
    column.period = crk_members_per_row(members);
    CRK_TRY(check_size(column.count, column.period));
    return add_varying(members, column);
}

static crk_status add_array(crk_members *members, const char *name, crk_varying column) {
    CRK_TRY(find_input(members, name, &column.input));
    if (column.array.values == NULL || column.count == 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the array for '%s' is empty; it needs at least one value",
                        name);
    }
    CRK_TRY(add_column(members, column));
    members->rows = column.count;
    return CRK_OK;
}

crk_status crk_members_array(crk_members *members, const char *name, const double *values,
                             size_t count, ptrdiff_t stride) {
    return add_array(
        members, name,
        (crk_varying){.origin = CRK_FROM_ARRAY, .count = count, .array = {values, stride, false}});
}

crk_status crk_members_device_array(crk_members *members, const char *name, const void *values,
                                    crk_precision type, size_t count, ptrdiff_t stride) {
    if (type != CRK_DOUBLE && type != CRK_SINGLE) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%d is not a crk_precision", (int)type);
    }
    return add_array(members, name,
                     (crk_varying){.origin = CRK_FROM_DEVICE,
                                   .count = count,
                                   .array = {values, stride, type == CRK_SINGLE}});
}

static crk_status add_table(crk_members *members, crk_table *table, const size_t *inputs) {
    const bool has_ids =
        table->ids.length > 0 && !(table->has_numbers_as_ids && members->ids != NULL);
    if (has_ids && members->ids != NULL && !members->ids->has_numbers_as_ids) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the members have ids already; ignore this file's");
    }
    for (size_t j = 0; j < table->columns; j++) {
        CRK_TRY(add_column(members, (crk_varying){.origin = CRK_FROM_FILE,
                                                  .input = inputs[j],
                                                  .count = table->rows,
                                                  .file = {table, j}}));
    }
    members->rows = table->rows;
    members->ids = has_ids ? table : members->ids;
    return CRK_OK;
}

crk_status crk_members_read_table(crk_members *members, const char *path,
                                  const crk_table_options *options) {
    crk_table_options chosen = CRK_TABLE_OPTIONS_INIT;
    CRK_TRY(crk_sized_read(&chosen, options, CRK_SIZE_THROUGH(crk_table_options, encoding),
                           "CRK_TABLE_OPTIONS_INIT"));
    const size_t before = members->varying_count;
    crk_table *table = calloc(1, sizeof *table);
    size_t *inputs = calloc(members->inputs, sizeof *inputs);
    crk_status status = table != NULL && inputs != NULL
                            ? crk_table_read_members(path, &chosen, members->model, inputs, table)
                            : (crk_status)CRK_FAIL_MEMORY();
    if (status == CRK_OK && (status = add_table(members, table, inputs)) != CRK_OK) {
        crk_error_set("%s: %s", path, crk_error_message());
    }
    if (status != CRK_OK) {
        drop_varying_after(members, before);
        free_table(table);
    }
    free(inputs);
    return status;
}

crk_status crk_members_read(crk_members *members, const char *path, const char *columns) {
    crk_table_options options = CRK_TABLE_OPTIONS_INIT;
    options.columns = columns;
    return crk_members_read_table(members, path, &options);
}
