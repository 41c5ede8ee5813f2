#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"

enum { BLOCK_BYTES = 16384, MEBIBYTE = 1 << 20 };

void crk_file_error(const char *path, const char *action, int error) {
    /* Unlike strerror, this is thread-safe and never translated. */
    const char *cause = strerrordesc_np(error);
    crk_error_set("%s: cannot %s: %s", path, action, cause != NULL ? cause : "unknown error");
}

static crk_status too_large(const char *path, size_t limit) {
    const bool round = limit % MEBIBYTE == 0;
    return CRK_FAIL(CRK_ERROR_INPUT, "%s: the file is larger than the limit of %zu %s", path,
                    round ? limit / MEBIBYTE : limit, round ? "MiB" : "bytes");
}

crk_status crk_stream_open(crk_stream *stream, const char *path, size_t limit) {
    *stream = (crk_stream){.label = path, .descriptor = -1, .limit = limit};
    if (path == NULL || path[0] == '\0') {
        return CRK_FAIL(CRK_ERROR_INPUT, "the file name is empty");
    }
    stream->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (stream->descriptor < 0 && strcmp(path, "/dev/stdin") == 0) {
        /* A socket, or another user's pipe, cannot be opened by its name. */
        stream->descriptor = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    }
    if (stream->descriptor < 0 || fstat(stream->descriptor, &stream->about) != 0) {
        return CRK_FAIL_FILE(path, "read", errno);
    }
    if (S_ISREG(stream->about.st_mode) && (size_t)stream->about.st_size > limit) {
        return too_large(path, limit);
    }
    return crk_stream_more(stream);
}

crk_status crk_stream_more(crk_stream *stream) {
    for (size_t wanted = BLOCK_BYTES; wanted > 0 && !stream->ended;) {
        char block[BLOCK_BYTES];
        const ssize_t count = read(stream->descriptor, block, wanted);
        if (count < 0 && errno == EINTR) {
            continue;
        }
        if (count < 0) {
            return CRK_FAIL_FILE(stream->label, "read", errno);
        }
        if ((size_t)count > stream->limit - stream->total) {
            return too_large(stream->label, stream->limit);
        }
        crk_text_append(&stream->bytes, block, (size_t)count);
        stream->total += (size_t)count;
        stream->ended = count == 0;
        wanted -= (size_t)count;
    }
    return crk_text_status(&stream->bytes);
}

crk_status crk_stream_check_unchanged(const crk_stream *stream) {
    const struct stat *then = &stream->about;
    struct stat now;
    if (S_ISREG(then->st_mode) && fstat(stream->descriptor, &now) == 0 &&
        (now.st_size != then->st_size || now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
         now.st_mtim.tv_nsec != then->st_mtim.tv_nsec)) {
        return CRK_FAIL(CRK_ERROR_FILE,
                        "%s: the file changed while it was read; wait until it is complete",
                        stream->label);
    }
    return CRK_OK;
}

void crk_stream_close(crk_stream *stream) {
    if (stream->descriptor >= 0) {
        (void)close(stream->descriptor);
    }
    crk_text_free(&stream->bytes);
}

void crk_bytes_drop(crk_text *bytes, size_t count) {
    if (count > 0) {
        bytes->length -= count;
        memmove(bytes->bytes, bytes->bytes + count, bytes->length + 1);
    }
}

crk_status crk_file_read(const char *path, size_t limit, crk_text *bytes) {
    crk_stream stream;
    crk_status status = crk_stream_open(&stream, path, limit);
    while (status == CRK_OK && !stream.ended) {
        status = crk_stream_more(&stream);
    }
    *bytes = stream.bytes;
    stream.bytes = (crk_text){0};
    crk_stream_close(&stream);
    return status;
}
