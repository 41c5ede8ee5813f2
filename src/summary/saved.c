/* A summary as bytes: a mark, then numbers in LEB128, then their XXH3 checksum, low byte first.
 *
 *     the format, times, columns, variables, resolution, each variable's column, members, failures
 *     for each cell: its extent, its digits, and its sorted list or its counts
 *
 * A 0 is followed by the number of further zeros. */
#include <stdlib.h>
#include <xxhash.h>

#include "base/error.h"
#include "base/text.h"
#include "summary/quantiles.h"
#include "summary/summary.h"

static const char MARK[] = "contrakt summary";

enum { MARK_BYTES = sizeof MARK - 1, CHECKSUM_BYTES = 8, SHAPE_WORDS = 4, LONGEST_NUMBER = 10 };
enum { EXTENT_WORDS = sizeof(crk_extent) / sizeof(crk_bits) };

typedef struct Cursor {
    const unsigned char *at;
    const unsigned char *end;
    bool bad;
} Cursor;

static size_t encode(crk_bits number, unsigned char *out) {
    size_t length = 0;
    for (; number >= 0x80; number >>= 7) {
        out[length++] = (unsigned char)(number | 0x80);
    }
    out[length] = (unsigned char)number;
    return length + 1;
}

static void put_words(crk_text *text, const crk_bits *words, size_t count) {
    unsigned char block[1024];
    size_t length = 0;
    for (size_t i = 0; i < count;) {
        const size_t start = i++;
        length += encode(words[start], block + length);
        if (words[start] == 0) {
            while (i < count && words[i] == 0) {
                i++;
            }
            length += encode(i - start - 1, block + length);
        }
        if (i == count || length + LONGEST_NUMBER + 1 > sizeof block) {
            crk_text_append(text, block, length);
            length = 0;
        }
    }
}

static void put(crk_text *text, crk_bits word) {
    put_words(text, &word, 1);
}

static crk_bits decode(Cursor *cursor) {
    crk_bits number = 0;
    for (int place = 0; place < 64 && cursor->at < cursor->end; place += 7) {
        const crk_bits byte = *cursor->at++;
        number |= (byte & 0x7f) << place;
        if (byte < 0x80) {
            return number;
        }
    }
    cursor->bad = true;
    return 0;
}

static void take_words(Cursor *cursor, crk_bits *words, size_t count) {
    memset(words, 0, count * sizeof *words);
    for (size_t i = 0; i < count && !cursor->bad; i++) {
        words[i] = decode(cursor);
        const crk_bits zeros = words[i] == 0 ? decode(cursor) : 0;
        cursor->bad |= zeros >= count - i;
        i += zeros;
    }
}

static crk_bits take(Cursor *cursor) {
    crk_bits word = 0;
    take_words(cursor, &word, 1);
    return word;
}

/* What two summaries must share, word by word. */
static crk_bits shape_word(const crk_summary *summary, size_t index) {
    const crk_bits shape[SHAPE_WORDS] = {summary->time_count, summary->column_count,
                                         summary->variable_count, summary->allowance.resolution};
    return index < SHAPE_WORDS ? shape[index] : summary->variables[index - SHAPE_WORDS];
}

static void checksum(const void *bytes, size_t length, unsigned char out[CHECKSUM_BYTES]) {
    const crk_bits hash = XXH3_64bits(bytes, length);
    for (int i = 0; i < CHECKSUM_BYTES; i++) {
        out[i] = (unsigned char)(hash >> 8 * i);
    }
}

static crk_status put_cell(crk_text *text, const crk_cell *cell) {
    crk_bits extent[EXTENT_WORDS];
    memcpy(extent, &cell->extent, sizeof extent);
    put_words(text, extent, EXTENT_WORDS);
    put_words(text, cell->digits, CRK_DIGITS);
    crk_bits *sorted = NULL;
    if (cell->buckets.shift == CRK_LISTED) {
        CRK_TRY(crk_cell_sorted(cell, &sorted));
    }
    put_words(text, sorted != NULL ? sorted : cell->words, cell->buckets.count);
    free(sorted);
    return CRK_OK;
}

static crk_status put_summary(crk_text *text, const crk_summary *summary) {
    crk_text_add(text, MARK);
    put(text, CRK_SUMMARY_FORMAT);
    for (size_t i = 0; i < SHAPE_WORDS + summary->variable_count; i++) {
        put(text, shape_word(summary, i));
    }
    put(text, summary->members);
    put(text, summary->failed);
    for (size_t i = 0; i < summary->cell_count; i++) {
        CRK_TRY(put_cell(text, &summary->cells[i]));
    }
    CRK_TRY(crk_text_status(text));
    unsigned char sum[CHECKSUM_BYTES];
    checksum(text->bytes, text->length, sum);
    crk_text_append(text, sum, sizeof sum);
    return crk_text_status(text);
}

crk_status crk_summary_save(const crk_summary *summary, void **bytes, size_t *length) {
    *bytes = NULL;
    *length = 0;
    CRK_TRY(crk_summary_check(summary));
    crk_text text = {0};
    const crk_status status = put_summary(&text, summary);
    if (status != CRK_OK) {
        crk_text_free(&text);
        return status;
    }
    *bytes = text.bytes;
    *length = text.length;
    return CRK_OK;
}

