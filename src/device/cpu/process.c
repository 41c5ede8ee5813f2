#include "device/cpu/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "base/error.h"

static bool is_program(const char *path) {
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISREG(facts.st_mode) && access(path, X_OK) == 0;
}

/* Empty entries of the PATH are passed over: they mean the current folder, which holds data. */
static bool find_program(const char *name, char path[PATH_MAX]) {
    if (strchr(name, '/') != NULL) {
        return memccpy(path, name, '\0', PATH_MAX) != NULL && is_program(path);
    }
    const char *folders = secure_getenv("PATH");
    for (folders = folders != NULL ? folders : "/usr/bin:/bin"; *folders != '\0';) {
        const int length = (int)strcspn(folders, ":");
        if (length > 0 && snprintf(path, PATH_MAX, "%.*s/%s", length, folders, name) < PATH_MAX &&
            is_program(path)) {
            return true;
        }
        folders += length + (folders[length] == ':');
    }
    return false;
}

/* Not realpath, since a link's name tells ccache and clang what to be. */
static crk_status make_absolute(char path[PATH_MAX]) {
    if (path[0] == '/') {
        return CRK_OK;
    }
    char whole[PATH_MAX];
    if (getcwd(whole, sizeof whole) == NULL || strlen(whole) + 1 + strlen(path) >= PATH_MAX) {
        return CRK_FAIL(CRK_ERROR_COMPILER,
                        "cannot tell where the C compiler %s is; set CONTRAKT_CC to its full path",
                        path);
    }
    (void)stpcpy(stpcpy(strchr(whole, '\0'), "/"), path);
    memcpy(path, whole, strlen(whole) + 1);
    return CRK_OK;
}

crk_status crk_compiler_find(char path[PATH_MAX]) {
    const char *chosen = secure_getenv("CONTRAKT_CC");
    if (chosen != NULL && chosen[0] != '\0') {
        if (!find_program(chosen, path)) {
            return CRK_FAIL(CRK_ERROR_COMPILER,
                            "cannot find the C compiler '%s' that CONTRAKT_CC names; set it to the "
                            "path of gcc or clang, or unset it",
                            chosen);
        }
    } else if (!find_program("cc", path) && !find_program("gcc", path) &&
               !find_program("clang", path)) {
        return CRK_FAIL(CRK_ERROR_COMPILER,
                        "cannot find a C compiler (cc, gcc or clang) on the PATH, and kernels are "
                        "compiled at run time; install gcc or clang, or set CONTRAKT_CC");
    }
    return make_absolute(path);
}

/* This process's environment with `setting` for TMPDIR. The caller frees the array alone. */
static char **environment_with(char *setting) {
    size_t count = 0;
    while (environ != NULL && environ[count] != NULL) {
        count++;
    }
    char **copy = calloc(count + 2, sizeof *copy);
    for (size_t i = 0, kept = 0; copy != NULL && i <= count; i++) {
        if (i == count || strncmp(environ[i], "TMPDIR=", strlen("TMPDIR=")) != 0) {
            copy[kept++] = i == count ? setting : environ[i];
        }
    }
    return copy;
}

/* Gives an errno value. The compiler gets a process group of its own, so that its passes can be
 * stopped with it. */
static int start(const char *const *arguments, char **environment, const char *folder,
                 const char *log, pid_t *child) {
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    int error = posix_spawn_file_actions_init(&files);
    if (error != 0) {
        return error;
    }
    error = posix_spawnattr_init(&attributes);
    if (error == 0) {
        const bool ready =
            posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0) == 0 &&
            posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log, O_WRONLY | O_CREAT,
                                             0600) == 0 &&
            posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO) == 0 &&
            posix_spawn_file_actions_addchdir_np(&files, folder) == 0 &&
            posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP) == 0;
        error = ready ? posix_spawn(child, arguments[0], &files, &attributes,
                                    (char *const *)arguments, environment)
                      : ENOMEM;
        (void)posix_spawnattr_destroy(&attributes);
    }
    (void)posix_spawn_file_actions_destroy(&files);
    return error;
}

static crk_status wait_for(pid_t child, crk_watch *watch, bool *succeeded) {
    const struct timespec pause = {.tv_nsec = 2000000};
    crk_status status = CRK_OK;
    for (;;) {
        int ending = 0;
        const bool polls = watch->callback != NULL && status == CRK_OK;
        const pid_t found = waitpid(child, &ending, polls ? WNOHANG : 0);
        /* A program that ignores SIGCHLD cannot learn how its children end; the output tells. */
        if (found == child || (found < 0 && errno != EINTR)) {
            *succeeded = found < 0 || (WIFEXITED(ending) && WEXITSTATUS(ending) == 0);
            return status;
        }
        if (polls && (status = crk_watch_poll(watch, 0)) != CRK_OK) {
            (void)kill(-child, SIGKILL);
        }
        (void)nanosleep(&pause, NULL);
    }
}

crk_status crk_compiler_run(const char *const *arguments, const char *folder, const char *log,
                            const crk_watchdog *watchdog, crk_watch *watch, bool *succeeded) {
    char setting[] = "TMPDIR=.";
    char **environment = environment_with(setting);
    if (environment == NULL) {
        return CRK_FAIL_MEMORY();
    }
    pid_t child = 0;
    const int error = start(arguments, environment, folder, log, &child);
    free(environment);
    if (error != 0) {
        return CRK_FAIL(CRK_ERROR_COMPILER, "cannot start the C compiler %s: %s", arguments[0],
                        strerror(error));
    }
    crk_watchdog_set_group(watchdog, child);
    const crk_status status = wait_for(child, watch, succeeded);
    crk_watchdog_set_group(watchdog, 0);
    return status;
}
