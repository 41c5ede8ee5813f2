#include "interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

#include "progress.h"

enum { GRACE_SECONDS = 1 };

/* Atomic, because a handler may run on any of the solver's threads. */
static atomic_int caught;
static atomic_bool is_protected;
static atomic_uint first_grace = GRACE_SECONDS;

static void handle(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    (void)sigemptyset(&action.sa_mask);
    (void)sigaction(number, &action, NULL);
}

static void on_alarm(int number) {
    (void)number;
    if (is_protected) {
        (void)alarm(GRACE_SECONDS);
    } else {
        interrupt_finish();
    }
}

static void on_signal(int number) {
    int none = 0;
    if (atomic_compare_exchange_strong(&caught, &none, number)) {
        handle(SIGALRM, on_alarm);
        (void)alarm(first_grace);
    }
}

void interrupt_catch(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        struct sigaction before;
        /* What nohup or a shell has set to be ignored stays so. */
        if (sigaction(signals[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN) {
            handle(signals[i], on_signal);
        }
    }
    handle(SIGPIPE, on_signal);
}

void interrupt_protect(bool has_temporary) {
    is_protected = has_temporary;
}

void interrupt_allow(unsigned seconds) {
    first_grace = seconds;
}

bool interrupted(void) {
    return caught != 0;
}

void interrupt_finish(void) {
    const int number = caught;
    if (number != 0) {
        progress_clear();
        handle(number, SIG_DFL);
        (void)raise(number);
    }
}

bool until_interrupted(void *context, size_t done, size_t total) {
    (void)context;
    (void)done;
    (void)total;
    return !interrupted();
}
