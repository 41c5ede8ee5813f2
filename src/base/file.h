/* Reading files, whole or in pieces. */
#ifndef CRK_BASE_FILE_H
#define CRK_BASE_FILE_H

#include <sys/stat.h>

#include "base/text.h"

/* Reads a file or pipe into the empty `bytes`, refusing one of more than `limit` bytes. The caller
 * frees `bytes` whatever the status. */
crk_status crk_file_read(const char *path, size_t limit, crk_text *bytes);

/* A file or pipe that is read once, from its start. */
typedef struct crk_stream {
    const char *label;
    int descriptor;    /* or -1 */
    struct stat about; /* when it was opened */
    size_t limit;
    size_t total;   /* bytes read */
    crk_text bytes; /* read, and not yet dropped by the stream's user */
    bool ended;
} crk_stream;

/* Opens the borrowed `path` and reads a first block. The caller closes the stream whatever the
 * status. */
crk_status crk_stream_open(crk_stream *stream, const char *path, size_t limit);

/* Appends a block to `bytes`. Only the last is short. */
crk_status crk_stream_more(crk_stream *stream);

/* Fails if a regular file was written to since it was opened. */
crk_status crk_stream_check_unchanged(const crk_stream *stream);

void crk_stream_close(crk_stream *stream);

/* Removes the first `count` bytes. */
void crk_bytes_drop(crk_text *bytes, size_t count);

/* Sets the message "PATH: cannot ACTION: cause" for the errno value `error`. */
void crk_file_error(const char *path, const char *action, int error);

#define CRK_FAIL_FILE(path, action, error) (crk_file_error(path, action, error), CRK_ERROR_FILE)

#endif
