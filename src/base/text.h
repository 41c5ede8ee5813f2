/* A growing string of bytes. */
#ifndef CRK_BASE_TEXT_H
#define CRK_BASE_TEXT_H

#include "contrakt/base.h"

/* Starts as {0}. Once anything was added, `bytes` ends in a NUL that `length` does not count.
 * A failed allocation is remembered, so that a writer checks once, with crk_text_status. */
typedef struct crk_text {
    char *bytes;
    size_t length;
    size_t capacity;
    bool failed;
} crk_text;

void crk_text_append(crk_text *text, const void *bytes, size_t length);
void crk_text_add(crk_text *text, const char *string);
void crk_text_format(crk_text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Sets the length, for a caller who then fills in the bytes. */
crk_status crk_text_resize(crk_text *text, size_t length);

/* The contents, "" if there are none. */
const char *crk_text_string(const crk_text *text);

crk_status crk_text_status(const crk_text *text);

/* Leaves the text empty and usable. */
void crk_text_free(crk_text *text);

#endif
