/* Classes of ASCII characters. Those of ctype.h depend on the locale. */
#ifndef CRK_BASE_ASCII_H
#define CRK_BASE_ASCII_H

#include <stdbool.h>

static inline char crk_ascii_lower(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline bool crk_is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool crk_is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

#endif
