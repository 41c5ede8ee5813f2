/* From bytes to a model. */
#include "base/file.h"
#include "base/lines.h"
#include "formats/xpp/defaults.h"
#include "formats/xpp/equations.h"
#include "formats/xpp/layer.h"
#include "formats/xpp/lower.h"
#include "formats/xpp/syntax/bind.h"
#include "formats/xpp/syntax/lines.h"
#include "formats/xpp/syntax/numbering.h"
#include "formats/xpp/syntax/order.h"
#include "formats/xpp/tables.h"
#include "formats/xpp/terms.h"
#include "formats/xpp/times.h"

#include <stdlib.h>
#include <string.h>

static crk_status run_steps(crk_lowering *lowering, crk_model **model) {
    lowering->builder->model->text = strdup(lowering->source->text);
    CRK_TRY(lowering->model->text != NULL ? CRK_OK : CRK_FAIL_MEMORY());
    CRK_TRY(crk_syntax_parse(lowering->syntax));
    CRK_TRY(crk_syntax_bind(lowering->syntax));
    CRK_TRY(crk_syntax_number(lowering->syntax));
    CRK_TRY(crk_syntax_order(lowering->syntax));
    CRK_TRY(crk_lower_open(lowering));
    CRK_TRY(crk_lower_tables(lowering));
    CRK_TRY(crk_lower_equations(lowering));
    CRK_TRY(crk_lower_defaults(lowering));
    CRK_TRY(crk_lower_times(lowering));
    return crk_build_finish(lowering->builder, model);
}

static void free_syntax(crk_syntax *syntax) {
    free(syntax->source.copies->text);
    free(syntax->source.copies->stretches.items);
    crk_strings_free(&syntax->spellings);
    free(syntax->terms.items);
    free(syntax->definitions.items);
    free(syntax->tables.items);
    for (int family = 0; family < CRK_FAMILY_NONE; family++) {
        free(syntax->families[family].items);
    }
    free(syntax->order.items);
    crk_names_free(&syntax->names);
}

/* `path` is NULL for a text that is not from a file. */
static crk_status read_text(const char *label, const char *path, const char *text, bool as_written,
                            crk_model **result) {
    crk_model_builder *builder = NULL;
    CRK_TRY(crk_build_start(label, &builder));
    builder->as_written = as_written;
    crk_copies copies = {0};
    crk_syntax syntax = {.source = {label, text, &builder->model->warnings, &copies}};
    crk_lowering lowering = {.syntax = &syntax,
                             .source = &syntax.source,
                             .path = path,
                             .builder = builder,
                             .model = builder->model,
                             .nodes = &builder->nodes,
                             .run = crk_lower_terms,
                             .context = CRK_NO_CONTEXT};
    crk_model *model = NULL;
    crk_status status = run_steps(&lowering, &model);
    /* A 0/0 of numbers is NaN as it is written, whatever its limit, so it identifies nothing. */
    const bool reads_again = builder->took_limits && !builder->took_unfolded_limits;
    crk_archive_close(&lowering.archive);
    free(lowering.stack.items);
    free(lowering.forms.items);
    free_syntax(&syntax);
    crk_build_free(builder);
    if (status == CRK_OK && reads_again &&
        read_text(label, path, text, true, &model->as_written) == CRK_ERROR_MEMORY) {
        status = CRK_ERROR_MEMORY;
    }
    if (status == CRK_OK) {
        *result = model;
    } else {
        crk_model_free(model);
    }
    return status;
}

static crk_status read_bytes(const char *label, const char *path, crk_text *bytes,
                             crk_model **result) {
    CRK_TRY(crk_text_status(bytes));
    CRK_TRY(crk_file_decode(label, bytes));
    return read_text(label, path, crk_text_string(bytes), false, result);
}

static crk_status check_arguments(const char *function, const char *input, crk_model **model) {
    if (model != NULL) {
        *model = NULL;
    }
    if (input == NULL || model == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: an argument is NULL", function);
    }
    return CRK_OK;
}

crk_status crk_model_load(const char *path, crk_model **model) {
    CRK_TRY(check_arguments(__func__, path, model));
    crk_text bytes = {0};
    crk_status status = crk_file_read(path, CRK_MAX_MODEL_BYTES, &bytes);
    if (status == CRK_OK) {
        status = read_bytes(path, path, &bytes, model);
    }
    crk_text_free(&bytes);
    return status;
}

crk_status crk_model_parse(const char *text, const char *label, crk_model **model) {
    CRK_TRY(check_arguments(__func__, text, model));
    label = label != NULL ? label : "model";
    const size_t length = strnlen(text, CRK_MAX_MODEL_BYTES + 1);
    if (length > CRK_MAX_MODEL_BYTES) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: the text is longer than the limit of %d bytes", label,
                        CRK_MAX_MODEL_BYTES);
    }
    crk_text bytes = {0};
    crk_text_append(&bytes, text, length);
    const crk_status status = read_bytes(label, NULL, &bytes, model);
    crk_text_free(&bytes);
    return status;
}
