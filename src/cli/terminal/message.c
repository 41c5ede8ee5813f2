#include "message.h"

#include <float.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "interrupt.h"
#include "progress.h"

static bool holding;
static atomic_bool has_held;
static char held[HELD_BYTES];

void message_hold(void) {
    holding = true;
}

const char *message_held(void) {
    return held;
}

__attribute__((format(printf, 2, 0))) static void print_line(const char *prefix, const char *format,
                                                             va_list arguments) {
    if (holding) {
        if (prefix[0] != '\0' && !atomic_exchange(&has_held, true)) {
            (void)vsnprintf(held, sizeof held, format, arguments);
        }
        return;
    }
    progress_clear();
    flockfile(stderr);
    (void)fputs(prefix, stderr);
    (void)vfprintf(stderr, format, arguments);
    (void)fputc('\n', stderr);
    funlockfile(stderr);
}

void say(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line("", format, arguments);
    va_end(arguments);
}

void say_error(const char *format, ...) {
    if (interrupted()) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    print_line("error: ", format, arguments);
    va_end(arguments);
}

bool succeeded(crk_status status) {
    return status == CRK_OK || FAIL("%s", crk_error_message());
}

bool load_model(const char *path, crk_model **model) {
    if (!succeeded(crk_model_load(path, model))) {
        return false;
    }
    for (size_t i = 0; crk_model_warning(*model, i) != NULL; i++) {
        say("warning: %s", crk_model_warning(*model, i));
    }
    return true;
}

shown show(double value) {
    shown number;
    int digits = DBL_DIG;
    do {
        (void)snprintf(number.text, sizeof number.text, "%.*g", digits, value);
    } while (digits++ < DBL_DECIMAL_DIG && strtod(number.text, NULL) != value);
    return number;
}

shown roughly(double value) {
    shown number;
    (void)snprintf(number.text, sizeof number.text, "%.6g", value);
    return number;
}

const char *plural(size_t count) {
    return count == 1 ? "" : "s";
}
