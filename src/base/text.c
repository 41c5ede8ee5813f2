#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"

static bool make_room(crk_text *text, size_t extra) {
    if (text->failed || extra > SIZE_MAX / 4 - text->length) {
        text->failed = true;
        return false;
    }
    const size_t needed = text->length + extra + 1;
    if (text->bytes != NULL && needed <= text->capacity) {
        return true;
    }
    const size_t capacity = needed > 2 * text->capacity ? needed : 2 * text->capacity;
    char *bytes = realloc(text->bytes, capacity);
    if (bytes == NULL) {
        text->failed = true;
        return false;
    }
    text->bytes = bytes;
    text->capacity = capacity;
    return true;
}

void crk_text_append(crk_text *text, const void *bytes, size_t length) {
    if (!make_room(text, length)) {
        return;
    }
    if (length > 0) {
        memcpy(text->bytes + text->length, bytes, length);
    }
    text->length += length;
    text->bytes[text->length] = '\0';
}

void crk_text_add(crk_text *text, const char *string) {
    crk_text_append(text, string, strlen(string));
}

void crk_text_format(crk_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0 || !make_room(text, (size_t)length)) {
        text->failed = true;
        return;
    }
    va_start(arguments, format);
    (void)vsnprintf(text->bytes + text->length, (size_t)length + 1, format, arguments);
    va_end(arguments);
    text->length += (size_t)length;
}

crk_status crk_text_resize(crk_text *text, size_t length) {
    text->length = 0;
    if (!make_room(text, length)) {
        return CRK_FAIL_MEMORY();
    }
    text->length = length;
    text->bytes[length] = '\0';
    return CRK_OK;
}

const char *crk_text_string(const crk_text *text) {
    return text->bytes != NULL ? text->bytes : "";
}

crk_status crk_text_status(const crk_text *text) {
    return text->failed ? CRK_FAIL_MEMORY() : CRK_OK;
}

void crk_text_free(crk_text *text) {
    free(text->bytes);
    *text = (crk_text){0};
}
