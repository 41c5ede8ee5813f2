#include "formats/safetensors/safetensors.h"

#include "base/file.h"
#include "base/format.h"
#include "base/number.h"
#include "builder/operations.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LENGTH_BYTES = 8, BLOCK_BYTES = 16384, MOST_HEADER_BYTES = 8 << 20 };

static const char HOW_TO_WRITE[] =
    "write one with safetensors.torch.save_file(model.state_dict(), \"weights.safetensors\")";

static crk_status read_at(const crk_archive *archive, int64_t offset, size_t count, void *bytes) {
    for (size_t done = 0; done < count;) {
        const ssize_t got =
            pread(archive->descriptor, (char *)bytes + done, count - done, offset + (int64_t)done);
        if (got < 0 && errno != EINTR) {
            return CRK_FAIL_FILE(archive->path.bytes, "read", errno);
        }
        if (got == 0) {
            return CRK_FAIL(CRK_ERROR_FILE, "%s: the file shrank while it was read",
                            archive->path.bytes);
        }
        done += got > 0 ? (size_t)got : 0;
    }
    return CRK_OK;
}

static uint64_t little_endian(const unsigned char *bytes, size_t count) {
    uint64_t value = 0;
    while (count-- > 0) {
        value = value << 8 | bytes[count];
    }
    return value;
}

static crk_status fail_pickle(const char *path) {
    /* A JSON string is also a Python one. */
    json_t *name = json_string(path);
    char *quoted = name != NULL ? json_dumps(name, JSON_ENCODE_ANY) : NULL;
    crk_error_set("%s: this is a pickled checkpoint, which can run code when it is read; convert "
                  "it in Python: import torch, safetensors.torch as s; s.save_file({k: "
                  "v.contiguous().clone() for k, v in torch.load(%s, map_location=\"cpu\", "
                  "weights_only=True).items()}, \"converted.safetensors\")",
                  path, quoted != NULL ? quoted : "FILE");
    free(quoted);
    json_decref(name);
    return CRK_ERROR_INPUT;
}

static crk_status fail_format(const crk_format *found, const char *path) {
    if (found->kind == CRK_FORMAT_PICKLE) {
        return fail_pickle(path);
    }
    crk_format advice = *found;
    if (found->kind == CRK_FORMAT_NPZ) {
        advice.remedy =
            "convert it with: python3 -c 'import sys, numpy as np, safetensors.numpy as s; "
            "s.save_file({k: v.copy() for k, v in np.load(sys.argv[1]).items()}, "
            "\"converted.safetensors\")' FILE";
    } else if (found->kind == CRK_FORMAT_DATA) {
        advice.remedy = HOW_TO_WRITE;
    }
    return crk_format_refuse(&advice, path, "not a safetensors file");
}

/* A header's length can begin like a pickle, so the other formats are tried only without a '{'. */
static crk_status check_format(const char *path, const crk_text *start) {
    if (start->length > LENGTH_BYTES && start->bytes[LENGTH_BYTES] == '{') {
        return CRK_OK;
    }
    const crk_format *found = crk_format_find(path, start);
    if (found != NULL) {
        return fail_format(found, path);
    }
    if (start->length <= LENGTH_BYTES) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the file is truncated: it has %zu bytes and no header", path,
                        start->length);
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "%s: this is not a safetensors file; %s", path, HOW_TO_WRITE);
}

static crk_status parse_header(crk_archive *archive, size_t length) {
    char *text = malloc(length + 1);
    if (text == NULL) {
        return CRK_FAIL_MEMORY();
    }
    json_error_t error = {0};
    const crk_status status = read_at(archive, LENGTH_BYTES, length, text);
    if (status == CRK_OK) {
        archive->header = json_loadb(text, length, JSON_REJECT_DUPLICATES, &error);
    }
    free(text);
    if (status == CRK_OK && archive->header == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the header, said to have %zu bytes, is damaged at byte %d: %.*s",
                        archive->path.bytes, length, error.position,
                        CRK_WORD(crk_word_excerpt(crk_word_of(error.text))));
    }
    return status;
}

