#include "device/cuda/library.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *open_in(const char *root, const char *below, const char *name) {
    char path[PATH_MAX];
    if (root == NULL || snprintf(path, sizeof path, "%s%s/%s", root, below, name) >= PATH_MAX) {
        return NULL;
    }
    return dlopen(path, RTLD_NOW | RTLD_LOCAL);
}

void *crk_toolkit_open(const char *name) {
    const char *chosen = secure_getenv("CONTRAKT_CUDA_LIBS");
    if (chosen != NULL && chosen[0] != '\0') {
        return open_in(chosen, "", name);
    }
    void *library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
    const char *const roots[] = {secure_getenv("CUDA_HOME"), "/usr/local/cuda"};
    for (size_t i = 0; library == NULL && i < sizeof roots / sizeof *roots; i++) {
        library = open_in(roots[i], "/lib64", name);
        library = library != NULL ? library : open_in(roots[i], "/lib", name);
    }
    return library;
}

bool crk_library_is_loaded(const char *name) {
    void *library = dlopen(name, RTLD_LAZY | RTLD_NOLOAD);
    return library != NULL && dlclose(library) == 0;
}

void crk_library_open_beside(const void *symbol, const char *name) {
    Dl_info place;
    const char *slash = dladdr(symbol, &place) != 0 ? strrchr(place.dli_fname, '/') : NULL;
    if (slash != NULL) {
        char folder[PATH_MAX];
        (void)snprintf(folder, sizeof folder, "%.*s", (int)(slash - place.dli_fname),
                       place.dli_fname);
        (void)open_in(folder, "", name);
    }
}

const char *crk_library_bind(void *library, const crk_symbol *symbols, size_t count,
                             void *functions) {
    for (size_t i = 0; i < count; i++) {
        void *function = dlsym(library, symbols[i].name);
        if (function == NULL) {
            return symbols[i].name;
        }
        memcpy((char *)functions + symbols[i].offset, &function, sizeof function);
    }
    return NULL;
}
