#include "device/cpu/watchdog.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* Its input ends early only if we have died. It is a shell because a fork would copy the page
 * tables of a large program, and keep its memory. The folder is an argument, and never code. A
 * dying compiler may make one more file, hence the second attempt. */
static const char SCRIPT[] =
    "trap '' HUP INT QUIT TERM; group=0; "
    "while read -r line; do [ \"$line\" != stop ] || exit 0; group=$line; done; "
    "[ \"$group\" = 0 ] || kill -s KILL -- \"-$group\"; "
    "command -p rm -rf -- \"$1\" || { command -p sleep 1; command -p rm -rf -- \"$1\"; }";

/* A process group of its own keeps it from the signals that are sent to ours. */
static pid_t spawn(const char *folder, int input, posix_spawn_file_actions_t *files) {
    const char *const arguments[] = {"sh", "-c", SCRIPT, "contrakt-watchdog", folder, NULL};
    char *const environment[] = {NULL};
    posix_spawnattr_t attributes;
    if (posix_spawnattr_init(&attributes) != 0) {
        return 0;
    }
    pid_t process = 0;
    const bool started =
        posix_spawn_file_actions_adddup2(files, input, STDIN_FILENO) == 0 &&
        posix_spawn_file_actions_addopen(files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0) == 0 &&
        posix_spawn_file_actions_adddup2(files, STDOUT_FILENO, STDERR_FILENO) == 0 &&
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP) == 0 &&
        posix_spawn(&process, "/bin/sh", files, &attributes, (char *const *)arguments,
                    environment) == 0;
    (void)posix_spawnattr_destroy(&attributes);
    return started ? process : 0;
}

/* Unlike a pipe, a socket can be written without the risk of SIGPIPE. */
crk_watchdog crk_watchdog_start(const char *folder) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return (crk_watchdog){0};
    }
    crk_watchdog watchdog = {.socket = ends[0]};
    posix_spawn_file_actions_t files;
    if (posix_spawn_file_actions_init(&files) == 0) {
        watchdog.process = spawn(folder, ends[1], &files);
        (void)posix_spawn_file_actions_destroy(&files);
    }
    (void)close(ends[1]);
    if (watchdog.process == 0) {
        (void)close(ends[0]);
    }
    return watchdog;
}

static void send_line(const crk_watchdog *watchdog, const char *line) {
    if (watchdog->process != 0) {
        (void)send(watchdog->socket, line, strlen(line), MSG_NOSIGNAL);
    }
}

void crk_watchdog_set_group(const crk_watchdog *watchdog, pid_t group) {
    char line[24];
    (void)snprintf(line, sizeof line, "%ld\n", (long)group);
    send_line(watchdog, line);
}

void crk_watchdog_stop(const crk_watchdog *watchdog) {
    if (watchdog->process == 0) {
        return;
    }
    send_line(watchdog, "stop\n");
    (void)close(watchdog->socket);
    while (waitpid(watchdog->process, NULL, 0) < 0 && errno == EINTR) {
    }
}
