#include "module.h"

#include <dlfcn.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "message.h"

const void *module_load(const char *name, const char *symbol, const char *purpose) {
    static const char *const places[] = {".", CONTRAKT_MODULE_FOLDER};
    char program[PATH_MAX] = "";
    const bool located = readlink("/proc/self/exe", program, sizeof program - 1) > 0;
    const char *folder = dirname(program);
    for (size_t i = 0; located && i < sizeof places / sizeof *places; i++) {
        char path[2 * PATH_MAX];
        (void)snprintf(path, sizeof path, "%s/%s/contrakt-%s.so", folder, places[i], name);
        if (access(path, F_OK) == 0) {
            /* The libraries' own plug-ins expect to see their symbols. */
            void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
            const void *found = module != NULL ? dlsym(module, symbol) : NULL;
            if (found == NULL) {
                say_error("%s needs a module that cannot be loaded: %s", purpose, dlerror());
            }
            return found;
        }
    }
    say_error("%s needs contrakt-%s.so, which is neither in %s nor in %s/%s; install it, or build "
              "contrakt with its libraries present",
              purpose, name, folder, folder, CONTRAKT_MODULE_FOLDER);
    return NULL;
}
