#include "results/plot/plplot.h"

#include <dlfcn.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"

/* Versions 5.15 and on, in double precision. */
#define LIBRARY "libplplot.so.17"

enum { MOST_DRIVERS = 128 };

plplot_functions crk_pl;

/* PLplot's state is global, and this guards ours too. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool is_loaded;
static char fatal_error[256]; /* after which PLplot's state is not to be trusted */
static jmp_buf escape;

/* PLplot would end the process if this returned. */
static int on_fatal_error(const char *message) {
    (void)snprintf(fatal_error, sizeof fatal_error, "PLplot has failed: %s", message);
    longjmp(escape, 1);
}

static crk_status bind(const char *option, void *library, const char *name, void *function) {
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL ? CRK_OK
                           : CRK_FAIL(CRK_ERROR_FILE, "%s: %s lacks %s; install PLplot 5.15",
                                      option, LIBRARY, name);
}

/* Without the driver PLplot would ask for another on standard input. */
static bool has_svg_driver(void) {
    const char *descriptions[MOST_DRIVERS];
    const char *names[MOST_DRIVERS];
    const char **description_list = descriptions;
    const char **name_list = names;
    int count = MOST_DRIVERS;
    crk_pl.plgDevs(&description_list, &name_list, &count);
    bool found = false;
    for (int i = 0; i < count; i++) {
        found |= strcmp(names[i], "svg") == 0;
    }
    crk_pl.c_plend();
    return found;
}

static crk_status load(const char *option) {
    const char *chosen = getenv("CONTRAKT_PLPLOT");
    void *library = dlopen(chosen != NULL && *chosen != '\0' ? chosen : LIBRARY, RTLD_NOW);
    if (library == NULL) {
        return CRK_FAIL(CRK_ERROR_FILE,
                        "%s needs PLplot; install it, as with 'apt install libplplot17', or give "
                        "its path in CONTRAKT_PLPLOT (%s)",
                        option, dlerror());
    }
    crk_status status = CRK_OK;
#define X(name, parameters)                                                                        \
    status = status == CRK_OK ? bind(option, library, #name, &crk_pl.name) : status;
    PLPLOT_FUNCTIONS(X)
#undef X
    CRK_TRY(status);
    crk_pl.plsexit(on_fatal_error);
    is_loaded = has_svg_driver();
    return is_loaded ? CRK_OK
                     : CRK_FAIL(CRK_ERROR_FILE,
                                "%s: this PLplot has no svg driver; install one that has", option);
}

static crk_status call(const char *option, crk_status (*draw)(void *context), void *context) {
    (void)setjmp(escape);
    if (fatal_error[0] != '\0') {
        return CRK_FAIL(CRK_ERROR_FILE, "%s: %s", option, fatal_error);
    }
    CRK_TRY(is_loaded ? CRK_OK : load(option));
    crk_pl.plsexit(on_fatal_error);
    return draw != NULL ? draw(context) : CRK_OK;
}

crk_status crk_plplot_call(const char *option, crk_status (*draw)(void *context), void *context) {
    (void)pthread_mutex_lock(&lock);
    const locale_t before = uselocale(crk_number_locale());
    const crk_status status = call(option, draw, context);
    if (crk_pl.plsexit != NULL) {
        crk_pl.plsexit(NULL); /* the program may use PLplot too */
    }
    (void)uselocale(before);
    (void)pthread_mutex_unlock(&lock);
    return status;
}
