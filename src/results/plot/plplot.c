#include "results/plot/plplot.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "cli/message.h"

/* Versions 5.15 and on, in double precision. */
#define LIBRARY "libplplot.so.17"

enum { MOST_DRIVERS = 128 };

plplot_functions pl;

/* PLplot ends the process with the status that this gives. No file has been replaced by then. */
static int on_fatal_error(const char *message) {
    say_error("--plot: PLplot has failed: %s", message);
    return EXIT_ERROR;
}

static bool bind(void *library, const char *name, void *function) {
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL || FAIL("--plot: %s lacks %s; install PLplot 5.15", LIBRARY, name);
}

/* Without the driver PLplot would ask for another on standard input. */
static bool has_svg_driver(void) {
    const char *descriptions[MOST_DRIVERS];
    const char *names[MOST_DRIVERS];
    const char **description_list = descriptions;
    const char **name_list = names;
    int count = MOST_DRIVERS;
    pl.plgDevs(&description_list, &name_list, &count);
    bool found = false;
    for (int i = 0; i < count; i++) {
        found |= strcmp(names[i], "svg") == 0;
    }
    pl.c_plend();
    return found || FAIL("--plot: this PLplot has no svg driver; install one that has");
}

bool plplot_load(void) {
    const char *chosen = getenv("CONTRAKT_PLPLOT");
    void *library = dlopen(chosen != NULL && *chosen != '\0' ? chosen : LIBRARY, RTLD_NOW);
    if (library == NULL) {
        return FAIL("--plot needs PLplot; install it, as with 'apt install libplplot17', or give "
                    "its path in CONTRAKT_PLPLOT (%s)",
                    dlerror());
    }
    bool bound = true;
#define X(name, parameters) bound = bound && bind(library, #name, &pl.name);
    PLPLOT_FUNCTIONS(X)
#undef X
    if (bound) {
        pl.plsexit(on_fatal_error);
    }
    return bound && has_svg_driver();
}
