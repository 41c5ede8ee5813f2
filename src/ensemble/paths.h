/* Where the paths on the command line lead. */
#ifndef CRK_CLI_PATHS_H
#define CRK_CLI_PATHS_H

#include "settings.h"

/* The absolute path of the file that writing to `path` would reach, which need not exist. The
 * caller frees it. NULL, with errno, if there is no such place. */
char *path_resolve(const char *path);

/* Whether `path` is a pipe, a device or anything else that exists and is no regular file. */
bool path_is_special(const char *path);

/* Whether `path` is the file that is open as `descriptor`. */
bool path_is_stream(const char *path, int descriptor);

/* Puts the name of `path` on the disk. A file system that cannot is left to its own order. */
void path_sync_parent(const char *path);

/* Refuses outputs that would overwrite an input or each other. */
bool paths_are_distinct(const settings *given);

#endif
