#include "ensemble/module.h"

#include <dlfcn.h>
#include <libgen.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"

/* The shared library that holds this code, or NULL if it is linked into the program. */
static const char *own_library(void) {
    static const char marker = 0;
    Dl_info about;
    struct link_map *map = NULL;
    const bool found = dladdr1(&marker, &about, (void **)&map, RTLD_DL_LINKMAP) != 0;
    return found && map->l_name[0] != '\0' ? map->l_name : NULL;
}

crk_status crk_module_load_mpi(const transport **found) {
    const char *library = own_library();
    const char *const places[] = {".", library != NULL ? "contrakt" : CONTRAKT_MODULE_FOLDER};
    char file[PATH_MAX] = "";
    const bool located = library != NULL ? realpath(library, file) != NULL
                                         : readlink("/proc/self/exe", file, sizeof file - 1) > 0;
    const char *folder = dirname(file);
    for (size_t i = 0; located && i < sizeof places / sizeof *places; i++) {
        char path[2 * PATH_MAX];
        (void)snprintf(path, sizeof path, "%s/%s/contrakt-mpi.so", folder, places[i]);
        if (access(path, F_OK) == 0) {
            /* The libraries' own plug-ins expect to see their symbols. */
            void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
            *found = module != NULL ? dlsym(module, TRANSPORT_SYMBOL) : NULL;
            return *found != NULL
                       ? CRK_OK
                       : CRK_FAIL(CRK_ERROR_FILE,
                                  "a run on several ranks needs a module that cannot be loaded: %s",
                                  dlerror());
        }
    }
    return CRK_FAIL(CRK_ERROR_FILE,
                    "a run on several ranks needs contrakt-mpi.so, which is neither in %s nor "
                    "in %s/%s; install it, or build contrakt with its libraries present",
                    folder, folder, places[1]);
}
