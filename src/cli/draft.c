#include "draft.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "message.h"
#include "paths.h"

static bool fail(const draft *file) {
    return FAIL("%s: cannot write: %s", file->path, strerror(errno));
}

static bool adopt(draft *file, int descriptor) {
    file->stream = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
    if (file->stream == NULL && descriptor >= 0) {
        (void)close(descriptor);
    }
    return file->stream != NULL || fail(file);
}

static bool create_temporary(draft *file) {
    char *name = NULL;
    const int folder_length = (int)(strrchr(file->target, '/') - file->target);
    if (asprintf(&name, "%.*s/.contrakt-XXXXXX.tmp", folder_length, file->target) < 0) {
        return fail(file);
    }
    const int descriptor = mkostemps(name, (int)strlen(".tmp"), O_CLOEXEC);
    if (descriptor < 0) {
        free(name);
        return fail(file);
    }
    file->temporary = name;
    const mode_t mask = umask(0);
    (void)umask(mask);
    struct stat old;
    const bool replaces = stat(file->target, &old) == 0;
    if (replaces && fchown(descriptor, old.st_uid, old.st_gid) != 0) {
        (void)!fchown(descriptor, (uid_t)-1, old.st_gid);
    }
    (void)fchmod(descriptor, replaces ? old.st_mode & 0777 : 0666 & ~mask);
    return adopt(file, descriptor);
}

static void discard(draft *file) {
    if (file->stream != NULL) {
        (void)fclose(file->stream);
        file->stream = NULL;
    }
    if (file->temporary != NULL) {
        (void)unlink(file->temporary);
        free(file->temporary);
        file->temporary = NULL;
    }
}

bool draft_open(draft *file, const char *path) {
    file->path = path;
    /* Renaming over /dev/stderr's file would take a log away from its other writers. */
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
        if (path_is_stream(path, stream)) {
            return adopt(file, fcntl(stream, F_DUPFD_CLOEXEC, 0));
        }
    }
    if (path_is_special(path)) {
        return adopt(file, open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY));
    }
    file->target = path_resolve(path);
    if (file->target == NULL || (access(file->target, W_OK) != 0 && errno != ENOENT)) {
        return fail(file);
    }
    const bool writable = create_temporary(file);
    discard(file);
    return writable;
}

bool draft_write(draft *file, const char *text) {
    if (file->target != NULL && !create_temporary(file)) {
        return false;
    }
    if (fprintf(file->stream, "%s\n", text) < 0 || fflush(file->stream) != 0 ||
        (file->temporary != NULL && fdatasync(fileno(file->stream)) != 0 && errno != EINVAL)) {
        return fail(file);
    }
    FILE *stream = file->stream;
    file->stream = NULL;
    return fclose(stream) == 0 || fail(file);
}

bool draft_commit(draft *file) {
    if (file->temporary != NULL && rename(file->temporary, file->target) != 0) {
        return fail(file);
    }
    if (file->temporary != NULL) {
        path_sync_parent(file->target);
    }
    free(file->temporary);
    file->temporary = NULL;
    return true;
}

void draft_free(draft *file) {
    discard(file);
    free(file->target);
}
