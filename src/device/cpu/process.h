/* Running the C compiler, without a shell. */
#ifndef CRK_DEVICE_CPU_PROCESS_H
#define CRK_DEVICE_CPU_PROCESS_H

#include <limits.h>

#include "base/clock.h"
#include "device/cpu/watchdog.h"

/* Finds $CONTRAKT_CC, or else the first of cc, gcc and clang on the PATH, and gives a path that
 * holds in any folder. */
crk_status crk_compiler_find(char path[PATH_MAX]);

/* Runs `arguments`, which end in NULL, in `folder`, which also takes its temporary files. Its
 * output goes to the file `log`. `succeeded` is how it ended; the status is whether it could be run
 * to its end. */
crk_status crk_compiler_run(const char *const *arguments, const char *folder, const char *log,
                            const crk_watchdog *watchdog, crk_watch *watch, bool *succeeded);

#endif
