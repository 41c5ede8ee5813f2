#include "formats/safetensors/entries.h"

#include "model/names.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DIMENSIONS_SHOWN = 8, LIST_BYTES = 900 };

/* What does not fit is left out. */
static void append(crk_phrase *phrase, const char *text) {
    const size_t length = strlen(phrase->text);
    (void)snprintf(phrase->text + length, sizeof phrase->text - length, "%s", text);
}

crk_phrase crk_entry_show(const crk_entry *entry) {
    crk_phrase phrase;
    const crk_word name = crk_word_excerpt(crk_word_of(entry->name));
    (void)snprintf(phrase.text, sizeof phrase.text, "'%.*s%s' [", CRK_WORD(name),
                   entry->name[name.length] != '\0' ? "..." : "");
    for (size_t i = 0; i < entry->rank && i < DIMENSIONS_SHOWN; i++) {
        char dimension[32];
        (void)snprintf(dimension, sizeof dimension, "%s%" JSON_INTEGER_FORMAT, i > 0 ? ", " : "",
                       json_integer_value(json_array_get(entry->shape, i)));
        append(&phrase, dimension);
    }
    append(&phrase, entry->rank > DIMENSIONS_SHOWN ? ", ...]" : "]");
    return phrase;
}

crk_phrase crk_archive_show(const crk_archive *archive) {
    crk_phrase phrase = {""};
    size_t shown = 0;
    for (; shown < archive->entries.count && strlen(phrase.text) < LIST_BYTES; shown++) {
        append(&phrase, shown > 0 ? ", " : "");
        append(&phrase, crk_entry_show(&archive->entries.items[shown]).text);
    }
    char rest[48];
    (void)snprintf(rest, sizeof rest, " and %zu more", archive->entries.count - shown);
    append(&phrase, shown == 0 ? "no tensors" : (shown < archive->entries.count ? rest : ""));
    return phrase;
}

static bool is_list_of_sizes(const json_t *list) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *size = json_array_get(list, i);
        if (!json_is_integer(size) || json_integer_value(size) < 0) {
            return false;
        }
    }
    return json_is_array(list);
}

static crk_status add_entry(crk_archive *archive, const char *name, const json_t *fields) {
    const json_t *shape = json_object_get(fields, "shape");
    const json_t *offsets = json_object_get(fields, "data_offsets");
    const size_t rank = json_array_size(shape);
    const crk_entry entry = {
        .name = name,
        .dtype = json_string_value(json_object_get(fields, "dtype")),
        .shape = shape,
        .rank = rank,
        .rows = rank > 0 ? json_integer_value(json_array_get(shape, 0)) : 1,
        .columns = rank > 1 ? json_integer_value(json_array_get(shape, 1)) : 1,
        .begin = json_integer_value(json_array_get(offsets, 0)),
        .end = json_integer_value(json_array_get(offsets, 1)),
        .tensor = -1,
    };
    if (entry.dtype == NULL || !is_list_of_sizes(shape) || !is_list_of_sizes(offsets) ||
        json_array_size(offsets) != 2 || entry.begin > entry.end) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the header is damaged: '%.*s' needs a dtype, a shape of whole numbers "
                        "and two ascending data_offsets",
                        archive->path.bytes, CRK_WORD(crk_word_excerpt(crk_word_of(name))));
    }
    return CRK_PUSH(archive->entries, entry);
}

/* The bytes of an element, or 0 for a type that is never read. */
static int64_t element_bytes(const char *dtype) {
    if (strcmp(dtype, "F16") == 0 || strcmp(dtype, "BF16") == 0) {
        return 2;
    }
    return strcmp(dtype, "F64") == 0 ? 8 : (strcmp(dtype, "F32") == 0 ? 4 : 0);
}

static crk_status check_size(const crk_archive *archive, const crk_entry *entry) {
    int64_t needed = element_bytes(entry->dtype);
    for (size_t i = 0; i < entry->rank; i++) {
        if (__builtin_mul_overflow(needed, json_integer_value(json_array_get(entry->shape, i)),
                                   &needed)) {
            needed = INT64_MAX;
        }
    }
    if (element_bytes(entry->dtype) == 0 || needed == entry->end - entry->begin) {
        return CRK_OK;
    }
    return CRK_FAIL(CRK_ERROR_INPUT,
                    "%s: the header is damaged: %s of type %s needs %s%" PRId64
                    " bytes, but is given %" PRId64,
                    archive->path.bytes, crk_entry_show(entry).text, entry->dtype,
                    needed == INT64_MAX ? "over " : "", needed, entry->end - entry->begin);
}

/* The format allows neither overlaps nor gaps. The entries are in the order of their data. */
static crk_status check_tiling(const crk_archive *archive) {
    const char *path = archive->path.bytes;
    int64_t covered = 0;
    for (size_t i = 0; i < archive->entries.count; i++) {
        const crk_entry *entry = &archive->entries.items[i];
        CRK_TRY(check_size(archive, entry));
        if (entry->begin != covered) {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "%s: the header is damaged: %s starts at byte %" PRId64
                            " of the data, but what comes before it ends at %" PRId64,
                            path, crk_entry_show(entry).text, entry->begin, covered);
        }
        if (entry->end > archive->data_bytes) {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "%s: the file is truncated: %s ends at byte %" PRId64
                            " of the data, of which there are %" PRId64,
                            path, crk_entry_show(entry).text, entry->end, archive->data_bytes);
        }
        covered = entry->end;
    }
    if (covered != archive->data_bytes) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the header is damaged: it accounts for %" PRId64 " of the %" PRId64
                        " bytes of data",
                        path, covered, archive->data_bytes);
    }
    return CRK_OK;
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const crk_entry *)a)->name, ((const crk_entry *)b)->name);
}

static int by_offsets(const void *left, const void *right) {
    const crk_entry *a = left;
    const crk_entry *b = right;
    if (a->begin != b->begin) {
        return a->begin < b->begin ? -1 : 1;
    }
    return a->end == b->end ? by_name(a, b) : (a->end < b->end ? -1 : 1);
}

static void sort(const crk_archive *archive, int (*order)(const void *, const void *)) {
    if (archive->entries.count > 0) {
        qsort(archive->entries.items, archive->entries.count, sizeof(crk_entry), order);
    }
}

crk_status crk_archive_list(crk_archive *archive) {
    json_t *header = archive->header;
    for (void *at = json_object_iter(header); at != NULL; at = json_object_iter_next(header, at)) {
        if (strcmp(json_object_iter_key(at), "__metadata__") != 0) {
            CRK_TRY(add_entry(archive, json_object_iter_key(at), json_object_iter_value(at)));
        }
    }
    sort(archive, by_offsets);
    const crk_status status = check_tiling(archive);
    sort(archive, by_name);
    if (status != CRK_OK) {
        crk_error_set("%s; the header lists %s", crk_error_message(),
                      crk_archive_show(archive).text);
    }
    return status;
}

crk_entry *crk_archive_find(const crk_archive *archive, const char *name) {
    const crk_entry key = {.name = name};
    return archive->entries.count == 0
               ? NULL
               : bsearch(&key, archive->entries.items, archive->entries.count, sizeof key, by_name);
}
