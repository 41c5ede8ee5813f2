#include "summary/quantiles.h"

#include <stdlib.h>

#include "base/error.h"

typedef struct Estimate {
    double value;
    double error;
} Estimate;

typedef struct Reader {
    const crk_cell *cell;
    const crk_bits *sorted; /* its list, or NULL */
    crk_bits negatives;
} Reader;

static int compare(const void *first, const void *second) {
    const double a = crk_double_of(*(const crk_bits *)first);
    const double b = crk_double_of(*(const crk_bits *)second);
    return (a > b) - (a < b);
}

crk_status crk_cell_sorted(const crk_cell *cell, crk_bits **sorted) {
    const size_t count = cell->buckets.count;
    *sorted = calloc(count + 1, sizeof **sorted);
    if (*sorted == NULL) {
        return CRK_FAIL_MEMORY();
    }
    if (count > 0) {
        memcpy(*sorted, cell->words, count * sizeof **sorted);
        qsort(*sorted, count, sizeof **sorted, compare);
    }
    return CRK_OK;
}

static crk_bits count_negatives(const crk_cell *cell) {
    const crk_extent_range side = crk_extent_side(&cell->extent, true);
    const bool listed = cell->buckets.shift == CRK_LISTED;
    crk_bits count = 0;
    if (side.exists) {
        const crk_bits first = listed ? 0 : crk_bucket_of(&cell->buckets, side.least);
        for (crk_bits i = first; i < cell->buckets.count; i++) {
            count += listed ? cell->words[i] >> 63 : cell->words[i];
        }
    }
    return count;
}

/* Value number `rank` from zero outwards, among the `count` of one sign. The values of a bucket are
 * taken to be evenly spread over it. */
static Estimate from_buckets(const crk_cell *cell, int negative, crk_bits rank, crk_bits count) {
    const crk_extent_range side = crk_extent_side(&cell->extent, negative);
    if (rank == 0 || rank == count - 1) {
        return (Estimate){crk_double_of(rank == 0 ? side.least : side.most), 0};
    }
    crk_bits bucket = crk_bucket_of(&cell->buckets, side.least);
    for (; rank >= cell->words[bucket]; bucket++) {
        rank -= cell->words[bucket];
    }
    const int shift = cell->buckets.shift;
    const crk_bits start = (bucket + cell->buckets.origins[negative]) << shift;
    const crk_bits end = start + ((1ULL << shift) - 1);
    const crk_bits inner = start > side.least ? start : side.least;
    const crk_bits width = (end < side.most ? end : side.most) - inner;
    const long double share = ((long double)rank + 0.5L) / (long double)cell->words[bucket];
    const double value = crk_double_of(inner + (crk_bits)(share * (long double)width + 0.5L));
    return (Estimate){value, fmax(fabs(value - crk_double_of(inner)),
                                  fabs(value - crk_double_of(inner + width)))};
}

static Estimate at_rank(const Reader *reader, crk_bits rank) {
    const crk_extent *extent = &reader->cell->extent;
    const crk_bits negatives = reader->negatives;
    if (rank >= negatives && rank - negatives < extent->zeros) {
        return (Estimate){0, 0};
    }
    rank -= rank >= negatives ? extent->zeros : 0;
    if (reader->sorted != NULL) {
        return (Estimate){crk_double_of(reader->sorted[rank]), 0};
    }
    return rank < negatives
               ? from_buckets(reader->cell, true, negatives - 1 - rank, negatives)
               : from_buckets(reader->cell, false, rank - negatives, extent->others - negatives);
}

static Estimate at_level(const Reader *reader, double level) {
    const crk_bits count = reader->cell->extent.zeros + reader->cell->extent.others;
    if (count == 0) {
        return (Estimate){NAN, NAN};
    }
    const double place = level * (double)(count - 1);
    const crk_bits rank = place < (double)(count - 1) ? (crk_bits)place : count - 1;
    const long double share = place - (double)rank;
    const Estimate low = at_rank(reader, rank);
    if (share == 0 || rank == count - 1) {
        return low;
    }
    const Estimate high = at_rank(reader, rank + 1);
    return (Estimate){(double)(low.value + share * ((long double)high.value - low.value)),
                      fmax(low.error, high.error)};
}

crk_status crk_cell_quantiles(const crk_cell *cell, const double *levels, size_t count,
                              double *quantiles, double *errors) {
    crk_bits *sorted = NULL;
    if (cell->buckets.shift == CRK_LISTED) {
        CRK_TRY(crk_cell_sorted(cell, &sorted));
    }
    const Reader reader = {cell, sorted, count_negatives(cell)};
    for (size_t i = 0; i < count; i++) {
        const Estimate estimate = at_level(&reader, levels[i]);
        quantiles[i] = estimate.value;
        if (errors != NULL) {
            errors[i] = estimate.error;
        }
    }
    free(sorted);
    return CRK_OK;
}
