#include "base/suggest.h"

#include <stdbool.h>

#include "base/ascii.h"
#include "base/least.h"

enum { LONGEST = 64 };

static bool same(char a, char b) {
    return crk_ascii_lower(a) == crk_ascii_lower(b);
}

/* Insertions, deletions, replacements and swaps of neighbours, each counting 1. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t rows[3][LONGEST + 1] = {{0}};
    for (size_t j = 0; j <= b_length; j++) {
        rows[0][j] = j;
    }
    for (size_t i = 1; i <= a_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        row[0] = i;
        for (size_t j = 1; j <= b_length; j++) {
            const size_t replaced = above[j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 1);
            row[j] = crk_least(replaced, crk_least(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
                row[j] = crk_least(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
        }
    }
    return rows[a_length % 3][b_length];
}

crk_suggestion crk_suggest_start(const char *typed, size_t length) {
    /* Every one-letter name is one edit from any other, which says nothing. */
    const size_t allowed = length < 2 ? 0 : 1 + length / 5;
    return (crk_suggestion){typed, length, NULL, 0, allowed + 1};
}

void crk_suggest_consider(crk_suggestion *suggestion, const char *candidate, size_t length) {
    const size_t typed = suggestion->typed_length;
    const size_t gap = length > typed ? length - typed : typed - length;
    if (length > LONGEST || typed > LONGEST || gap >= suggestion->distance) {
        return;
    }
    const size_t distance = edit_distance(suggestion->typed, typed, candidate, length);
    if (distance < suggestion->distance) {
        suggestion->best = candidate;
        suggestion->best_length = length;
        suggestion->distance = distance;
    }
}
