#include "members/binding.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "table/read.h"

typedef struct binding {
    const crk_model *model;
    const crk_table_options *options;
    size_t parameters;
    size_t states;
    size_t *inputs;
    size_t *column_of; /* [inputs]: 1 + the column that has it, or 0 */
    size_t numbers;    /* columns so far */
    bool has_id;
} binding;

static crk_status find_as_written(const binding *bound, crk_slice name, size_t *input) {
    crk_text text = {0};
    const char *open = memchr(name.start, '(', name.length);
    const size_t stem = open != NULL ? (size_t)(open - name.start) : name.length;
    const crk_slice bare = crk_slice_trim((crk_slice){name.start, stem});
    crk_text_append(&text, bare.start, bare.length);
    for (size_t i = stem; i < name.length; i++) {
        crk_text_append(&text, name.start + i, name.start[i] != ' '); /* as in "x ( 0 )" */
    }
    for (size_t i = 0; i < text.length; i++) {
        /* The name comes back in the message. */
        text.bytes[i] = (char)((unsigned char)text.bytes[i] < ' ' ? ' ' : text.bytes[i]);
    }
    crk_kind kind = CRK_PARAMETER;
    crk_status status = crk_text_status(&text);
    if (status == CRK_OK) {
        status = crk_model_find(bound->model, text.bytes, &kind, input);
    }
    crk_text_free(&text);
    if (kind == CRK_STATE) {
        *input += bound->parameters;
    }
    return status;
}

/* R makes x.0. of x(0), and MATLAB x_0_. */
static crk_status find(const binding *bound, crk_slice name, size_t *input) {
    enum { ENDING = sizeof "(0)" - 1 };
    const crk_status status = find_as_written(bound, name, input);
    if (status != CRK_ERROR_INPUT || name.length <= ENDING ||
        !crk_slice_among((crk_slice){name.start + name.length - ENDING, ENDING}, ".0.,_0_")) {
        return status;
    }
    crk_text mended = {0};
    crk_text_append(&mended, name.start, name.length - ENDING);
    crk_text_add(&mended, "(0)");
    const bool found =
        crk_text_status(&mended) == CRK_OK &&
        find_as_written(bound, (crk_slice){mended.bytes, mended.length}, input) == CRK_OK;
    crk_text_free(&mended);
    return found ? CRK_OK : find_as_written(bound, name, input);
}

static bool knows(const crk_columns *columns, crk_slice name) {
    size_t input = 0;
    return name.length > 0 && find(columns->context, name, &input) == CRK_OK;
}

/* Such as "Name", "subject_id" and "PatientID". */
static bool is_usual_for_ids(crk_slice name) {
    if (name.length > 2 &&
        crk_slice_spells((crk_slice){name.start + name.length - 2, 2}, crk_slice_of("id"))) {
        name.length -= strchr("_ .-", name.start[name.length - 3]) != NULL ? 3 : 2;
    }
    return crk_slice_among(
        name, "name,label,subject,patient,sample,case,run,scenario,member,row,rowname,row.names");
}

static crk_status take_id(binding *bound, crk_slice name, crk_purpose *purpose) {
    if (bound->has_id) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "'%s' would be a second column of ids; leave one out with --ignore",
                        crk_slice_show(name).text);
    }
    bound->has_id = true;
    *purpose = CRK_FOR_IDS;
    return CRK_OK;
}

/* The message is that of the failed look-up. A name that is near an input's is more likely a slip
 * than anything else, but "id" is near too many: kd, Vd, gd. */
static crk_status bind_unknown(crk_columns *columns, size_t column, crk_slice name) {
    binding *bound = columns->context;
    crk_purpose *purpose = &columns->items[column].purpose;
    const bool near = strstr(crk_error_message(), "; ") != NULL;
    if (!near && crk_columns_is_index(columns, column)) {
        *purpose = CRK_FOR_INDEX;
        return CRK_OK;
    }
    if (bound->options->id == NULL &&
        (crk_slice_among(name, "id") || (!near && is_usual_for_ids(name)))) {
        return take_id(bound, name, purpose);
    }
    return near ? CRK_ERROR_INPUT
                : CRK_FAIL(CRK_ERROR_INPUT,
                           "%s; rename or remove the column, or name it in --id or --ignore",
                           crk_error_message());
}

