#include "ensemble/unfinished.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/atomic_file.h"
#include "base/error.h"
#include "base/file.h"
#include "ensemble/paths.h"

static bool join(char **path, const char *start, const char *end) {
    if (asprintf(path, "%s%s", start, end) < 0) {
        *path = NULL;
    }
    return *path != NULL;
}

/* The results are renamed into place, so the folder goes beside the file that a link leads to. */
static bool name_files(crk_unfinished *place, const char *output) {
    struct stat file;
    const bool is_link = lstat(output, &file) == 0 && S_ISLNK(file.st_mode);
    char *target = is_link ? crk_path_resolve(output) : strdup(output);
    const bool named = target != NULL && join(&place->folder, target, ".unfinished") &&
                       join(&place->part, place->folder, "/results.part") &&
                       join(&place->state, place->folder, "/state") &&
                       join(&place->next_state, place->folder, "/state.part") &&
                       join(&place->lock, place->folder, "/lock");
    free(target);
    return named;
}

/* Gives errno's value, or 0 with the lock held. */
static int try_lock(crk_unfinished *place, const crk_setup *setup) {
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
    if (error == EWOULDBLOCK || !crk_path_is_stream(place->lock, descriptor)) {
        (void)close(descriptor);
        return EWOULDBLOCK;
    }
    if (error != 0) {
        crk_setup_notify(setup, CRK_NOTICE_WARNING,
                         "%s: cannot lock: %s; see to it that no other run has the same output",
                         place->lock, strerrordesc_np(error));
    }
    place->lock_descriptor = descriptor;
    place->held = true;
    return 0;
}

crk_status crk_unfinished_hold(crk_unfinished *place, const crk_setup *setup, const char *output) {
    /* A run that was just killed may take a moment to go. */
    enum { ATTEMPTS = 50, PAUSE_MICROSECONDS = 20000 };
    if (!name_files(place, output)) {
        return CRK_FAIL_FILE(output, "write", errno);
    }
    int error = try_lock(place, setup);
    for (int attempt = 0; error == EWOULDBLOCK && attempt < ATTEMPTS; attempt++) {
        CRK_TRY(crk_setup_poll(setup, 0, 0));
        (void)usleep(PAUSE_MICROSECONDS);
        error = try_lock(place, setup);
    }
    if (error == EWOULDBLOCK) {
        return CRK_FAIL(
            CRK_ERROR_FILE,
            "%s: another run is writing it; wait for that run, or write to another file", output);
    }
    if (error == EEXIST) {
        return CRK_FAIL(CRK_ERROR_FILE,
                        "%s: the run needs a folder of this name; move the file away",
                        place->folder);
    }
    return error == 0 ? CRK_OK : CRK_FAIL_FILE(output, "write", error);
}

bool crk_unfinished_has_state(const crk_unfinished *place) {
    return place->held && access(place->state, F_OK) == 0;
}

/* Puts the name of `path` on the disk. A file system that cannot is left to its own order. */
static void sync_parent(const char *path) {
    char *copy = strdup(path);
    const int folder = copy != NULL ? open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (folder >= 0) {
        (void)fsync(folder);
        (void)close(folder);
    }
    free(copy);
}

crk_status crk_unfinished_store(const crk_unfinished *place, const void *bytes, size_t length) {
    const bool is_first = !crk_unfinished_has_state(place);
    crk_output *file = NULL;
    crk_status status = crk_output_open_part(place->state, place->next_state, 0, &file);
    status = status == CRK_OK ? crk_output_write(file, bytes, length) : status;
    status = status == CRK_OK ? crk_output_commit(file) : status;
    crk_output_free(file);
    if (status != CRK_OK) {
        (void)unlink(place->next_state);
        return status;
    }
    sync_parent(place->state);
    if (is_first) {
        sync_parent(place->folder);
    }
    return CRK_OK;
}

crk_status crk_unfinished_forget(const crk_unfinished *place) {
    if (!crk_unfinished_has_state(place)) {
        return CRK_OK;
    }
    sync_parent(place->folder);
    if (unlink(place->state) != 0) {
        return CRK_FAIL_FILE(place->state, "remove", errno);
    }
    sync_parent(place->state);
    return CRK_OK;
}

void crk_unfinished_release(crk_unfinished *place) {
    if (place->held) {
        const bool kept = crk_unfinished_has_state(place);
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
    *place = (crk_unfinished){0};
}
