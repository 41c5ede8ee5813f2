/* The message behind crk_error_message(). */
#ifndef CRK_BASE_ERROR_H
#define CRK_BASE_ERROR_H

#include "contrakt/base.h"

/* Sets this thread's message. The old message may be among the arguments. */
void crk_error_set(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Sets the message and gives `status`. A macro, so that static analysis sees the status. */
#define CRK_FAIL(status, ...) (crk_error_set(__VA_ARGS__), (status))

#define CRK_FAIL_MEMORY() CRK_FAIL(CRK_ERROR_MEMORY, "out of memory")

/* Returns a failed status to the caller. For functions that hold nothing to free. */
#define CRK_TRY(call)                                                                              \
    do {                                                                                           \
        const crk_status tried = (call);                                                           \
        if (tried != CRK_OK) {                                                                     \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

#endif
