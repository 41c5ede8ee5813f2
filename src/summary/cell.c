#include "summary/cell.h"

#include <stdlib.h>

#include "base/error.h"
#include "summary/moments.h"

/* It leaves 7 bits of the significand, so 128 buckets from each power of two to the next. */
enum { FINE_SHIFT = 45 };

crk_extent_range crk_extent_side(const crk_extent *extent, int negative) {
    return negative ? (crk_extent_range){extent->least_negative < 0,
                                         (crk_bits)extent->least_negative, extent->most_negative}
                    : (crk_extent_range){extent->most_positive > 0, extent->least_positive,
                                         (crk_bits)extent->most_positive};
}

static crk_bits buckets_on(crk_extent_range side, int shift) {
    return side.exists ? (side.most >> shift) - (side.least >> shift) + 1 : 0;
}

crk_buckets crk_buckets_for(const crk_extent *extent, crk_allowance allowance) {
    if (extent->others <= allowance.resolution) {
        return (crk_buckets){.count = extent->others, .shift = CRK_LISTED};
    }
    const crk_extent_range positive = crk_extent_side(extent, false);
    const crk_extent_range negative = crk_extent_side(extent, true);
    for (int shift = 0;; shift++) {
        const crk_bits positives = buckets_on(positive, shift);
        const crk_bits count = positives + buckets_on(negative, shift);
        if (count <= (shift < FINE_SHIFT ? allowance.resolution : allowance.most)) {
            return (crk_buckets){{positive.exists ? positive.least >> shift : 0,
                                  negative.exists ? (negative.least >> shift) - positives : 0},
                                 count,
                                 shift};
        }
    }
}

void crk_cell_clear(crk_cell *cell) {
    free(cell->words);
    *cell = (crk_cell){.extent = crk_extent_empty(), .buckets.shift = CRK_LISTED};
}

static void count_values(crk_bits *restrict words, crk_buckets buckets, const crk_bits *values,
                         size_t count) {
    for (size_t i = 0; i < count; i++) {
        words[crk_bucket_of(&buckets, values[i])]++;
    }
}

/* Adds a cell's words to buckets that are no narrower than its own. */
static void add_words(crk_bits *restrict words, crk_buckets buckets, const crk_cell *from) {
    const int shift = from->buckets.shift;
    if (shift == CRK_LISTED) {
        count_values(words, buckets, from->words, from->buckets.count);
        return;
    }
    const crk_bits *counts = from->words;
    for (int negative = 0; negative < 2; negative++) {
        const crk_extent_range side = crk_extent_side(&from->extent, negative);
        const crk_bits count = buckets_on(side, shift);
        const crk_bits first = side.least >> shift;
        for (crk_bits i = 0; i < count; i++) {
            words[((first + i) >> (buckets.shift - shift)) - buckets.origins[negative]] +=
                counts[i];
        }
        counts += count;
    }
}

/* A power of two, so that a freed block suits the next cell. */
static size_t capacity_for(size_t count, size_t most) {
    size_t capacity = 1;
    while (capacity < count) {
        capacity *= 2;
    }
    return capacity < most ? capacity : most;
}

/* Makes a place for values within `more`, and counts them in the extent. In a list their place is
 * at its end. */
static crk_status widen(crk_cell *cell, crk_allowance allowance, const crk_extent *more) {
    crk_extent extent = cell->extent;
    crk_extent_join(&extent, more);
    const crk_buckets buckets = crk_buckets_for(&extent, allowance);
    const bool listed = buckets.shift == CRK_LISTED;
    if (listed ? buckets.count > cell->capacity
               : buckets.shift != cell->buckets.shift || buckets.count != cell->buckets.count) {
        const size_t capacity = capacity_for(buckets.count, allowance.most);
        crk_bits *words = calloc(capacity, sizeof *words);
        if (words == NULL) {
            return CRK_FAIL_MEMORY();
        }
        if (!listed) {
            add_words(words, buckets, cell);
        } else if (cell->words != NULL) {
            memcpy(words, cell->words, cell->buckets.count * sizeof *words);
        }
        free(cell->words);
        cell->words = words;
        cell->capacity = capacity;
    }
    cell->extent = extent;
    cell->buckets = buckets;
    return CRK_OK;
}

static void append(crk_cell *cell, const crk_bits *values, size_t count) {
    if (count > 0) {
        memcpy(cell->words + cell->buckets.count - count, values, count * sizeof *values);
    }
}

/* Moves the ordinary values to the front. */
static crk_extent survey(crk_bits *values, size_t count) {
    crk_extent extent = crk_extent_empty();
    for (size_t i = 0; i < count; i++) {
        const crk_bits bits = values[i];
        values[extent.others] = bits;
        crk_extent_add(&extent, bits);
    }
    return extent;
}

static void sum_values(crk_bits *digits, const crk_extent *extent, const crk_bits *values,
                       crk_binade *restrict binades) {
    const size_t count = extent->others;
    for (size_t i = 0; i < count; i++) {
        crk_binade_add(&binades[crk_binade_of(values[i])], values[i]);
    }
    for (int negative = 0; negative < 2; negative++) {
        const crk_extent_range side = crk_extent_side(extent, negative);
        for (int i = crk_binade_of(side.least); side.exists && i <= crk_binade_of(side.most); i++) {
            if (binades[i].sum != 0) {
                crk_binade_flush(&binades[i], i, digits);
            }
        }
    }
    crk_digits_carry(digits);
}

crk_status crk_cell_add(crk_cell *cell, crk_allowance allowance, crk_bits *values, size_t count,
                        crk_binade *binades) {
    const crk_extent extent = survey(values, count);
    CRK_TRY(widen(cell, allowance, &extent));
    sum_values(cell->digits, &extent, values, binades);
    if (cell->buckets.shift == CRK_LISTED) {
        append(cell, values, extent.others);
    } else {
        count_values(cell->words, cell->buckets, values, extent.others);
    }
    return CRK_OK;
}

crk_status crk_cell_merge(crk_cell *cell, crk_allowance allowance, const crk_cell *other) {
    CRK_TRY(widen(cell, allowance, &other->extent));
    for (int i = 0; i < CRK_DIGITS; i++) {
        cell->digits[i] += other->digits[i];
    }
    crk_digits_carry(cell->digits);
    if (cell->buckets.shift == CRK_LISTED) {
        append(cell, other->words, other->buckets.count);
    } else {
        add_words(cell->words, cell->buckets, other);
    }
    return CRK_OK;
}
