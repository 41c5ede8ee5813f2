/* Where the paths of a run lead. */
#ifndef CRK_ENSEMBLE_PATHS_H
#define CRK_ENSEMBLE_PATHS_H

#include "ensemble/setup.h"

/* The absolute path of the file that writing to `path` would reach, which need not exist. The
 * caller frees it. NULL, with errno, if there is no such place. */
char *crk_path_resolve(const char *path);

/* Whether `path` is a pipe, a device or anything else that exists and is no regular file. */
bool crk_path_is_special(const char *path);

/* Whether `path` is the file that is open as `descriptor`. */
bool crk_path_is_stream(const char *path, int descriptor);

/* Refuses outputs that would overwrite an input or each other. */
crk_status crk_paths_check_distinct(const crk_setup *setup);

#endif
