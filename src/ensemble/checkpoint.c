#include "ensemble/checkpoint.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/file.h"
#include "ensemble/json.h"

#define SIGNATURE "contrakt-resume "
#define CHECKSUM "%016" PRIx64

enum { STATE_FORMAT = 1, CHECKSUM_DIGITS = 16, TRAILER_BYTES = CHECKSUM_DIGITS + 1 };

/* Jansson's formats for the record, for reading and for writing. */
#define COUNTS "{s:I, s:I, s:I, s:I, s:I, s:I, s:I, s:f, s:f, s:s, s:O, s:o}"
#define GROUP "{s:I, s:[III], s:[fff]}"
#define WARNED "{s:I, s:o, s:I, s:s}"

_Static_assert(CRK_EXAMPLES == 3, "the format keeps three examples");

static double finite_or_zero(double value) {
    return isfinite(value) ? value : 0;
}

typedef const char *namer(int number);

static const char *outcome_name(int outcome) {
    return crk_outcome_name((crk_outcome)outcome);
}

static const char *warning_name(int bit) {
    return crk_warning_name(crk_warning_of_bit(bit));
}

static json_t *pack_groups(const crk_examples *all, namer *name_of) {
    json_t *groups = json_object();
    for (int number = 0; name_of(number) != NULL; number++) {
        const crk_examples *ended = &all[number];
        if (ended->count > 0) {
            groups = crk_json_with_entry(
                groups, name_of(number),
                json_pack(GROUP, "count", (json_int_t)ended->count, "members",
                          (json_int_t)ended->members[0], (json_int_t)ended->members[1],
                          (json_int_t)ended->members[2], "reached",
                          finite_or_zero(ended->reached[0]), finite_or_zero(ended->reached[1]),
                          finite_or_zero(ended->reached[2])));
        }
    }
    return groups;
}

static json_t *pack_warnings(const crk_checkpoint *state) {
    crk_text ranges = {0};
    crk_warned_encode(&state->warned, &ranges);
    json_t *packed = json_pack(WARNED, "count", (json_int_t)state->sums.warned, "kinds",
                               pack_groups(state->sums.warnings, warning_name), "from",
                               (json_int_t)state->warned.from, "ranges",
                               ranges.failed ? NULL : crk_text_string(&ranges));
    crk_text_free(&ranges);
    return packed;
}

static char *dump_record(const crk_checkpoint *state) {
    const crk_counts *sums = &state->sums;
    char checksum[TRAILER_BYTES];
    (void)snprintf(checksum, sizeof checksum, CHECKSUM, state->mark.checksum);
    json_t *record = json_pack(
        COUNTS, "members", (json_int_t)state->total, "done", (json_int_t)sums->members, "steps",
        (json_int_t)sums->steps, "rejections", (json_int_t)sums->rejections, "evaluations",
        (json_int_t)sums->evaluations, "iterations", (json_int_t)sums->iterations, "result_bytes",
        (json_int_t)state->mark.bytes, "solve_seconds", state->solve_seconds, "write_seconds",
        state->write_seconds, "result_checksum", checksum, "facts", state->facts, "outcomes",
        pack_groups(sums->ended, outcome_name));
    record = crk_json_with_entry(record, "warnings", pack_warnings(state));
    record = crk_json_with_entry(record, "origin", json_incref(state->origin));
    record = crk_json_with_entry(record, "computed_by", json_incref(state->computed_by));
    char *text = record != NULL ? json_dumps(record, JSON_COMPACT) : NULL;
    json_decref(record);
    return text;
}

