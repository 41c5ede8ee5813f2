/* Tables in .npy files. */
#include <string.h>

#include "base/text.h"
#include "support.h"

/* Few mutations leave a header's length right. So an input without the magic string is a header up
 * to its first line end, and then the data. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    crk_text file = {0};
    if (size < 6 || memcmp(data, "\x93NUMPY", 6) != 0) {
        const uint8_t *end = memchr(data, '\n', size);
        const size_t length = end != NULL ? (size_t)(end + 1 - data) : size;
        crk_text_append(&file, "\x93NUMPY\1\0", 8);
        crk_text_append(&file, (uint8_t[]){(uint8_t)length, (uint8_t)(length >> 8)}, 2);
    }
    crk_text_append(&file, data, size);
    read_in_every_way(file_with(file.bytes, file.length));
    crk_text_free(&file);
    return 0;
}
