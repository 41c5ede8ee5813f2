/* A small process that cleans up after a compilation if this one dies, even of SIGKILL. A library
 * cannot do that with signal handlers, which belong to its program. */
#ifndef CRK_DEVICE_CPU_WATCHDOG_H
#define CRK_DEVICE_CPU_WATCHDOG_H

#include <sys/types.h>

typedef struct crk_watchdog {
    pid_t process; /* 0 if it could not be started, which hinders nothing else */
    int socket;
} crk_watchdog;

/* Until crk_watchdog_stop, the death of this process removes `folder`. */
crk_watchdog crk_watchdog_start(const char *folder);

/* That death also kills the process group `group`, or none if it is 0. */
void crk_watchdog_set_group(const crk_watchdog *watchdog, pid_t group);

void crk_watchdog_stop(const crk_watchdog *watchdog);

#endif
