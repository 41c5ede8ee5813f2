#include "solve/member_survey.h"

#include <endian.h>
#include <string.h>
#include <xxhash.h>

#include "base/error.h"
#include "base/least.h"
#include "solve/inputs.h"

enum { BLOCK_VALUES = 4096, TILE_VALUES = 1 << 15, LEAST_TILE = 64 };

/* So many rows of all columns fit in a file's cache. The fingerprint depends on this. */
static size_t rows_in_tile(const crk_members *members) {
    return crk_least(BLOCK_VALUES, LEAST_TILE + TILE_VALUES / (members->varying_count + 1));
}

typedef void visitor(void *context, const crk_varying *varying, double *values, size_t count);

/* Shows each value of the table's columns, or of the samples, once. */
static crk_status visit_values(const crk_members *members, bool samples, visitor *visit,
                               void *context) {
    const size_t total = samples ? members->draws : members->rows;
    const size_t tile = rows_in_tile(members);
    for (size_t first = 0; first < total; first += tile) {
        for (size_t i = 0; i < members->varying_count; i++) {
            const crk_varying *varying = &members->varying[i];
            if (samples ? varying->origin == CRK_FROM_SAMPLE : crk_varying_is_column(varying)) {
                double values[BLOCK_VALUES];
                CRK_TRY(crk_varying_read(varying, first, crk_least(tile, total - first), values));
                visit(context, varying, values, crk_least(tile, total - first));
            }
        }
    }
    return CRK_OK;
}

typedef struct ranges {
    double *low;
    double *high;
} ranges;

static void widen(const ranges *found, size_t input, const double *values, size_t count) {
    double low = found->low[input];
    double high = found->high[input];
    for (size_t i = 0; i < count; i++) {
        if (isfinite(values[i])) {
            low = low <= values[i] ? low : values[i]; /* NaN gives way */
            high = high >= values[i] ? high : values[i];
        }
    }
    found->low[input] = low;
    found->high[input] = high;
}

static void widen_varying(void *context, const crk_varying *varying, double *values, size_t count) {
    widen(context, varying->input, values, count);
}

static crk_status widen_by_members(crk_inputs *inputs, size_t capacity, const ranges *found) {
    const size_t total = crk_members_count(inputs->members);
    for (size_t first = 0; first < total; first += capacity) {
        const size_t count = crk_least(capacity, total - first);
        CRK_TRY(crk_inputs_gather(inputs, first, count));
        for (size_t i = 0; i < inputs->members->inputs; i++) {
            widen(found, i, inputs->columns[i].values, inputs->varies[i] ? count : 0);
        }
    }
    return CRK_OK;
}

static crk_status find_ranges(crk_inputs *inputs, size_t capacity, ranges *found) {
    const crk_members *members = inputs->members;
    for (size_t i = 0; i < members->inputs; i++) {
        found->low[i] = found->high[i] = NAN;
        widen(found, i, &inputs->shared[i], !inputs->varies[i]);
    }
    if (inputs->has_followers) {
        return widen_by_members(inputs, capacity, found);
    }
    for (size_t i = 0; i < members->varying_count; i++) {
        const crk_varying *varying = &members->varying[i];
        if (varying->origin == CRK_FROM_SWEEP) {
            widen(found, varying->input, (double[]){varying->sweep.low, varying->sweep.high}, 2);
        }
    }
    CRK_TRY(visit_values(members, false, widen_varying, found));
    return visit_values(members, true, widen_varying, found);
}

crk_status crk_members_ranges(const crk_members *members, double *low, double *high) {
    CRK_TRY(crk_members_check_on_host(members));
    const size_t capacity = crk_least(rows_in_tile(members), crk_members_count(members));
    ranges found;
    found.low = low;
    found.high = high;
    crk_inputs inputs;
    crk_status status = crk_inputs_start(&inputs, members, capacity);
    if (status == CRK_OK) {
        status = find_ranges(&inputs, capacity, &found);
    }
    crk_inputs_free(&inputs);
    return status;
}

static void hash_word(XXH3_state_t *state, uint64_t word) {
    word = htole64(word);
    (void)XXH3_128bits_update(state, &word, sizeof word);
}

/* All NaNs are one value. */
static uint64_t bits_of(double value) {
    uint64_t bits = UINT64_MAX;
    if (!isnan(value)) {
        memcpy(&bits, &value, sizeof bits);
    }
    return bits;
}

static void hash_values(void *state, const crk_varying *varying, double *values, size_t count) {
    (void)varying;
    for (size_t i = 0; i < count; i++) {
        const uint64_t word = htole64(bits_of(values[i]));
        memcpy(&values[i], &word, sizeof word);
    }
    (void)XXH3_128bits_update(state, values, count * sizeof *values);
}

static void hash_rule(XXH3_state_t *state, const crk_varying *varying) {
    enum { COLUMN, SAMPLE, SWEEP };
    uint64_t words[] = {varying->input, varying->count, COLUMN, 0, 0, 0, 0, 0};
    if (varying->origin == CRK_FROM_SAMPLE) {
        const crk_sampler *sample = &varying->sample;
        const uint64_t rule[] = {
            SAMPLE,         sample->distribution, bits_of(sample->first), bits_of(sample->second),
            sample->key[0], sample->key[1]};
        memcpy(words + 2, rule, sizeof rule);
    } else if (varying->origin == CRK_FROM_SWEEP) {
        const uint64_t rule[] = {SWEEP, varying->sweep.spacing, bits_of(varying->sweep.low),
                                 bits_of(varying->sweep.high)};
        memcpy(words + 2, rule, sizeof rule);
    }
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        hash_word(state, words[i]);
    }
}

static crk_status hash_members(XXH3_state_t *state, const crk_members *members) {
    hash_word(state, members->inputs);
    hash_word(state, members->varying_count);
    for (size_t i = 0; i < members->inputs; i++) {
        hash_word(state, members->given[i]);
        hash_word(state, members->given[i] ? bits_of(members->values[i]) : 0);
    }
    for (size_t i = 0; i < members->varying_count; i++) {
        hash_rule(state, &members->varying[i]);
    }
    CRK_TRY(visit_values(members, false, hash_values, state));
    for (size_t row = 0; members->ids != NULL && row < members->rows; row++) {
        char id[CRK_ID_BYTES];
        CRK_TRY(crk_table_id(members->ids, row, id));
        (void)XXH3_128bits_update(state, id, strlen(id) + 1);
    }
    return CRK_OK;
}

crk_status crk_members_fingerprint(const crk_members *members, unsigned char fingerprint[16]) {
    CRK_TRY(crk_members_check_on_host(members));
    XXH3_state_t *state = XXH3_createState();
    if (state == NULL) {
        return CRK_FAIL_MEMORY();
    }
    (void)XXH3_128bits_reset(state);
    const crk_status status = hash_members(state, members);
    XXH128_canonical_t digest;
    XXH128_canonicalFromHash(&digest, XXH3_128bits_digest(state));
    memcpy(fingerprint, digest.digest, sizeof digest.digest);
    (void)XXH3_freeState(state);
    return status;
}
