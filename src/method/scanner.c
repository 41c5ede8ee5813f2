#include "method/scanner.h"

#include <string.h>

#include "base/error.h"
#include "base/slice.h"

enum { LONGEST_SHOWN = 40 };

bool crk_is_blank(char letter) {
    return letter == ' ' || letter == '\t';
}

int crk_scan_shown(size_t length) {
    return length < LONGEST_SHOWN ? (int)length : LONGEST_SHOWN;
}

bool crk_scan_blanks(crk_scanner *scanner) {
    const char *start = scanner->at;
    while (crk_is_blank(*scanner->at)) {
        scanner->at++;
    }
    return scanner->at > start;
}

bool crk_scan_take(crk_scanner *scanner, const char *text) {
    const bool found = strncmp(scanner->at, text, strlen(text)) == 0;
    scanner->at += found ? strlen(text) : 0;
    return found;
}

size_t crk_scan_name(const crk_scanner *scanner) {
    const char *end = scanner->at;
    for (;;) {
        if ((*end == '\xce' || *end == '\xcf') && end[1] != '\0') { /* a Greek letter */
            end += 2;
        } else if (crk_is_letter(*end) ||
                   (end > scanner->at && (crk_is_digit(*end) || *end == '_'))) {
            end++;
        } else {
            return (size_t)(end - scanner->at);
        }
    }
}

bool crk_scan_word(crk_scanner *scanner, const char *word) {
    const size_t length = crk_scan_name(scanner);
    const bool same = crk_slice_spells((crk_slice){scanner->at, length}, crk_slice_of(word));
    scanner->at += same ? length : 0;
    return same;
}

crk_status crk_scan_expected(const crk_scanner *scanner, const char *what) {
    const unsigned char next = (unsigned char)*scanner->at;
    if (next == '\0' || next == '\n' || next == '#') {
        return CRK_FAIL(CRK_ERROR_INPUT, "expected %s, but nothing follows", what);
    }
    if (next < ' ' || next == 0x7f) {
        return CRK_FAIL(CRK_ERROR_INPUT, "expected %s, not the control character %d", what, next);
    }
    size_t length = crk_scan_name(scanner);
    for (length += length == 0; (scanner->at[length] & 0xc0) == 0x80;) {
        length++;
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "expected %s, not '%.*s'", what, crk_scan_shown(length),
                    scanner->at);
}
