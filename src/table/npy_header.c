/* The header of a .npy file: the magic string, a version, a length and a Python dictionary. */
#include "table/npy_header.h"

#include <stdlib.h>
#include <string.h>

#include "base/ascii.h"
#include "base/error.h"

enum { MAGIC_BYTES = sizeof CRK_NPY_MAGIC - 1, HEADER_LIMIT = 1 << 20, ALIGNMENT = 64 };

typedef struct scanner {
    const char *at;
    const char *end;
} scanner;

static crk_status damaged(const char *expected) {
    return CRK_FAIL(CRK_ERROR_INPUT,
                    "the .npy header is damaged (expected %s); save the array again", expected);
}

/* Skips blanks, and then `word` if it is next. */
static bool accept(scanner *in, const char *word) {
    while (in->at < in->end && (*in->at == ' ' || *in->at == '\n')) {
        in->at++;
    }
    const size_t length = strlen(word);
    if ((size_t)(in->end - in->at) < length || memcmp(in->at, word, length) != 0) {
        return false;
    }
    in->at += length;
    return true;
}

static bool accept_string(scanner *in, crk_slice *string) {
    (void)accept(in, "u"); /* Python 2 */
    if (!accept(in, "'") && !accept(in, "\"")) {
        return false;
    }
    const char *close = memchr(in->at, in->at[-1], (size_t)(in->end - in->at));
    if (close == NULL) {
        return false;
    }
    *string = (crk_slice){in->at, (size_t)(close - in->at)};
    in->at = close + 1;
    return memchr(string->start, 0, string->length) == NULL;
}

static bool accept_count(scanner *in, size_t *count) {
    (void)accept(in, "");
    const char *start = in->at;
    for (*count = 0; in->at < in->end && crk_is_digit(*in->at); in->at++) {
        if (*count >= SIZE_MAX / 10) {
            return false;
        }
        *count = *count * 10 + (size_t)(*in->at - '0');
    }
    return in->at > start;
}

static bool equals(crk_slice slice, const char *text) {
    return slice.length == strlen(text) && memcmp(slice.start, text, slice.length) == 0;
}

/* `type` is a byte order, a kind and a size, such as "<f8". A date also has a unit: "<M8[s]". */
static crk_status add_field(crk_npy_header *header, crk_slice name, crk_slice type) {
    crk_field place = {.offset = header->element_size};
    bool known = type.length >= 3 && strchr("<>|", type.start[0]) != NULL &&
                 strchr("fiubcmMSUV", type.start[1]) != NULL;
    if (known) {
        scanner size = {type.start + 2, type.start + type.length};
        place.big_endian = type.start[0] == '>';
        place.kind = type.start[1];
        known = accept_count(&size, &place.size) && place.size <= CRK_MAX_LINE_BYTES &&
                (size.at == size.end || (strchr("mM", place.kind) != NULL && *size.at == '['));
    }
    if (!known) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the type '%s' cannot be read; convert numbers with astype(float), and "
                        "ids with astype('U100')",
                        crk_slice_show(type).text);
    }
    place.size *= place.kind == 'U' ? sizeof(uint32_t) : 1;
    header->element_size += place.size;
    if (place.kind != 'V' || !header->structured || name.length > 0) { /* not padding */
        header->fields[header->field_count++] = (crk_npy_field){name, type, place};
    }
    return CRK_OK;
}

static crk_status parse_type(scanner *in, crk_npy_header *header) {
    crk_slice name = {"", 0};
    crk_slice type;
    header->structured = accept(in, "[");
    if (!header->structured) {
        return accept_string(in, &type) ? add_field(header, name, type) : damaged("a type");
    }
    while (!accept(in, "]")) {
        if (!accept(in, "(") || !accept_string(in, &name) || !accept(in, ",")) {
            return damaged("a field's name");
        }
        if (!accept_string(in, &type) || !accept(in, ")")) {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "the field '%s' is not a single number; give each column its own field",
                            crk_slice_show(name).text);
        }
        CRK_TRY(add_field(header, name, type));
        (void)accept(in, ",");
    }
    return header->field_count > 0 ? CRK_OK : damaged("a field");
}

static crk_status parse_order(scanner *in, crk_npy_header *header) {
    header->fortran_order = accept(in, "True");
    return header->fortran_order || accept(in, "False") ? CRK_OK : damaged("True or False");
}

