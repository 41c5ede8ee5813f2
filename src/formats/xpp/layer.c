/* Lowering the terms that only networks have, and reading the tensors that they name. */
#include "formats/xpp/lower.h"

#include "model/limits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

crk_status crk_lower_path(const crk_lowering *lowering, crk_word file, crk_text *path) {
    const char *slash = lowering->path != NULL ? strrchr(lowering->path, '/') : NULL;
    if (slash != NULL && file.text[0] != '/') {
        crk_text_append(path, lowering->path, (size_t)(slash + 1 - lowering->path));
    }
    crk_text_append(path, file.text, (size_t)file.length);
    CRK_TRY(crk_text_status(path));
    return crk_strings_add(&lowering->model->files, path->bytes, path->length);
}

crk_status crk_lower_open(crk_lowering *lowering) {
    const crk_word file = lowering->syntax->tensors;
    if (file.text == NULL) {
        return CRK_OK;
    }
    CRK_TRY(crk_lower_path(lowering, file, &lowering->archive.path));
    return crk_source_locate(lowering->source, file.text, crk_archive_open(&lowering->archive));
}

crk_status crk_lower_add_tensor(crk_lowering *lowering, int32_t rows, int32_t columns,
                                int32_t *index) {
    crk_model *model = lowering->model;
    model->tensors = crk_list_grow(model->tensors, model->tensor_count, &lowering->tensor_capacity,
                                   sizeof *model->tensors);
    const size_t count = (size_t)rows * (size_t)columns;
    double *values =
        model->tensor_count < lowering->tensor_capacity ? calloc(count, sizeof *values) : NULL;
    if (values == NULL) {
        return CRK_FAIL_MEMORY();
    }
    lowering->weights += (int64_t)count;
    *index = (int32_t)model->tensor_count++;
    model->tensors[*index] = (crk_tensor){.rows = rows, .columns = columns, .values = values};
    return CRK_OK;
}

static crk_status load(crk_lowering *lowering, const char *place, crk_entry *entry) {
    if (entry->tensor != CRK_ABSENT) {
        return CRK_OK;
    }
    if (entry->rows < 1 || entry->rows > CRK_MAX_WIDTH || entry->columns < 1 ||
        entry->columns > CRK_MAX_WIDTH) {
        return CRK_FAIL_AT(lowering->source, place, "each dimension of %s must be from 1 to %d",
                           crk_entry_show(entry).text, CRK_MAX_WIDTH);
    }
    if (lowering->weights + entry->rows * entry->columns > CRK_MAX_WEIGHTS) {
        return CRK_FAIL_AT(lowering->source, place,
                           "with %s the model has more than the limit of %d weights",
                           crk_entry_show(entry).text, CRK_MAX_WEIGHTS);
    }
    CRK_TRY(crk_lower_add_tensor(lowering, (int32_t)entry->rows, (int32_t)entry->columns,
                                 &entry->tensor));
    crk_tensor *tensor = &lowering->model->tensors[entry->tensor];
    tensor->rank = (int32_t)entry->rank;
    tensor->name = strdup(entry->name);
    if (tensor->name == NULL) {
        return CRK_FAIL_MEMORY();
    }
    return crk_source_locate(lowering->source, place,
                             crk_archive_read(&lowering->archive, entry, tensor->values));
}

typedef struct key {
    char text[CRK_MAX_NAME_BYTES + sizeof ".weight"];
} key;

/* PyTorch names the parts of a module that is saved by itself without a dot. */
static key key_of(crk_word name, const char *part) {
    key joined;
    (void)snprintf(joined.text, sizeof joined.text, "%.*s%s%s", CRK_WORD(name),
                   name.length > 0 && part[0] != '\0' ? "." : "", part);
    return joined;
}

static crk_status require(const crk_lowering *lowering, crk_word name, const char *part,
                          crk_entry **entry) {
    const crk_archive *archive = &lowering->archive;
    const key wanted = key_of(name, part);
    if (!archive->open) {
        return CRK_FAIL_AT(lowering->source, name.text,
                           "there is no file to take '%s' from; add the line tensors "
                           "\"FILE.safetensors\"",
                           wanted.text);
    }
    *entry = crk_archive_find(archive, wanted.text);
    if (*entry == NULL) {
        return CRK_FAIL_AT(lowering->source, name.text, "%s has no tensor '%s'; it holds %s",
                           archive->path.bytes, wanted.text, crk_archive_show(archive).text);
    }
    return CRK_OK;
}

static crk_status fail_shape(const crk_lowering *lowering, const char *place,
                             const crk_entry *entry, const char *needed) {
    return CRK_FAIL_AT(lowering->source, place, "%s has the wrong shape: %s; %s holds %s",
                       crk_entry_show(entry).text, needed, lowering->archive.path.bytes,
                       crk_archive_show(&lowering->archive).text);
}

