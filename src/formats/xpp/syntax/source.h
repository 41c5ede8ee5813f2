/* A model's text, and messages that point into it. A place is a pointer into the text. */
#ifndef CRK_FORMATS_XPP_SYNTAX_SOURCE_H
#define CRK_FORMATS_XPP_SYNTAX_SOURCE_H

#include "model/limits.h"
#include "model/names.h"

enum {
    CRK_MAX_ARRAY_BYTES = 16 << 20, /* of all statements with brackets, written out */
    CRK_MAX_ARRAY_LINES = 200000,
    CRK_MAX_NESTING = 200,
    CRK_MAX_ARGUMENTS = 32,
    CRK_MAX_CALL_DEPTH = 100,
    CRK_MAX_DEPTH = 400,             /* calls, sums and shifts to later lines, within each other */
    CRK_MAX_EXPANSION = 10000000,    /* terms, with every call of a function and sum written out */
    CRK_MAX_ELEMENTS = 200000,       /* of all declared vectors */
    CRK_MAX_INITIALS = 2000000,      /* set by all ranges after `init` */
    CRK_MAX_TABLE_BYTES = 256 << 20, /* of the file of a table or a measured input */
    CRK_MAX_WARNINGS = 100
};

/* A part of a copy that is as in the model's text. It lasts up to the next one. */
typedef struct crk_stretch {
    int32_t copy; /* offsets into the two texts */
    int32_t original;
    int32_t j; /* CRK_NO_INDEX outside an array */
} crk_stretch;

enum { CRK_NO_INDEX = INT32_MIN };

/* Statements with their brackets replaced by numbers, each ended by a NUL. A place may point here
 * too. Starts as {0}. */
typedef struct crk_copies {
    char *text; /* [CRK_MAX_ARRAY_BYTES], so that it never moves; NULL until it is needed */
    size_t length;
    CRK_LIST(crk_stretch) stretches;
    /* The warnings so far, so that an array gives each one once. */
    struct {
        const char *place;
        const char *format;
    } warned[CRK_MAX_WARNINGS];
} crk_copies;

typedef struct crk_source {
    const char *label;
    const char *text;
    crk_strings *warnings;
    crk_copies *copies;
} crk_source;

/* The place in the model's own text, also for one in a copy. */
const char *crk_source_original(const crk_source *source, const char *place);

/* From 1. Takes time in proportion to the text before `place`. */
int crk_source_line(const crk_source *source, const char *place);

void crk_source_error(const crk_source *source, const char *place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Sets the message "LABEL:LINE:COLUMN: ..." and gives CRK_ERROR_INPUT. */
#define CRK_FAIL_AT(source, place, ...)                                                            \
    (crk_source_error(source, place, __VA_ARGS__), CRK_ERROR_INPUT)

/* Puts the place before the message of a file that could not be read, and gives `status`. */
crk_status crk_source_locate(const crk_source *source, const char *place, crk_status status);

/* Adds a warning in the same form. Fails only for lack of memory. */
crk_status crk_source_warn(const crk_source *source, const char *place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
