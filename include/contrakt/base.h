/* Errors, and what all other parts of the API share. */
#ifndef CONTRAKT_BASE_H
#define CONTRAKT_BASE_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CRK_VERSION "0.2.0"
#define CRK_API __attribute__((visibility("default")))

#ifdef __cplusplus
#define CRK_BEGIN_DECLARATIONS extern "C" {
#define CRK_END_DECLARATIONS }
#else
#define CRK_BEGIN_DECLARATIONS
#define CRK_END_DECLARATIONS
#endif

CRK_BEGIN_DECLARATIONS

/* How a call ended. How a member ended is a crk_outcome. */
typedef enum crk_status {
    CRK_OK = 0,
    CRK_ERROR_INPUT = 1,    /* a model, table, name or option is wrong */
    CRK_ERROR_FILE = 2,     /* a file could not be read or written */
    CRK_ERROR_MEMORY = 3,   /* out of memory */
    CRK_ERROR_COMPILER = 4, /* the kernel compiler is missing or failed */
    CRK_ERROR_DEVICE = 5,   /* no such device, or it failed */
    CRK_CANCELLED = 6       /* a callback asked to stop */
} crk_status;

/* The message of this thread's last failed call, valid until its next one. Never NULL. */
CRK_API const char *crk_error_message(void);

/* The version of the library in use, in the form of CRK_VERSION. */
CRK_API const char *crk_version(void);

typedef enum crk_precision { CRK_DOUBLE = 0, CRK_SINGLE = 1 } crk_precision;

typedef enum crk_norm { CRK_NORM_2 = 0, CRK_NORM_1 = 1, CRK_NORM_INFINITY = 2 } crk_norm;

/* Called on the caller's thread about 20 times a second, with the number of finished members; both
 * numbers are 0 while a kernel compiles. Returning false ends the call with CRK_CANCELLED. */
typedef bool crk_progress_callback(void *context, size_t done, size_t total);

/* What a long call tells while it works. Later versions may add more. */
typedef enum crk_notice {
    CRK_NOTICE_START = 0,   /* a text: whether the run resumes or starts anew */
    CRK_NOTICE_RELEASE = 1, /* a text: another release began the run */
    CRK_NOTICE_WARNING = 2, /* a text */
    CRK_NOTICE_WRITING = 3, /* results are about to be written */
    /* From now on, ending the process before crk_ensemble_free loses work or leaves files. */
    CRK_NOTICE_UNSAVED = 4,
    CRK_NOTICE_STAGE = 5 /* a text: what crk_tune begins to do */
} crk_notice;

/* Called on the caller's thread. `text` is valid during the call, and "" if there is none. */
typedef void crk_notice_callback(void *context, crk_notice notice, const char *text);

CRK_END_DECLARATIONS

#endif