static crk_status lower_tensor(crk_lowering *lowering, const char *place, crk_entry *entry,
                               crk_expr *value) {
    if (entry->rank > 1) {
        return fail_shape(lowering, place, entry,
                          "tensor() takes one dimension, and matvec() a matrix");
    }
    CRK_TRY(load(lowering, place, entry));
    *value = crk_make_tensor(&lowering->builder, lowering->model->tensors, entry->tensor);
    return CRK_OK;
}

static crk_status add_bias(crk_lowering *lowering, crk_word name, int64_t rows, crk_expr *value) {
    crk_entry *bias = crk_archive_find(&lowering->archive, key_of(name, "bias").text);
    if (bias == NULL) {
        return CRK_OK;
    }
    if (bias->rank != 1 || bias->rows != rows) {
        char needed[64];
        (void)snprintf(needed, sizeof needed, "its weight needs [%d]", (int)rows);
        return fail_shape(lowering, name.text, bias, needed);
    }
    crk_expr offset = CRK_ZERO;
    CRK_TRY(lower_tensor(lowering, name.text, bias, &offset));
    *value = crk_make_add(&lowering->builder, *value, offset);
    return CRK_OK;
}

crk_status crk_lower_layer(crk_lowering *lowering, const crk_term *term, crk_expr operand,
                           crk_expr *value) {
    const crk_word name = term->word;
    crk_entry *entry = NULL;
    CRK_TRY(require(lowering, name, term->kind == CRK_TERM_LINEAR ? "weight" : "", &entry));
    if (term->kind == CRK_TERM_TENSOR) {
        return lower_tensor(lowering, name.text, entry, value);
    }
    const int32_t inputs = crk_size_of(&lowering->builder, operand);
    if (entry->rank != 2 || entry->columns != inputs) {
        char needed[128];
        (void)snprintf(
            needed, sizeof needed, "an argument of width %d needs [outputs, %d]%s", inputs, inputs,
            entry->rank == 2 && entry->rows == inputs ? ", so it may be transposed" : "");
        return fail_shape(lowering, name.text, entry, needed);
    }
    CRK_TRY(load(lowering, name.text, entry));
    *value = crk_make_linear(&lowering->builder, lowering->model->tensors, entry->tensor, operand);
    return term->kind == CRK_TERM_LINEAR ? add_bias(lowering, name, entry->rows, value) : CRK_OK;
}

/* By halves, so that an element is few steps from the top. */
static crk_expr join(crk_builder *builder, const crk_expr *parts, int32_t count) {
    if (count == 1) {
        return parts[0];
    }
    const crk_expr left = join(builder, parts, count / 2);
    return crk_make_concat(builder, left, join(builder, parts + count / 2, count - count / 2));
}

crk_status crk_lower_concat(crk_lowering *lowering, const crk_term *term, const crk_expr *operands,
                            crk_expr *value) {
    int32_t width = 0;
    for (int32_t i = 0; i < term->arity; i++) {
        width += crk_size_of(&lowering->builder, operands[i]);
        if (width > CRK_MAX_WIDTH) {
            return CRK_FAIL_AT(lowering->source, term->word.text,
                               "this vector is wider than the limit of %d", CRK_MAX_WIDTH);
        }
    }
    *value = join(&lowering->builder, operands, term->arity);
    return CRK_OK;
}

crk_status crk_lower_slice(crk_lowering *lowering, const crk_term *term, crk_expr operand,
                           crk_expr *value) {
    const crk_term *whole = term - 1;
    const crk_node node = crk_node_of(&lowering->builder, operand);
    const crk_definition *named =
        whole->kind == CRK_TERM_NAME ? &lowering->syntax->definitions.items[whole->index] : NULL;
    const bool declared = named != NULL && named->role == CRK_ROLE_VECTOR;
    if (!declared && (node.uses & CRK_USES_VECTOR) == 0) {
        return CRK_FAIL_AT(lowering->source, term->word.text,
                           "'%.*s' is not a vector, so it has no elements", CRK_WORD(whole->word));
    }
    const crk_range all = {declared ? named->range.low : 0,
                           crk_size_of(&lowering->builder, operand)};
    const crk_range part = {term->index, (int32_t)term->value};
    CRK_TRY(crk_lower_check_range(lowering, term->word.text, part, all));
    *value = crk_make_slice(&lowering->builder, operand, part.low - all.low, part.count);
    return CRK_OK;
}

crk_status crk_lower_check_range(const crk_lowering *lowering, const char *place, crk_range part,
                                 crk_range all) {
    if (part.low >= all.low && part.low + part.count <= all.low + all.count) {
        return CRK_OK;
    }
    return CRK_FAIL_AT(lowering->source, place,
                       "there is no element %d; this vector has the elements [%d..%d]",
                       part.low < all.low ? part.low : part.low + part.count - 1, all.low,
                       all.low + all.count - 1);
}