static crk_status bind_column(crk_columns *columns, size_t column) {
    binding *bound = columns->context;
    const char *id = bound->options->id;
    crk_purpose *purpose = &columns->items[column].purpose;
    const crk_slice name = crk_slice_of(crk_columns_name(columns, column));
    if (name.length == 0) {
        *purpose = column == 0 ? CRK_FOR_INDEX : CRK_FOR_SPACE;
        return columns->given ? CRK_FAIL(CRK_ERROR_INPUT, "column %zu has no name", column + 1)
                              : CRK_OK;
    }
    if (id != NULL && crk_slice_spells(name, crk_slice_trim(crk_slice_of(id)))) {
        return take_id(bound, name, purpose);
    }
    if (crk_slice_among(name, bound->options->ignore)) {
        *purpose = CRK_FOR_NOTHING;
        return CRK_OK;
    }
    size_t input = 0;
    const crk_status status = find(bound, name, &input);
    if (status != CRK_OK) {
        return status == CRK_ERROR_INPUT ? bind_unknown(columns, column, name) : status;
    }
    if (bound->column_of[input] > 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "'%s' repeats column %zu; remove one of the two",
                        crk_slice_show(name).text, bound->column_of[input]);
    }
    bound->column_of[input] = column + 1;
    bound->inputs[bound->numbers++] = input;
    *purpose = CRK_FOR_NUMBERS;
    return CRK_OK;
}

static crk_status check_present(const crk_columns *columns, const char *flag, crk_slice name) {
    for (size_t i = 0; i < columns->count; i++) {
        if (crk_slice_spells(name, crk_slice_of(crk_columns_name(columns, i)))) {
            return CRK_OK;
        }
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "%s names '%s', but the table has no such column", flag,
                    crk_slice_show(name).text);
}

static crk_status check_options_apply(const crk_columns *columns) {
    const crk_table_options *options = ((const binding *)columns->context)->options;
    if (options->id != NULL) {
        CRK_TRY(check_present(columns, "--id", crk_slice_trim(crk_slice_of(options->id))));
    }
    const char *list = options->ignore;
    for (crk_slice name; crk_slice_next_item(&list, &name);) {
        CRK_TRY(check_present(columns, "--ignore", name));
    }
    return CRK_OK;
}

static crk_status bind_by_count(crk_columns *columns) {
    binding *bound = columns->context;
    const size_t count = columns->count;
    const size_t parameters = bound->parameters;
    const size_t states = bound->states;
    const bool fits_both = count == parameters && count == states;
    if (fits_both || (count != parameters && count != states && count != parameters + states)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the array has %zu unnamed column%s, which %s the model's parameters (%zu) "
                        "%s its states (%zu); name the columns with --columns",
                        count, count == 1 ? "" : "s", fits_both ? "could be" : "can be neither",
                        parameters, fits_both ? "or" : "nor", states);
    }
    for (size_t i = 0; i < count; i++) {
        bound->inputs[i] = (count == states ? parameters : 0) + i;
        columns->items[i].purpose = CRK_FOR_NUMBERS;
    }
    return CRK_OK;
}

static crk_status bind(crk_columns *columns, size_t *faulty) {
    binding *bound = columns->context;
    *faulty = 0;
    if (!columns->named) {
        CRK_TRY(check_options_apply(columns));
        return bind_by_count(columns);
    }
    for (; bound->numbers > 0; bound->numbers--) {
        bound->column_of[bound->inputs[bound->numbers - 1]] = 0;
    }
    bound->has_id = false;
    for (; *faulty < columns->count; ++*faulty) {
        CRK_TRY(bind_column(columns, *faulty));
    }
    *faulty = 0;
    CRK_TRY(check_options_apply(columns));
    return bound->numbers > 0
               ? CRK_OK
               : CRK_FAIL(CRK_ERROR_INPUT, "no column is a parameter or state of the model");
}

static crk_status name_columns(crk_columns *columns, const char *list) {
    crk_columns_clear(columns);
    columns->given = true;
    for (crk_slice name; crk_slice_next_item(&list, &name);) {
        CRK_TRY(crk_columns_add(columns, name));
    }
    size_t faulty = 0;
    const crk_status status = bind(columns, &faulty);
    return status == CRK_OK ? CRK_OK : CRK_FAIL(status, "--columns: %s", crk_error_message());
}

crk_status crk_table_read_members(const char *path, const crk_table_options *options,
                                  const crk_model *model, size_t *inputs, crk_table *table) {
    static const crk_binder binder = {knows, bind, false};
    binding bound = {.model = model,
                     .options = options,
                     .parameters = crk_model_count(model, CRK_PARAMETER),
                     .states = crk_model_count(model, CRK_STATE)};
    bound.inputs = inputs;
    bound.column_of = calloc(bound.parameters + bound.states, sizeof *bound.column_of);
    if (bound.column_of == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_columns columns = {.binder = &binder, .context = &bound, .keep = options->keep};
    crk_status status =
        options->columns != NULL ? name_columns(&columns, options->columns) : CRK_OK;
    if (status == CRK_OK) {
        status = crk_table_read(path, SIZE_MAX, options->encoding, &columns, table);
    }
    crk_columns_free(&columns);
    free(bound.column_of);
    return status;
}
