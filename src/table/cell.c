#include "table/cell.h"

#include <string.h>

#include "base/ascii.h"
#include "base/number.h"

enum { LONGEST_NUMBER = 400 };

static const char not_a_number[] = "is not a number; write one such as 1500, -0.25 or 3e-7";

static size_t count_digits(const char *text) {
    size_t count = 0;
    while (crk_is_digit(text[count])) {
        count++;
    }
    return count;
}

/* Word processors and some locales write the minus sign U+2212, or an en dash. */
static void copy_with_plain_minus(crk_slice text, char *out) {
    memcpy(out, text.start, text.length);
    out[text.length] = '\0';
    for (char *at = out; (at = strchr(at, '\xe2')) != NULL; at++) {
        if (strncmp(at, "\u2212", 3) == 0 || strncmp(at, "\u2013", 3) == 0) {
            *at = '-';
            memmove(at + 1, at + 3, strlen(at + 3) + 1);
        }
    }
}

/* Such as 1,234,567 or 1.234,5 or 1 000. `rest` follows the first digits. */
static bool has_groups(const char *rest) {
    static const char *const marks[] = {",", ".", " ", "'", "_", "\u00a0", "\u202f", "\u2019"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        const size_t length = strlen(marks[i]);
        if (strncmp(rest, marks[i], length) == 0 && count_digits(rest + length) == 3) {
            const char next = rest[length + 3];
            return next == '\0' || next == '.' || next == ',' || next == marks[i][0];
        }
    }
    return false;
}

const char *crk_cell_read(crk_slice text, crk_cell *cell) {
    *cell = (crk_cell){0};
    if (text.length > LONGEST_NUMBER) {
        return "is longer than the limit of 400 characters for a number";
    }
    char plain[LONGEST_NUMBER + 1];
    copy_with_plain_minus(text, plain);
    char *digits = plain + (plain[0] == '-' || plain[0] == '+');
    const size_t whole = count_digits(digits);
    char *rest = digits + whole;
    if (*rest == '.' || *rest == ',') {
        const size_t fraction = count_digits(rest + 1);
        cell->mark = *rest;
        *rest = '.';
        rest += 1 + fraction;
        cell->may_group =
            whole >= 1 && whole <= 3 && digits[0] != '0' && fraction == 3 && *rest == '\0';
    }
    if (*rest == 'x' || *rest == 'X') {
        return not_a_number; /* strtod would read it as hexadecimal */
    }
    if (*rest == 'd' || *rest == 'D') {
        *rest = 'e'; /* Fortran's exponent */
    }
    const char *end = NULL;
    cell->value = crk_number_parse(plain, &end);
    if (end == plain || *end != '\0' || (unsigned char)plain[0] < ' ') {
        return whole > 0 && whole <= 3 && has_groups(digits + whole)
                   ? "has thousands separators; save the numbers without them"
                   : not_a_number;
    }
    if (isinf(cell->value) && rest > digits) {
        return "is beyond the largest number, 1.8e308";
    }
    return NULL;
}

bool crk_cell_is_error(const char *text) {
    const crk_slice word = {text, strcspn(text, ",;\t |\n")};
    const bool is_marked =
        word.length > 3 && text[0] == '#' && strchr("!?", text[word.length - 1]) != NULL;
    for (size_t i = 0; is_marked && i < word.length; i++) {
        if (text[i] >= 'a' && text[i] <= 'z') {
            return false;
        }
    }
    return is_marked || crk_slice_among(word, "#N/A,#NA,#NV,#N/D,#N/B,#Н/Д");
}