static crk_status damaged(void) {
    return CRK_FAIL(CRK_ERROR_INPUT, "the saved summary is damaged");
}

/* Whether some values, no more than `most`, have this extent. */
static bool is_possible(const crk_extent *extent, crk_bits most) {
    crk_extent ends = crk_extent_empty();
    bool ordered = true;
    for (int negative = 0; negative < 2; negative++) {
        const crk_extent_range side = crk_extent_side(extent, negative);
        if (side.exists) {
            crk_extent_add(&ends, side.least);
            crk_extent_add(&ends, side.most);
            ordered &= side.least <= side.most && crk_is_ordinary(side.least) &&
                       crk_is_ordinary(side.most) && side.least >> 63 == side.most >> 63;
        }
    }
    const bool counted = (ends.others > 0) == (extent->others > 0) && extent->others <= most &&
                         extent->zeros <= most - extent->others;
    ends.zeros = extent->zeros;
    ends.others = extent->others;
    return ordered && counted && memcmp(&ends, extent, sizeof ends) == 0;
}

/* Merges and quantiles rely on it to stay within their arrays. */
static bool words_fit(const crk_cell *cell) {
    const bool listed = cell->buckets.shift == CRK_LISTED;
    crk_extent found = listed ? crk_extent_empty() : cell->extent;
    found.zeros = cell->extent.zeros;
    found.others = 0;
    for (size_t i = 0; i < cell->buckets.count; i++) {
        if (listed) {
            crk_extent_add(&found, cell->words[i]);
        } else if (__builtin_add_overflow(found.others, cell->words[i], &found.others)) {
            return false;
        }
    }
    return memcmp(&found, &cell->extent, sizeof found) == 0;
}

/* `cell` has room for the most words. */
static bool take_cell(Cursor *cursor, crk_allowance allowance, crk_bits members, crk_cell *cell) {
    crk_bits extent[EXTENT_WORDS];
    take_words(cursor, extent, EXTENT_WORDS);
    memcpy(&cell->extent, extent, sizeof extent);
    take_words(cursor, cell->digits, CRK_DIGITS);
    if (cursor->bad || !is_possible(&cell->extent, members)) {
        return false;
    }
    cell->buckets = crk_buckets_for(&cell->extent, allowance);
    take_words(cursor, cell->words, cell->buckets.count);
    return !cursor->bad && words_fit(cell);
}

/* Reads all cells, and merges them unless this is a `trial`. */
static crk_status take_cells(Cursor cursor, crk_summary *summary, crk_cell *cell, bool trial) {
    const crk_bits members = take(&cursor);
    const crk_bits failed = take(&cursor);
    if (failed > members || members > SIZE_MAX - summary->members) {
        return damaged();
    }
    summary->broken = !trial;
    for (size_t i = 0; i < summary->cell_count; i++) {
        if (!take_cell(&cursor, summary->allowance, members - failed, cell)) {
            return damaged();
        }
        CRK_TRY(trial ? CRK_OK : crk_cell_merge(&summary->cells[i], summary->allowance, cell));
    }
    summary->broken = false;
    summary->members += trial ? 0 : members;
    summary->failed += trial ? 0 : failed;
    return cursor.at == cursor.end ? CRK_OK : damaged();
}

static crk_status take_heading(const crk_summary *summary, const unsigned char *bytes,
                               size_t length, Cursor *cursor) {
    if (length < MARK_BYTES + CHECKSUM_BYTES || memcmp(bytes, MARK, MARK_BYTES) != 0) {
        return CRK_FAIL(CRK_ERROR_INPUT, "these bytes are not a saved summary");
    }
    *cursor = (Cursor){bytes + MARK_BYTES, bytes + length - CHECKSUM_BYTES, false};
    const crk_bits format = take(cursor);
    if (format > CRK_SUMMARY_FORMAT) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "the saved summary has format %llu, and this release reads up to %d; "
                        "use a later one",
                        format, CRK_SUMMARY_FORMAT);
    }
    unsigned char sum[CHECKSUM_BYTES];
    checksum(bytes, length - CHECKSUM_BYTES, sum);
    if (memcmp(sum, cursor->end, sizeof sum) != 0) {
        return damaged();
    }
    for (size_t i = 0; i < SHAPE_WORDS + summary->variable_count; i++) {
        if (take(cursor) != shape_word(summary, i)) {
            return CRK_FAIL(CRK_ERROR_INPUT, "the saved summary has other times, columns, "
                                             "variables or another resolution");
        }
    }
    return CRK_OK;
}

crk_status crk_summary_merge_saved(crk_summary *summary, const void *bytes, size_t length) {
    CRK_TRY(crk_summary_check(summary));
    Cursor cursor;
    CRK_TRY(take_heading(summary, bytes, length, &cursor));
    crk_cell cell = {.words = malloc(summary->allowance.most * sizeof(crk_bits))};
    if (cell.words == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_status status = take_cells(cursor, summary, &cell, true);
    if (status == CRK_OK) {
        status = take_cells(cursor, summary, &cell, false);
    }
    free(cell.words);
    return status;
}