crk_status crk_checkpoint_encode(const crk_checkpoint *state, crk_text *bytes) {
    char *record = dump_record(state);
    if (record == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_text_format(bytes, SIGNATURE "%d\n", STATE_FORMAT);
    crk_text_add(bytes, record);
    free(record);
    crk_text_add(bytes, "\n");
    crk_text_append(bytes, state->reduced, state->reduced_length);
    crk_text_format(bytes, CHECKSUM "\n", XXH3_64bits(bytes->bytes, bytes->length));
    return crk_text_status(bytes);
}

static bool unpack_group(json_t *packed, size_t done, crk_examples *ended) {
    json_int_t count = 0;
    json_int_t members[CRK_EXAMPLES];
    if (json_unpack(packed, GROUP, "count", &count, "members", &members[0], &members[1],
                    &members[2], "reached", &ended->reached[0], &ended->reached[1],
                    &ended->reached[2]) != 0) {
        return false;
    }
    ended->count = (size_t)count;
    for (size_t i = 0; i < CRK_EXAMPLES; i++) {
        ended->members[i] = (size_t)members[i];
    }
    return ended->count <= done;
}

static bool unpack_groups(const json_t *groups, namer *name_of, size_t done, crk_examples *all) {
    bool sound = true;
    for (int number = 0; name_of(number) != NULL && sound; number++) {
        json_t *packed = json_object_get(groups, name_of(number));
        sound = packed == NULL || unpack_group(packed, done, &all[number]);
    }
    return sound;
}

/* Release 0.1.0 looked for no warnings, so none of its members is listed. */
static bool unpack_warnings(json_t *packed, crk_checkpoint *state) {
    crk_counts *sums = &state->sums;
    if (packed == NULL) {
        state->warned.from = sums->members;
        return true;
    }
    json_int_t count = 0;
    json_int_t from = 0;
    json_t *kinds = NULL;
    const char *ranges = NULL;
    if (json_unpack(packed, WARNED, "count", &count, "kinds", &kinds, "from", &from, "ranges",
                    &ranges) != 0) {
        return false;
    }
    sums->warned = (size_t)count;
    state->warned.from = (size_t)from;
    return unpack_groups(kinds, warning_name, sums->members, sums->warnings) &&
           crk_warned_decode(&state->warned, ranges);
}

/* Release 0.1.0 had neither key, and finished only its own runs. */
static bool unpack_releases(const json_t *record, crk_checkpoint *state) {
    json_t *computed_by = json_object_get(record, "computed_by");
    state->origin = json_incref(json_object_get(record, "origin"));
    state->computed_by = computed_by != NULL ? json_incref(computed_by)
                                             : json_pack("[{s:O, s:i}]", "version",
                                                         json_object_get(state->facts, "release"),
                                                         "first_member", 0);
    return json_array_size(state->computed_by) > 0;
}

static bool unpack_record(json_t *record, crk_checkpoint *state) {
    json_int_t total = 0;
    json_int_t done = 0;
    json_int_t work[4];
    json_int_t bytes = 0;
    const char *checksum = NULL;
    json_t *groups = NULL;
    if (json_unpack(record, COUNTS, "members", &total, "done", &done, "steps", &work[0],
                    "rejections", &work[1], "evaluations", &work[2], "iterations", &work[3],
                    "result_bytes", &bytes, "solve_seconds", &state->solve_seconds, "write_seconds",
                    &state->write_seconds, "result_checksum", &checksum, "facts", &state->facts,
                    "outcomes", &groups) != 0 ||
        done < 0 || done > total || bytes < 0) {
        return false;
    }
    state->total = (size_t)total;
    state->sums = (crk_counts){.members = (size_t)done,
                               .steps = work[0],
                               .rejections = work[1],
                               .evaluations = work[2],
                               .iterations = work[3]};
    state->mark = (crk_writer_mark){sizeof state->mark, (uint64_t)done, (uint64_t)bytes,
                                    strtoull(checksum, NULL, 16)};
    return unpack_groups(groups, outcome_name, (size_t)done, state->sums.ended) &&
           unpack_warnings(json_object_get(record, "warnings"), state) &&
           unpack_releases(record, state);
}

/* Leaves what the reducer saved at the start of `bytes`, which end in a NUL. */
static bool decode(char *bytes, size_t length, crk_checkpoint *state) {
    if (length < TRAILER_BYTES) {
        return false;
    }
    const char *end = bytes + length - TRAILER_BYTES;
    char trailer[TRAILER_BYTES + 1];
    (void)snprintf(trailer, sizeof trailer, CHECKSUM "\n",
                   XXH3_64bits(bytes, (size_t)(end - bytes)));
    const char *line = memchr(bytes, '\n', (size_t)(end - bytes));
    const char *rest = line != NULL ? memchr(line + 1, '\n', (size_t)(end - line - 1)) : NULL;
    if (strcmp(end, trailer) != 0 || rest == NULL) {
        return false;
    }
    json_t *record = json_loadb(line, (size_t)(rest - line), 0, NULL);
    const bool sound = record != NULL && unpack_record(record, state);
    json_decref(record);
    state->reduced_length = (size_t)(end - rest - 1);
    memmove(bytes, rest + 1, state->reduced_length);
    return sound;
}

crk_status crk_checkpoint_read(const char *path, crk_checkpoint *state) {
    crk_text file = {0};
    const crk_status status = crk_file_read(path, SIZE_MAX / 4, &file);
    state->reduced = file.bytes;
    CRK_TRY(status);
    const char *bytes = crk_text_string(&file);
    const long format = strncmp(bytes, SIGNATURE, strlen(SIGNATURE)) == 0
                            ? strtol(bytes + strlen(SIGNATURE), NULL, 10)
                            : 0;
    if (format > STATE_FORMAT) {
        return CRK_FAIL(
            CRK_ERROR_FILE,
            "%s: the resume state has format %ld, and this release reads up to %d; use a "
            "newer contrakt, or remove its folder to start anew",
            path, format, STATE_FORMAT);
    }
    return format > 0 && decode(file.bytes, file.length, state)
               ? CRK_OK
               : CRK_FAIL(CRK_ERROR_FILE,
                          "%s: the resume state is damaged; remove its folder to start anew", path);
}

void crk_checkpoint_free(crk_checkpoint *state) {
    json_decref(state->facts);
    json_decref(state->origin);
    json_decref(state->computed_by);
    free(state->reduced);
    free(state->warned.ranges.items);
    *state = (crk_checkpoint){0};
}
