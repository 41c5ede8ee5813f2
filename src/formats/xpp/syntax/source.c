#include "formats/xpp/syntax/source.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { CAUSE_BYTES = 2048 };

/* A place in the model's own text, and the round of the array that it was copied for. */
typedef struct origin {
    const char *place;
    int32_t j;
} origin;

static origin origin_of(const crk_source *source, const char *place) {
    const crk_copies *copies = source->copies;
    const uintptr_t offset = (uintptr_t)place - (uintptr_t)copies->text;
    if (copies->text == NULL || offset >= copies->length) {
        return (origin){place, CRK_NO_INDEX};
    }
    size_t low = 0;
    for (size_t high = copies->stretches.count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        if ((uintptr_t)copies->stretches.items[middle].copy <= offset) {
            low = middle;
        } else {
            high = middle;
        }
    }
    const crk_stretch stretch = copies->stretches.items[low];
    const char *start = source->text + stretch.original;
    /* A number can be longer than the bracket that it replaces, even past the end of the text. */
    return (origin){start + strnlen(start, offset - (uintptr_t)stretch.copy), stretch.j};
}

const char *crk_source_original(const crk_source *source, const char *place) {
    return origin_of(source, place).place;
}

int crk_source_line(const crk_source *source, const char *place) {
    place = origin_of(source, place).place;
    int line = 1;
    for (const char *at = source->text; at < place; at++) {
        line += *at == '\n' ? 1 : 0;
    }
    return line;
}

/* Counts characters, not bytes. */
static int column_of(const crk_source *source, const char *place) {
    int column = 1;
    for (const char *at = place; at > source->text && at[-1] != '\n'; at--) {
        column += ((unsigned char)at[-1] & 0xC0) != 0x80 ? 1 : 0;
    }
    return column;
}

typedef struct message {
    char text[CAUSE_BYTES + 64];
} message;

/* All that follows the label. */
__attribute__((format(printf, 3, 0))) static message
compose(const crk_source *source, origin from, const char *format, va_list arguments) {
    char cause[CAUSE_BYTES];
    char round[32] = "";
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    if (from.j != CRK_NO_INDEX) {
        (void)snprintf(round, sizeof round, " (for j=%d)", from.j);
    }
    message whole;
    (void)snprintf(whole.text, sizeof whole.text, "%d:%d: %s%s",
                   crk_source_line(source, from.place), column_of(source, from.place), cause,
                   round);
    return whole;
}

void crk_source_error(const crk_source *source, const char *place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const message error = compose(source, origin_of(source, place), format, arguments);
    va_end(arguments);
    crk_error_set("%s:%s", source->label, error.text);
}

crk_status crk_source_locate(const crk_source *source, const char *place, crk_status status) {
    if (status == CRK_ERROR_INPUT || status == CRK_ERROR_FILE) {
        crk_source_error(source, place, "%s", crk_error_message());
    }
    return status;
}

static bool has_warned(const crk_source *source, const char *place, const char *format) {
    for (size_t i = 0; i < source->warnings->count; i++) {
        if (source->copies->warned[i].place == place &&
            source->copies->warned[i].format == format) {
            return true;
        }
    }
    return false;
}

crk_status crk_source_warn(const crk_source *source, const char *place, const char *format, ...) {
    const size_t count = source->warnings->count;
    if (count > CRK_MAX_WARNINGS) {
        return CRK_OK;
    }
    const origin from = origin_of(source, place);
    if (has_warned(source, from.place, format)) {
        return CRK_OK;
    }
    crk_text warning = {0};
    if (count == CRK_MAX_WARNINGS) {
        crk_text_format(&warning, "%s: more warnings are left out", source->label);
    } else {
        va_list arguments;
        va_start(arguments, format);
        crk_text_format(&warning, "%s:%s", source->label,
                        compose(source, from, format, arguments).text);
        va_end(arguments);
        source->copies->warned[count].place = from.place;
        source->copies->warned[count].format = format;
    }
    crk_status status = crk_text_status(&warning);
    if (status == CRK_OK) {
        status = crk_strings_add(source->warnings, warning.bytes, warning.length);
    }
    crk_text_free(&warning);
    return status;
}
