#include "unfinished.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "interrupt.h"
#include "message.h"
#include "paths.h"

static bool join(char **path, const char *start, const char *end) {
    if (asprintf(path, "%s%s", start, end) < 0) {
        *path = NULL;
    }
    return *path != NULL;
}

/* The results are renamed into place, so the folder goes beside the file that a link leads to. */
static bool name_files(unfinished *place, const char *output) {
    struct stat file;
    const bool is_link = lstat(output, &file) == 0 && S_ISLNK(file.st_mode);
    char *target = is_link ? path_resolve(output) : strdup(output);
    const bool named = target != NULL && join(&place->folder, target, ".unfinished") &&
                       join(&place->part, place->folder, "/results.part") &&
                       join(&place->state, place->folder, "/state") &&
                       join(&place->next_state, place->folder, "/state.part") &&
                       join(&place->lock, place->folder, "/lock");
    free(target);
    return named;
}

/* Gives errno's value, or 0 with the lock held. */
static int try_lock(unfinished *place) {
    struct stat folder;
    if (mkdir(place->folder, 0777) != 0 && errno != EEXIST) {
        return errno;
    }
    if (lstat(place->folder, &folder) == 0 && !S_ISDIR(folder.st_mode)) {
        return EEXIST;
    }
    const int descriptor = open(place->lock, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        return errno == ENOENT ? EWOULDBLOCK : errno; /* its holder has just removed the folder */
    }
    const int error = flock(descriptor, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    if (error == EWOULDBLOCK || !path_is_stream(place->lock, descriptor)) {
        (void)close(descriptor);
        return EWOULDBLOCK;
    }
    if (error != 0) {
        say("warning: %s: cannot lock: %s; see to it that no other run has the same output",
            place->lock, strerror(error));
    }
    place->lock_descriptor = descriptor;
    place->held = true;
    return 0;
}

bool unfinished_hold(unfinished *place, const char *output) {
    /* A run that was just killed may take a moment to go. */
    enum { ATTEMPTS = 50, PAUSE_MICROSECONDS = 20000 };
    if (!name_files(place, output)) {
        return FAIL("%s: cannot write: %s", output, strerror(errno));
    }
    int error = try_lock(place);
    for (int attempt = 0; error == EWOULDBLOCK && attempt < ATTEMPTS && !interrupted(); attempt++) {
        (void)usleep(PAUSE_MICROSECONDS);
        error = try_lock(place);
    }
    if (error == EWOULDBLOCK) {
        return FAIL("%s: another run is writing it; wait for that run, or write to another file",
                    output);
    }
    if (error == EEXIST) {
        return FAIL("%s: the run needs a folder of this name; move the file away", place->folder);
    }
    return error == 0 || FAIL("%s: cannot write: %s", output, strerror(error));
}

bool unfinished_has_state(const unfinished *place) {
    return place->held && access(place->state, F_OK) == 0;
}

int unfinished_store(const unfinished *place, const void *bytes, size_t length) {
    const bool is_first = !unfinished_has_state(place);
    (void)unlink(place->next_state);
    FILE *file = fopen(place->next_state, "wbxe");
    if (file == NULL) {
        return errno;
    }
    const bool written = fwrite(bytes, 1, length, file) == length && fflush(file) == 0 &&
                         (fdatasync(fileno(file)) == 0 || errno == EINVAL);
    int error = written ? 0 : errno;
    if (fclose(file) != 0 && written) {
        error = errno;
    }
    if (error == 0 && rename(place->next_state, place->state) != 0) {
        error = errno;
    }
    if (error != 0) {
        (void)unlink(place->next_state);
        return error;
    }
    path_sync_parent(place->state);
    if (is_first) {
        path_sync_parent(place->folder);
    }
    return 0;
}

bool unfinished_forget(const unfinished *place) {
    if (!unfinished_has_state(place)) {
        return true;
    }
    path_sync_parent(place->folder);
    if (unlink(place->state) != 0) {
        return FAIL("%s: cannot remove: %s", place->state, strerror(errno));
    }
    path_sync_parent(place->state);
    return true;
}

void unfinished_release(unfinished *place) {
    if (place->held) {
        const bool kept = unfinished_has_state(place);
        if (!kept) {
            (void)unlink(place->part);
            (void)unlink(place->next_state);
        }
        (void)unlink(place->lock);
        (void)close(place->lock_descriptor);
        if (!kept) {
            (void)rmdir(place->folder);
        }
    }
    free(place->folder);
    free(place->part);
    free(place->state);
    free(place->next_state);
    free(place->lock);
}
