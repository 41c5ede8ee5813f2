#include "base/slice.h"

#include <string.h>

/* The length of the blank with which `slice` begins or ends, or 0. */
static size_t blank_length(crk_slice slice, bool at_end) {
    static const char *const blanks[] = {
        " ",
        "\t",
        "\xc2\xa0",     /* no-break space */
        "\xe2\x80\xaf", /* narrow no-break space */
        "\xe2\x80\x8b", /* zero-width space */
        "\xe3\x80\x80"  /* ideographic space */
    };
    if (slice.length == 0) {
        return 0;
    }
    const unsigned char outer = (unsigned char)slice.start[at_end ? slice.length - 1 : 0];
    if (outer > ' ' && outer < 0x80) {
        return 0;
    }
    for (size_t i = 0; i < sizeof blanks / sizeof *blanks; i++) {
        const size_t length = strlen(blanks[i]);
        if (length <= slice.length &&
            memcmp(slice.start + (at_end ? slice.length - length : 0), blanks[i], length) == 0) {
            return length;
        }
    }
    return 0;
}

size_t crk_slice_blank(crk_slice slice) {
    return blank_length(slice, false);
}

crk_slice crk_slice_trim(crk_slice slice) {
    for (size_t blank = 0; (blank = blank_length(slice, false)) > 0;) {
        slice = (crk_slice){slice.start + blank, slice.length - blank};
    }
    for (size_t blank = 0; (blank = blank_length(slice, true)) > 0;) {
        slice.length -= blank;
    }
    return slice;
}

crk_excerpt crk_slice_show(crk_slice slice) {
    crk_excerpt excerpt = {{0}};
    size_t length = slice.length;
    if (length >= sizeof excerpt.text) {
        length = sizeof excerpt.text - sizeof "...";
        while (length > 0 && (slice.start[length] & 0xc0) == 0x80) {
            length--;
        }
        memcpy(excerpt.text + length, "...", sizeof "...");
    }
    for (size_t i = 0; i < length; i++) {
        const unsigned char byte = (unsigned char)slice.start[i];
        excerpt.text[i] = (char)(byte == '\t' ? ' ' : byte < ' ' || byte == 0x7f ? '?' : byte);
    }
    return excerpt;
}

crk_slice crk_slice_of(const char *string) {
    return (crk_slice){string, strlen(string)};
}

bool crk_slice_spells(crk_slice a, crk_slice b) {
    for (size_t i = 0; i < a.length && a.length == b.length; i++) {
        if (crk_ascii_lower(a.start[i]) != crk_ascii_lower(b.start[i])) {
            return false;
        }
    }
    return a.length == b.length;
}

bool crk_slice_has(crk_slice slice, const char *characters) {
    for (; *characters != '\0'; characters++) {
        if (memchr(slice.start, *characters, slice.length) != NULL) {
            return true;
        }
    }
    return false;
}

bool crk_slice_next_item(const char **list, crk_slice *item) {
    if (*list == NULL) {
        return false;
    }
    const size_t length = strcspn(*list, ",");
    *item = crk_slice_trim((crk_slice){*list, length});
    *list = (*list)[length] == ',' ? *list + length + 1 : NULL;
    return true;
}

bool crk_slice_among(crk_slice slice, const char *list) {
    for (crk_slice item; crk_slice_next_item(&list, &item);) {
        if (crk_slice_spells(slice, item)) {
            return true;
        }
    }
    return false;
}