static crk_status read_header(crk_archive *archive, int64_t size) {
    const char *path = archive->path.bytes;
    unsigned char start[CRK_FORMAT_SAMPLE_BYTES + 1] = {0};
    const crk_text sample = {.bytes = (char *)start,
                             .length = size < CRK_FORMAT_SAMPLE_BYTES ? (size_t)size
                                                                      : CRK_FORMAT_SAMPLE_BYTES};
    CRK_TRY(read_at(archive, 0, sample.length, start));
    CRK_TRY(check_format(path, &sample));
    const uint64_t length = little_endian(start, LENGTH_BYTES);
    if (length > (uint64_t)(size - LENGTH_BYTES)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s: the header is said to have %" PRIu64 " bytes, but only %" PRId64
                        " follow; the file is truncated or damaged",
                        path, length, size - LENGTH_BYTES);
    }
    if (length > MOST_HEADER_BYTES) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: the header has %" PRIu64 " bytes; the limit is %d",
                        path, length, MOST_HEADER_BYTES);
    }
    archive->data_start = LENGTH_BYTES + (int64_t)length;
    archive->data_bytes = size - archive->data_start;
    CRK_TRY(parse_header(archive, length));
    return crk_archive_list(archive);
}

crk_status crk_archive_open(crk_archive *archive) {
    CRK_TRY(crk_text_status(&archive->path));
    const char *path = archive->path.bytes;
    /* Without O_NONBLOCK, opening a pipe would wait for its writer. */
    archive->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    archive->open = archive->descriptor >= 0;
    struct stat about;
    if (!archive->open || fstat(archive->descriptor, &about) != 0) {
        return CRK_FAIL_FILE(path, "read", errno);
    }
    if (!S_ISREG(about.st_mode)) {
        return CRK_FAIL(CRK_ERROR_FILE, "%s: cannot read: not a regular file", path);
    }
    return read_header(archive, about.st_size);
}

void crk_archive_close(crk_archive *archive) {
    if (archive->open) {
        (void)close(archive->descriptor);
    }
    json_decref(archive->header);
    free(archive->entries.items);
    crk_text_free(&archive->path);
    *archive = (crk_archive){0};
}

/* An IEEE format: a sign bit, the exponent, the fraction. */
typedef struct format {
    const char *dtype;
    int exponent_bits;
    int fraction_bits;
} format;

static double decode(const format *type, uint64_t bits) {
    const uint64_t unit = UINT64_C(1) << type->fraction_bits;
    const int highest = (1 << type->exponent_bits) - 1;
    const int exponent = (int)(bits >> type->fraction_bits) & highest;
    const uint64_t fraction = bits & (unit - 1);
    double size = fraction == 0 ? INFINITY : NAN;
    if (exponent < highest) {
        const int power = (exponent == 0 ? 1 : exponent) - highest / 2 - type->fraction_bits;
        size = ldexp((double)(exponent == 0 ? fraction : unit + fraction), power);
    }
    return bits >> (type->exponent_bits + type->fraction_bits) != 0 ? -size : size;
}

static crk_status read_values(const crk_archive *archive, const crk_entry *entry,
                              const format *type, double *values) {
    const size_t size = (size_t)(1 + type->exponent_bits + type->fraction_bits) / 8;
    size_t count = 0;
    for (int64_t at = entry->begin; at < entry->end; at += BLOCK_BYTES) {
        unsigned char block[BLOCK_BYTES] = {0};
        const size_t length =
            (size_t)(entry->end - at < BLOCK_BYTES ? entry->end - at : BLOCK_BYTES);
        CRK_TRY(read_at(archive, archive->data_start + at, length, block));
        for (size_t i = 0; i < length; i += size, count++) {
            values[count] = decode(type, little_endian(block + i, size));
            if (!isfinite(values[count])) {
                return CRK_FAIL(CRK_ERROR_INPUT,
                                "%s: element %zu of %s is %s, but weights must be finite",
                                archive->path.bytes, count, crk_entry_show(entry).text,
                                crk_number_show(values[count]).text);
            }
        }
    }
    return CRK_OK;
}

crk_status crk_archive_read(const crk_archive *archive, crk_entry *entry,
                            crk_model_builder *builder) {
    static const format formats[] = {
        {"F64", 11, 52}, {"F32", 8, 23}, {"F16", 5, 10}, {"BF16", 8, 7}};
    if (entry->tensor != CRK_ABSENT) {
        return CRK_OK;
    }
    CRK_TRY(crk_add_tensor(builder, entry->name, crk_entry_show(entry).text, (int32_t)entry->rank,
                           entry->rows, entry->columns, &entry->tensor));
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (strcmp(entry->dtype, formats[i].dtype) == 0) {
            return read_values(archive, entry, &formats[i],
                               builder->model->tensors[entry->tensor].values);
        }
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "%s: %s has the type %.*s; save it as F64, F32, F16 or BF16",
                    archive->path.bytes, crk_entry_show(entry).text,
                    CRK_WORD(crk_word_excerpt(crk_word_of(entry->dtype))));
}