static crk_status parse_shape(scanner *in, crk_npy_header *header) {
    if (!accept(in, "(")) {
        return damaged("a shape");
    }
    for (; !accept(in, ")"); header->dimensions++) {
        size_t extent = 0;
        if (!accept_count(in, &extent)) {
            return damaged("a size in the shape");
        }
        if (header->dimensions < 2) {
            header->shape[header->dimensions] = extent;
        }
        (void)accept(in, "L"); /* Python 2 */
        (void)accept(in, ",");
    }
    return CRK_OK;
}

static crk_status parse_dictionary(scanner *in, crk_npy_header *header) {
    static const struct {
        const char *key;
        crk_status (*parse)(scanner *, crk_npy_header *);
    } entries[] = {{"descr", parse_type}, {"fortran_order", parse_order}, {"shape", parse_shape}};
    enum { ENTRIES = sizeof entries / sizeof *entries };
    bool seen[ENTRIES] = {false};
    if (!accept(in, "{")) {
        return damaged("'{'");
    }
    for (size_t count = 0; count < ENTRIES; count++) {
        crk_slice key;
        size_t i = accept_string(in, &key) && accept(in, ":") ? 0 : ENTRIES;
        while (i < ENTRIES && (seen[i] || !equals(key, entries[i].key))) {
            i++;
        }
        if (i == ENTRIES) {
            return damaged("descr, fortran_order and shape, once each");
        }
        seen[i] = true;
        CRK_TRY(entries[i].parse(in, header));
        (void)accept(in, ",");
    }
    return accept(in, "}") && accept(in, "") && in->at == in->end ? CRK_OK : damaged("its end");
}

/* Gives where the dictionary starts, and sets the header's length. */
static crk_status read_preamble(const crk_text *file, crk_npy_header *header, size_t *start) {
    const unsigned char *version = (const unsigned char *)file->bytes + MAGIC_BYTES;
    if (file->length < MAGIC_BYTES + 6) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the file is cut off in its .npy header");
    }
    if (version[0] < 1 || version[0] > 3 || version[1] != 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, ".npy version %d.%d is not one of 1.0, 2.0 and 3.0",
                        version[0], version[1]);
    }
    const crk_field length = {.size = version[0] == 1 ? 2 : 4, .kind = 'u'};
    *start = MAGIC_BYTES + 2 + length.size;
    header->length = *start + crk_field_bits(&length, version + 2);
    if (header->length - *start > HEADER_LIMIT) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the .npy header is larger than the limit of 1 MiB");
    }
    return CRK_OK;
}

static crk_status parse_header(const crk_text *file, size_t start, crk_npy_header *header) {
    if (file->length < header->length) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the file is cut off in its .npy header");
    }
    /* No field is written in fewer than 8 characters. */
    header->fields = calloc(header->length / 8, sizeof *header->fields);
    if (header->fields == NULL) {
        return CRK_FAIL_MEMORY();
    }
    scanner in = {file->bytes + start, file->bytes + header->length};
    return parse_dictionary(&in, header);
}

crk_status crk_npy_read_header(crk_stream *stream, crk_npy_header *header) {
    *header = (crk_npy_header){.shape = {1, 1}};
    size_t start = 0;
    crk_status status = read_preamble(&stream->bytes, header, &start);
    while (status == CRK_OK && stream->bytes.length < header->length && !stream->ended) {
        CRK_TRY(crk_stream_more(stream));
    }
    if (status == CRK_OK) {
        status = parse_header(&stream->bytes, start, header);
    }
    return status == CRK_OK ? CRK_OK
                            : CRK_FAIL(status, "%s: %s", stream->label, crk_error_message());
}

void crk_npy_add_header(crk_text *text, size_t size, const size_t shape[3]) {
    /* Three extents of 20 digits would not fit, but neither would their product in a file. */
    enum { TOTAL = 2 * ALIGNMENT, LENGTH = TOTAL - MAGIC_BYTES - 4 };
    static const char version_and_length[] = {1, 0, LENGTH, 0};
    const size_t end = text->length + TOTAL;
    crk_text_add(text, CRK_NPY_MAGIC);
    crk_text_append(text, version_and_length, sizeof version_and_length);
    crk_text_format(text, "{'descr': '%cf%zu', 'fortran_order': False, 'shape': (%zu, %zu, %zu), }",
                    CRK_HOST_IS_BIG_ENDIAN ? '>' : '<', size, shape[0], shape[1], shape[2]);
    crk_text_format(text, "%*s\n", (int)(end - text->length - 1), "");
}
