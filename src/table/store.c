#include "table/store.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/error.h"
#include "base/least.h"

/* The file is read through a cache, not mapped: a mapped file that is cut short raises SIGBUS, and
 * its pages count towards a job's memory. */
enum { PAGE_BYTES = 16384, SLOTS = CRK_STORE_MEMORY_BYTES / PAGE_BYTES };

typedef struct crk_store_file {
    int descriptor;
    crk_text label;          /* the user's path, or the folder of a temporary file */
    XXH64_hash_t *checksums; /* [pages], of a user's file only */
    pthread_mutex_t lock;    /* of the next two */
    size_t held[SLOTS];      /* 1 + the page in each slot, or 0 */
    char *slots;             /* [SLOTS][PAGE_BYTES] */
} store_file;

static crk_status add_file(crk_store *store, const char *label) {
    store->file = malloc(sizeof *store->file);
    if (store->file == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *store->file = (store_file){.descriptor = -1, .lock = PTHREAD_MUTEX_INITIALIZER};
    crk_text_add(&store->file->label, label);
    return crk_text_status(&store->file->label);
}

static crk_status fail_temporary(const store_file *file, int error) {
    crk_file_error(file->label.bytes, "keep a large table in this folder", error);
    return CRK_FAIL(CRK_ERROR_FILE, "%s; set TMPDIR to another", crk_error_message());
}

/* /tmp is often in memory, and /var/tmp on a disk. */
static crk_status create_temporary(crk_store *store) {
    const char *folder = getenv("TMPDIR");
    if (folder == NULL || folder[0] == '\0') {
        folder = access("/var/tmp", W_OK | X_OK) == 0 ? "/var/tmp" : "/tmp";
    }
    CRK_TRY(add_file(store, folder));
    crk_text path = {0};
    crk_text_format(&path, "%s/contrakt-XXXXXX", folder);
    CRK_TRY(crk_text_status(&path));
    store->file->descriptor = mkostemp(path.bytes, O_CLOEXEC);
    const int error = errno;
    if (store->file->descriptor >= 0) {
        (void)unlink(path.bytes);
    }
    crk_text_free(&path);
    return store->file->descriptor >= 0 ? CRK_OK : fail_temporary(store->file, error);
}

static crk_status spill(crk_store *store) {
    if (store->file == NULL) {
        CRK_TRY(create_temporary(store));
    }
    crk_text *memory = &store->memory;
    for (size_t done = 0; done < memory->length;) {
        const ssize_t count =
            write(store->file->descriptor, memory->bytes + done, memory->length - done);
        if (count < 0 && errno != EINTR) {
            return fail_temporary(store->file, errno);
        }
        done += count > 0 ? (size_t)count : 0;
    }
    memory->length = 0;
    return CRK_OK;
}

crk_status crk_store_append(crk_store *store, const void *bytes, size_t length) {
    if (store->memory.length + length > CRK_STORE_MEMORY_BYTES) {
        CRK_TRY(spill(store));
    }
    crk_text_append(&store->memory, bytes, length);
    store->length += length;
    return crk_text_status(&store->memory);
}

crk_status crk_store_finish(crk_store *store) {
    if (store->file == NULL) {
        return CRK_OK;
    }
    CRK_TRY(spill(store));
    crk_text_free(&store->memory);
    store->file->slots = malloc((size_t)SLOTS * PAGE_BYTES);
    return store->file->slots != NULL ? CRK_OK : CRK_FAIL_MEMORY();
}

static crk_status fail_changed(const store_file *file) {
    return CRK_FAIL(CRK_ERROR_FILE,
                    "%s: the file changed after it was checked; leave it as it is during a run",
                    file->label.bytes);
}

static size_t page_length(const crk_store *store, size_t page) {
    return crk_least(PAGE_BYTES, store->length - page * PAGE_BYTES);
}

static crk_status read_page(const crk_store *store, size_t page, char *out) {
    const size_t length = page_length(store, page);
    for (size_t done = 0; done < length;) {
        const ssize_t count = pread(store->file->descriptor, out + done, length - done,
                                    (off_t)(page * PAGE_BYTES + done));
        if (count == 0) {
            return fail_changed(store->file);
        }
        if (count < 0 && errno != EINTR) {
            return CRK_FAIL_FILE(store->file->label.bytes, "read", errno);
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return CRK_OK;
}

static crk_status borrow(crk_store *store, const crk_stream *stream) {
    CRK_TRY(add_file(store, stream->label));
    store_file *file = store->file;
    file->descriptor = fcntl(stream->descriptor, F_DUPFD_CLOEXEC, 0);
    if (file->descriptor < 0) {
        return CRK_FAIL_FILE(stream->label, "read", errno);
    }
    store->length = (size_t)stream->about.st_size;
    const size_t pages = (store->length + PAGE_BYTES - 1) / PAGE_BYTES;
    file->checksums = malloc(pages * sizeof *file->checksums);
    if (file->checksums == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t page = 0; page < pages; page++) {
        char bytes[PAGE_BYTES];
        CRK_TRY(read_page(store, page, bytes));
        file->checksums[page] = XXH3_64bits(bytes, page_length(store, page));
    }
    return crk_store_finish(store);
}

crk_status crk_store_adopt(crk_store *store, crk_stream *stream) {
    if (S_ISREG(stream->about.st_mode) && stream->about.st_size > CRK_STORE_MEMORY_BYTES) {
        return borrow(store, stream);
    }
    while (stream->bytes.length > 0) {
        CRK_TRY(crk_store_append(store, stream->bytes.bytes, stream->bytes.length));
        crk_bytes_drop(&stream->bytes, stream->bytes.length);
        CRK_TRY(crk_stream_more(stream));
    }
    return crk_store_finish(store);
}

/* Neighbouring pages get different slots, and so do those a power of two apart, as the columns of
 * an array in Fortran order can be. */
static crk_status find_page(const crk_store *store, size_t page, const char **bytes) {
    enum { SCATTER = 197 };
    store_file *file = store->file;
    const size_t slot = (page + page / SLOTS * SCATTER) % SLOTS;
    char *place = file->slots + slot * PAGE_BYTES;
    if (file->held[slot] != page + 1) {
        file->held[slot] = 0;
        CRK_TRY(read_page(store, page, place));
        if (file->checksums != NULL &&
            file->checksums[page] != XXH3_64bits(place, page_length(store, page))) {
            return fail_changed(file);
        }
        file->held[slot] = page + 1;
    }
    *bytes = place;
    return CRK_OK;
}

static crk_status copy_from_pages(const crk_store *store, size_t offset, size_t size, char *out) {
    while (size > 0) {
        const char *page = NULL;
        CRK_TRY(find_page(store, offset / PAGE_BYTES, &page));
        const size_t piece = crk_least(size, PAGE_BYTES - offset % PAGE_BYTES);
        out = mempcpy(out, page + offset % PAGE_BYTES, piece);
        offset += piece;
        size -= piece;
    }
    return CRK_OK;
}

crk_status crk_store_gather(const crk_store *store, size_t offset, size_t size, size_t stride,
                            size_t count, void *out) {
    if (stride == size) {
        size *= count;
        count = 1;
    }
    if (store->file == NULL) {
        for (size_t i = 0; i < count && size > 0; i++) {
            memcpy((char *)out + i * size, store->memory.bytes + offset + i * stride, size);
        }
        return CRK_OK;
    }
    crk_status status = CRK_OK;
    (void)pthread_mutex_lock(&store->file->lock);
    for (size_t i = 0; i < count && status == CRK_OK; i++) {
        status = copy_from_pages(store, offset + i * stride, size, (char *)out + i * size);
    }
    (void)pthread_mutex_unlock(&store->file->lock);
    return status;
}

void crk_store_free(crk_store *store) {
    store_file *file = store->file;
    if (file != NULL) {
        if (file->descriptor >= 0) {
            (void)close(file->descriptor);
        }
        (void)pthread_mutex_destroy(&file->lock);
        crk_text_free(&file->label);
        free(file->checksums);
        free(file->slots);
        free(file);
    }
    crk_text_free(&store->memory);
    *store = (crk_store){0};
}
