#include "base/atomic_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/error.h"
#include "base/file.h"

enum { MOST_LINKS = 40, MOST_ATTEMPTS = 1000, CHECKED_BYTES = 1 << 16, FLUSH_BYTES = 8 << 20 };

struct crk_output {
    char *label;
    int descriptor; /* or -1 */
    int folder;     /* the target's, or -1 if it is written directly */
    char name[PATH_MAX];
    char temporary[64]; /* empty unless that file exists */
    char *part;         /* the path that serves in its place, or NULL */
    uint64_t length;
    uint64_t flushed; /* the bytes that the disk was asked to take */
    bool unsound;     /* the disk may have lost some, and a second wait would not tell */
    bool is_text;
};

static crk_status fail(const crk_output *output) {
    return CRK_FAIL_FILE(output->label, "write", errno);
}

/* Moves from `folder` to the folder of `path`, and keeps the last part as `name`. */
static bool enter(crk_output *output, char *path) {
    char *slash = strrchr(path, '/');
    (void)snprintf(output->name, sizeof output->name, "%s", slash != NULL ? slash + 1 : path);
    if (slash != NULL) {
        slash[1] = '\0';
    }
    const int folder = openat(output->folder >= 0 ? output->folder : AT_FDCWD,
                              slash != NULL ? path : ".", O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) {
        return false;
    }
    if (output->folder >= 0) {
        (void)close(output->folder);
    }
    output->folder = folder;
    return true;
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static crk_status follow_links(crk_output *output) {
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s", output->label);
    for (int links = 0; links <= MOST_LINKS; links++) {
        if (!enter(output, path)) {
            return fail(output);
        }
        const ssize_t length = readlinkat(output->folder, output->name, path, sizeof path - 1);
        if (length < 0) {
            return errno == EINVAL || errno == ENOENT ? CRK_OK : fail(output);
        }
        path[length] = '\0';
    }
    return CRK_FAIL_FILE(output->label, "write", ELOOP);
}

/* As far as this user may, and the file system can. */
static void inherit(const crk_output *output, const struct stat *old) {
    if (fchown(output->descriptor, old->st_uid, old->st_gid) != 0) {
        (void)!fchown(output->descriptor, (uid_t)-1, old->st_gid);
    }
    (void)fchmod(output->descriptor, old->st_mode & 0777);
}

static crk_status create_unique(crk_output *output, mode_t mode) {
    static atomic_uint serial;
    for (int attempt = 0; output->descriptor < 0; attempt++) {
        (void)snprintf(output->temporary, sizeof output->temporary, ".contrakt-%ld-%u.tmp",
                       (long)getpid(), atomic_fetch_add(&serial, 1));
        output->descriptor = openat(output->folder, output->temporary,
                                    O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (output->descriptor < 0 && (errno != EEXIST || attempt == MOST_ATTEMPTS)) {
            output->temporary[0] = '\0';
            return CRK_FAIL_FILE(output->label,
                                 output->is_text ? "write" : "create a file in its folder", errno);
        }
    }
    return CRK_OK;
}

static crk_status create_part(crk_output *output, mode_t mode) {
    (void)unlink(output->part);
    output->descriptor = open(output->part, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    return output->descriptor >= 0 ? CRK_OK : CRK_FAIL_FILE(output->part, "write", errno);
}

static crk_status create_temporary(crk_output *output) {
    struct stat old;
    const bool replaces = fstatat(output->folder, output->name, &old, 0) == 0;
    CRK_TRY((output->part != NULL ? create_part : create_unique)(output, replaces ? 0600 : 0666));
    if (replaces) {
        inherit(output, &old);
    }
    return CRK_OK;
}

static void discard(crk_output *output) {
    if (output->descriptor >= 0) {
        (void)close(output->descriptor);
        output->descriptor = -1;
    }
    if (output->temporary[0] != '\0') {
        (void)unlinkat(output->folder, output->temporary, 0);
        output->temporary[0] = '\0';
    }
}

static crk_status check_room(const crk_output *output, double least_bytes) {
    struct statvfs disk;
    /* Some network file systems report a size of zero. */
    if (fstatvfs(output->folder, &disk) != 0 || disk.f_blocks == 0) {
        return CRK_OK;
    }
    double room = (double)(geteuid() == 0 ? disk.f_bfree : disk.f_bavail) * (double)disk.f_frsize;
    struct stat part;
    if (output->part != NULL && stat(output->part, &part) == 0) {
        room += (double)part.st_size;
    }
    if (least_bytes <= room) {
        return CRK_OK;
    }
    return CRK_FAIL(CRK_ERROR_FILE,
                    "%s: not enough space: the results need at least %.0f MB and the disk has "
                    "%.0f MB free; save fewer times or members, or write to another disk",
                    output->label, ceil(least_bytes / 1e6), floor(room / 1e6));
}

static crk_status open_path(crk_output *output, double least_bytes) {
    struct stat old;
    const bool exists = stat(output->label, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        if (output->part != NULL) {
            return CRK_FAIL(CRK_ERROR_INPUT, "%s: only a regular file can be resumed",
                            output->label);
        }
        output->descriptor = open(output->label, O_WRONLY | O_CLOEXEC | O_NOCTTY);
        return output->descriptor >= 0 ? CRK_OK : fail(output);
    }
    /* Renaming would ignore a file's write protection. */
    if (exists ? faccessat(AT_FDCWD, output->label, W_OK, AT_EACCESS) != 0 : errno != ENOENT) {
        return fail(output);
    }
    CRK_TRY(follow_links(output));
    if (output->part == NULL) {
        /* Only a trial, so that a process that is killed before it has results leaves nothing. */
        CRK_TRY(create_temporary(output));
        discard(output);
    }
    return check_room(output, least_bytes);
}

crk_status crk_output_open(const char *path, double least_bytes, crk_output **output) {
    return crk_output_open_part(path, NULL, least_bytes, output);
}

static crk_status allocate(const char *path, const char *part, crk_output **output) {
    crk_output *made = *output = malloc(sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *made = (crk_output){.label = strdup(path != NULL ? path : "standard output"),
                         .part = part != NULL ? strdup(part) : NULL,
                         .descriptor = -1,
                         .folder = -1};
    return made->label == NULL || (part != NULL && made->part == NULL) ? CRK_FAIL_MEMORY() : CRK_OK;
}

/* Closing a copy reports late errors. */
static crk_status open_stream(crk_output *output, int stream) {
    output->descriptor = fcntl(stream, F_DUPFD_CLOEXEC, 0);
    return output->descriptor >= 0 ? CRK_OK : fail(output);
}

crk_status crk_output_open_part(const char *path, const char *part, double least_bytes,
                                crk_output **output) {
    CRK_TRY(allocate(path, part, output));
    if (path != NULL) {
        return open_path(*output, least_bytes);
    }
    if (part != NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "standard output cannot be resumed");
    }
    /* What the program has printed comes first. */
    return fflush(stdout) == 0 ? open_stream(*output, STDOUT_FILENO) : fail(*output);
}

crk_status crk_output_open_text(const char *path, crk_output **output) {
    CRK_TRY(allocate(path, NULL, output));
    (*output)->is_text = true;
    /* Renaming over /dev/stderr's file would take a log away from its other writers. */
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
        struct stat named;
        struct stat opened;
        if (stat(path, &named) == 0 && fstat(stream, &opened) == 0 &&
            named.st_dev == opened.st_dev && named.st_ino == opened.st_ino) {
            return open_stream(*output, stream);
        }
    }
    return open_path(*output, 0);
}

bool crk_output_has_part(const crk_output *output) {
    return output->part != NULL;
}

uint64_t crk_output_length(const crk_output *output) {
    return output->length;
}

/* The disk then works while the run does, and there is little left to wait for. */
static void start_flush(crk_output *output) {
    const uint64_t end = output->length / FLUSH_BYTES * FLUSH_BYTES;
    if (output->folder >= 0 && end > output->flushed) {
        (void)sync_file_range(output->descriptor, (off_t)output->flushed,
                              (off_t)(end - output->flushed), SYNC_FILE_RANGE_WRITE);
        output->flushed = end;
    }
}

static crk_status wait_for_disk(crk_output *output) {
    errno = EIO;
    output->unsound = output->unsound || (fdatasync(output->descriptor) != 0 && errno != EINVAL);
    return output->unsound ? fail(output) : CRK_OK;
}

/* False if the file is shorter. */
static bool check_end(const crk_output *output, uint64_t length, uint64_t *checksum) {
    char end[CHECKED_BYTES];
    const size_t count = length < sizeof end ? length : sizeof end;
    errno = EIO;
    if (pread(output->descriptor, end, count, (off_t)(length - count)) != (ssize_t)count) {
        return false;
    }
    *checksum = XXH3_64bits(end, count);
    return true;
}

static crk_status cut(crk_output *output, uint64_t length) {
    if (ftruncate(output->descriptor, (off_t)length) != 0 ||
        lseek(output->descriptor, (off_t)length, SEEK_SET) < 0) {
        return fail(output);
    }
    output->length = output->flushed = length;
    return CRK_OK;
}

crk_status crk_output_save(crk_output *output, uint64_t length, uint64_t *checksum) {
    if (output->descriptor < 0 && length > 0) {
        return CRK_FAIL_FILE(output->label, "write", EBADF); /* after a commit that failed */
    }
    CRK_TRY(crk_output_write(output, "", 0));
    CRK_TRY(output->length != length ? cut(output, length) : CRK_OK);
    CRK_TRY(wait_for_disk(output));
    return check_end(output, length, checksum) ? CRK_OK
                                               : CRK_FAIL_FILE(output->part, "read", errno);
}

crk_status crk_output_resume(crk_output *output, uint64_t length, uint64_t checksum) {
    discard(output);
    output->descriptor = open(output->part, O_RDWR | O_NOFOLLOW | O_CLOEXEC);
    if (output->descriptor < 0) {
        return CRK_FAIL_FILE(output->part, "read", errno);
    }
    uint64_t found = 0;
    if (!check_end(output, length, &found) || found != checksum) {
        discard(output);
        return CRK_FAIL(CRK_ERROR_FILE, "%s: the unfinished results were cut short or changed",
                        output->part);
    }
    return cut(output, length);
}

crk_status crk_output_write(crk_output *output, const void *bytes, size_t length) {
    if (output->descriptor < 0) {
        CRK_TRY(create_temporary(output));
    }
    for (size_t done = 0; done < length;) {
        const ssize_t count = write(output->descriptor, (const char *)bytes + done, length - done);
        if (count > 0) {
            done += (size_t)count;
            output->length += (uint64_t)count;
        } else if (count == 0) {
            return CRK_FAIL_FILE(output->label, "write", ENOSPC);
        } else if (errno == EAGAIN) {
            (void)poll(&(struct pollfd){.fd = output->descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return fail(output);
        }
    }
    start_flush(output);
    return CRK_OK;
}

crk_status crk_output_write_text(crk_output *output, const char *text) {
    CRK_TRY(crk_output_write(output, text, strlen(text)));
    CRK_TRY(crk_output_write(output, "\n", 1));
    return output->folder >= 0 ? wait_for_disk(output) : CRK_OK;
}

/* A file system that cannot is left to its own order. */
static void sync_folder(const crk_output *output) {
    const int folder = openat(output->folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        (void)fsync(folder);
        (void)close(folder);
    }
}

static int put_in_place(const crk_output *output) {
    return output->part != NULL
               ? renameat(AT_FDCWD, output->part, output->folder, output->name)
               : renameat(output->folder, output->temporary, output->folder, output->name);
}

crk_status crk_output_commit(crk_output *output) {
    const bool direct = output->folder < 0;
    /* Or else a power cut could leave a part of the file under its final name. */
    CRK_TRY(direct || output->is_text ? CRK_OK : wait_for_disk(output));
    const int closed = close(output->descriptor);
    output->descriptor = -1;
    if (closed != 0 || (!direct && put_in_place(output) != 0)) {
        return fail(output);
    }
    if (!direct && output->is_text) {
        sync_folder(output);
    }
    output->temporary[0] = '\0';
    free(output->part);
    output->part = NULL;
    return CRK_OK;
}

void crk_output_free(crk_output *output) {
    if (output == NULL) {
        return;
    }
    discard(output);
    if (output->folder >= 0) {
        (void)close(output->folder);
    }
    free(output->label);
    free(output->part);
    free(output);
}
