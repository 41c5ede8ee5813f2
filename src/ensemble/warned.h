/* Every member that has a warning, as ranges. Unlike the counts, this grows with the members. */
#ifndef CRK_ENSEMBLE_WARNED_H
#define CRK_ENSEMBLE_WARNED_H

#include "base/list.h"
#include "base/text.h"
#include "contrakt/run.h"

/* Consecutive members that have the same warnings. */
typedef struct crk_warned_range {
    uint64_t first;
    uint32_t count;
    int32_t warnings;
} crk_warned_range;

/* In the order of the members. Starts as {0}, and the owner frees `ranges.items`. */
typedef struct crk_warned {
    CRK_LIST(crk_warned_range) ranges;
    size_t from; /* earlier members are left out */
} crk_warned;

/* Adds members that come after those in the list. */
crk_status crk_warned_add(crk_warned *list, crk_warned_range next);

/* Adds those of a chunk that have a warning. */
crk_status crk_warned_add_chunk(crk_warned *list, const crk_chunk *chunk);

/* Adds the ranges of a text from crk_warned_encode, and gives false for any other text. */
bool crk_warned_decode(crk_warned *list, const char *text);

void crk_warned_encode(const crk_warned *list, crk_text *out);

/* Appends the members with one warning as JSON: [[first, last], ...]. */
void crk_warned_print(const crk_warned *list, crk_warning warning, crk_text *out);

#endif
