#include "formats/xpp/layer.h"

#include "graph/vector.h"

#include <stdio.h>

crk_status crk_lower_open(crk_lowering *lowering) {
    const crk_word file = lowering->syntax->tensors;
    if (file.text == NULL) {
        return CRK_OK;
    }
    CRK_TRY(crk_lower_path(lowering, file, &lowering->archive.path));
    return crk_source_locate(lowering->source, file.text, crk_archive_open(&lowering->archive));
}

static crk_status load(crk_lowering *lowering, const char *place, crk_entry *entry) {
    return crk_source_locate(lowering->source, place,
                             crk_archive_read(&lowering->archive, entry, lowering->builder));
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
    *value = crk_make_tensor(lowering->nodes, lowering->model->tensors, entry->tensor);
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
    *value = crk_make_add(lowering->nodes, *value, offset);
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
    const int32_t inputs = crk_size_of(lowering->nodes, operand);
    if (entry->rank != 2 || entry->columns != inputs) {
        char needed[128];
        (void)snprintf(
            needed, sizeof needed, "an argument of width %d needs [outputs, %d]%s", inputs, inputs,
            entry->rank == 2 && entry->rows == inputs ? ", so it may be transposed" : "");
        return fail_shape(lowering, name.text, entry, needed);
    }
    CRK_TRY(load(lowering, name.text, entry));
    *value = crk_make_linear(lowering->nodes, lowering->model->tensors, entry->tensor, operand);
    return term->kind == CRK_TERM_LINEAR ? add_bias(lowering, name, entry->rows, value) : CRK_OK;
}

crk_status crk_lower_slice(crk_lowering *lowering, const crk_term *term, crk_expr operand,
                           crk_expr *value) {
    const crk_term *whole = term - 1;
    const crk_node node = crk_node_of(lowering->nodes, operand);
    const crk_definition *named =
        whole->kind == CRK_TERM_NAME ? &lowering->syntax->definitions.items[whole->index] : NULL;
    const bool declared = named != NULL && named->role == CRK_ROLE_VECTOR;
    if (!declared && (node.uses & CRK_USES_VECTOR) == 0) {
        return CRK_FAIL_AT(lowering->source, term->word.text,
                           "'%.*s' is not a vector, so it has no elements", CRK_WORD(whole->word));
    }
    const crk_range all = {declared ? named->range.low : 0, crk_size_of(lowering->nodes, operand)};
    const crk_range part = {term->index, (int32_t)term->value};
    CRK_TRY(crk_lower_check_range(lowering, term->word.text, part, all));
    *value = crk_make_slice(lowering->nodes, operand, part.low - all.low, part.count);
    return CRK_OK;
}
