#include "base/comma.h"

#include <stdio.h>
#include <string.h>

#include "base/ascii.h"

enum { MOST_DIGITS_SHOWN = 24 };

static const char *first_digit(const char *start, const char *comma) {
    while (comma > start && crk_is_digit(comma[-1])) {
        comma--;
    }
    return comma;
}

bool crk_comma_is_decimal(const char *start, const char *comma) {
    if (*comma != ',' || !crk_is_digit(comma[1])) {
        return false;
    }
    const char *first = first_digit(start, comma);
    return first < comma && comma[1 + strspn(comma + 1, "0123456789")] != '.' &&
           (first == start || (!crk_is_letter(first[-1]) && first[-1] != '_' && first[-1] != '.'));
}

static int shown(size_t digits) {
    return digits < MOST_DIGITS_SHOWN ? (int)digits : MOST_DIGITS_SHOWN;
}

crk_comma_advice crk_comma_advise(const char *start, const char *comma) {
    const int whole = shown((size_t)(comma - first_digit(start, comma)));
    const int fraction = shown(strspn(comma + 1, "0123456789"));
    const bool may_group = fraction == 3 && whole <= 3 && comma[-whole] != '0';
    crk_comma_advice advice;
    (void)snprintf(advice.text, sizeof advice.text,
                   "'%.*s' seems to have a decimal comma; write %.*s.%.*s%s", whole + 1 + fraction,
                   comma - whole, whole, comma - whole, fraction, comma + 1,
                   may_group ? ", or leave out a thousands separator" : "");
    return advice;
}
