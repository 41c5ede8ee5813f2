/* Weights in safetensors files. */
#include "formats/safetensors/safetensors.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "support.h"

static void read_tensor(const crk_archive *archive, crk_entry *entry) {
    REQUIRE(crk_archive_find(archive, entry->name) == entry);
    REQUIRE(crk_entry_show(entry).text[0] != '\0');
    int64_t count = 0;
    /* The size of a tensor of an unknown type is not checked against the file. */
    if (entry->rank > 2 || __builtin_mul_overflow(entry->rows, entry->columns, &count) ||
        count > 1 << 20) {
        return;
    }
    crk_model_builder *builder = NULL;
    REQUIRE(crk_build_start(NULL, &builder) == CRK_OK);
    const bool read = accepted(crk_archive_read(archive, entry, builder));
    for (int64_t i = 0; read && i < count; i++) {
        REQUIRE(isfinite(builder->model->tensors[entry->tensor].values[i]));
    }
    crk_build_free(builder);
}

/* Few mutations leave a header's length right. So an input that begins with a brace is a header up
 * to its first line end, and then the data. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    crk_text file = {0};
    if (size > 0 && data[0] == '{') {
        const uint8_t *end = memchr(data, '\n', size);
        const uint64_t length = htole64(end != NULL ? (size_t)(end + 1 - data) : size);
        crk_text_append(&file, &length, sizeof length);
    }
    crk_text_append(&file, data, size);
    crk_archive archive = {0};
    crk_text_add(&archive.path, file_with(file.bytes, file.length));
    if (accepted(crk_archive_open(&archive))) {
        REQUIRE(crk_archive_show(&archive).text[0] != '\0');
        for (size_t i = 0; i < archive.entries.count; i++) {
            read_tensor(&archive, &archive.entries.items[i]);
        }
    }
    crk_archive_close(&archive);
    crk_text_free(&file);
    return 0;
}
