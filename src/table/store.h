/* Bytes that are written once and then read in any order, in bounded memory. A few stay in memory.
 * More go to a temporary file without a name, or stay in the user's file. */
#ifndef CRK_TABLE_STORE_H
#define CRK_TABLE_STORE_H

#include "base/file.h"

enum { CRK_STORE_MEMORY_BYTES = 8 << 20 };

/* Starts as {0}. */
typedef struct crk_store {
    size_t length;
    crk_text memory;             /* what is not in the file */
    struct crk_store_file *file; /* NULL while all is in memory */
} crk_store;

crk_status crk_store_append(crk_store *store, const void *bytes, size_t length);

/* Ends the appending. */
crk_status crk_store_finish(crk_store *store);

/* Fills an empty store with all of a stream from which nothing was dropped, and finishes it. A
 * large regular file is not copied: its pages get checksums, and reading one that has changed
 * since is an error. */
crk_status crk_store_adopt(crk_store *store, crk_stream *stream);

/* Copies `count` items of `size` bytes, `stride` bytes apart from `offset` on, out of a finished
 * store. They must lie within its length. Thread-safe. */
crk_status crk_store_gather(const crk_store *store, size_t offset, size_t size, size_t stride,
                            size_t count, void *out);

static inline crk_status crk_store_read(const crk_store *store, size_t offset, size_t size,
                                        void *out) {
    return crk_store_gather(store, offset, size, 0, 1, out);
}

void crk_store_free(crk_store *store);

#endif
