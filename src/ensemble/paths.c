#include "ensemble/paths.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

static char *join(const char *folder, const char *name) {
    char *path = NULL;
    return asprintf(&path, "%s/%s", folder, name) >= 0 ? path : NULL;
}

char *crk_path_resolve(const char *path) {
    char *resolved = realpath(path, NULL);
    if (resolved != NULL || errno != ENOENT) {
        return resolved;
    }
    const char *slash = strrchr(path, '/');
    char *copy = strdup(path);
    if (copy == NULL) {
        return NULL;
    }
    char folder[PATH_MAX];
    const bool found = realpath(dirname(copy), folder) != NULL;
    free(copy);
    if (!found || (slash != NULL && slash[1] == '\0')) {
        return NULL;
    }
    char link[PATH_MAX] = "";
    if (readlink(path, link, sizeof link - 1) < 0) {
        return join(folder, slash != NULL ? slash + 1 : path);
    }
    /* A link to a file that is still to be made. A loop of links has failed above. */
    char *target = link[0] == '/' ? strdup(link) : join(folder, link);
    resolved = target != NULL ? crk_path_resolve(target) : NULL;
    free(target);
    return resolved;
}

bool crk_path_is_special(const char *path) {
    struct stat file;
    return stat(path, &file) == 0 && !S_ISREG(file.st_mode);
}

static bool same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool crk_path_is_stream(const char *path, int descriptor) {
    struct stat file;
    struct stat stream;
    return stat(path, &file) == 0 && fstat(descriptor, &stream) == 0 && same_file(&file, &stream);
}

/* A terminal or /dev/null can serve twice. */
static bool collide(const char *a, const char *b) {
    struct stat file_a;
    struct stat file_b;
    if (stat(a, &file_a) == 0 && stat(b, &file_b) == 0) {
        return same_file(&file_a, &file_b) && !S_ISCHR(file_a.st_mode);
    }
    char *place_a = crk_path_resolve(a);
    char *place_b = crk_path_resolve(b);
    const bool same = place_a != NULL && place_b != NULL && strcmp(place_a, place_b) == 0;
    free(place_a);
    free(place_b);
    return same;
}

crk_status crk_paths_check_distinct(const crk_setup *setup) {
    const crk_ensemble_options *given = &setup->options;
    const struct {
        const char *role;
        const char *path;
    } files[] = {
        {"the model", given->model_path},
        {"--members", given->table_path},
        {"--method", setup->solver_options.method},
        {"--out", given->out},
        {"standard output",
         given->out == NULL && crk_setup_wants_results(setup) ? "/dev/stdout" : NULL},
        {"--summary", given->summary},
        {"--plot", given->plot},
        {"--report", given->report},
    };
    enum { FIRST_OUTPUT = 3 };
    for (size_t output = FIRST_OUTPUT; output < sizeof files / sizeof *files; output++) {
        for (size_t other = 0; other < output && files[output].path != NULL; other++) {
            if (files[other].path != NULL && collide(files[output].path, files[other].path)) {
                return CRK_FAIL(CRK_ERROR_INPUT,
                                "%s: %s is the same file as %s; write to another file",
                                files[output].path, files[output].role, files[other].role);
            }
        }
    }
    return CRK_OK;
}
