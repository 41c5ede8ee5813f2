/* Results as CSV, with one row for each member and saved time. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "io/slice.h"
#include "io/writer.h"

/* A wide table in Fortran order costs a read for each column of each batch. */
enum { BLOCK_BYTES = 1 << 16, BATCH_VALUES = 1 << 15, LEAST_BATCH = 256 };

/* Room for the work on a chunk. */
typedef struct workspace {
    size_t batch;   /* members */
    double *inputs; /* [varying inputs][the members of a batch] */
    char *start;    /* one row */
    char *block;    /* one row beyond BLOCK_BYTES */
    char *out;      /* in `block` */
} workspace;

/* A text that has apostrophes before such a start gets one more, so that none is ever mistaken for
 * another. Some spreadsheets take the full-width signs too. */
static bool starts_like_formula(const char *text) {
    static const char *const wide[] = {"\uff1d", "\uff0b", "\uff0d", "\uff20"};
    text += strspn(text, "' ");
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++) {
        if (text[0] == wide[i][0] && strncmp(text, wide[i], strlen(wide[i])) == 0) {
            return true;
        }
    }
    return text[0] != '\0' && strchr("=+-@\t\r\n", text[0]) != NULL;
}

size_t crk_csv_cell(const char *text, char *cell) {
    const bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    char *out = mempcpy(cell, "\"", quoted);
    out = mempcpy(out, "'", starts_like_formula(text));
    for (; *text != '\0'; text++) {
        *out++ = *text;
        if (*text == '"') {
            *out++ = '"';
        }
    }
    return (size_t)(stpcpy(out, quoted ? "\"" : "") - cell);
}

static bool model_has(const crk_model *model, const char *name) {
    for (crk_kind kind = CRK_STATE; kind <= CRK_AUX; kind++) {
        for (size_t i = 0; i < crk_model_count(model, kind); i++) {
            if (crk_slice_spells(crk_slice_of(crk_model_name(model, kind, i)),
                                 crk_slice_of(name))) {
                return true;
            }
        }
    }
    return false;
}

/* Scripts rely on the fixed columns, so it is the model's name that gives way. */
static void add_name(crk_writer *writer, const crk_model *model, const char *name) {
    const char *fixed =
        crk_members_have_ids(writer->members) ? "member,status,id" : "member,status";
    char renamed[CRK_NUMBER_BYTES];
    if (crk_slice_among(crk_slice_of(name), fixed)) {
        size_t suffix = 0;
        do {
            (void)snprintf(renamed, sizeof renamed, "%.6s_%zu", name, ++suffix);
        } while (model_has(model, renamed));
        name = renamed;
    }
    crk_text_format(&writer->header, "%s,", name);
}

/* All columns but `id` and `status`. */
static size_t count_numbers(const crk_writer *writer) {
    return 2 + crk_members_input_count(writer->members) + writer->variables;
}

static size_t begin(crk_writer *writer, const crk_model *model) {
    crk_text *header = &writer->header;
    crk_text_add(header, crk_members_have_ids(writer->members) ? "member,id," : "member,");
    for (size_t i = 0; i < crk_members_input_count(writer->members); i++) {
        add_name(writer, model, crk_members_input_name(writer->members, i));
    }
    crk_text_add(header, "t,");
    for (size_t i = 0; i < crk_model_count(model, CRK_STATE); i++) {
        add_name(writer, model, crk_model_name(model, CRK_STATE, i));
    }
    for (size_t i = 0; i < crk_model_count(model, CRK_AUX); i++) {
        add_name(writer, model, crk_model_name(model, CRK_AUX, i));
    }
    crk_text_add(header, "status\n");
    return 2 * count_numbers(writer) + strlen("ok\n");
}

static char *put_double(char *out, double value) {
    out += crk_number_format(value, out);
    *out = ',';
    return out + 1;
}

static char *put_single(char *out, float value) {
    out += crk_number_format_single(value, out);
    *out = ',';
    return out + 1;
}

/* The cells that all rows of a member begin with. Its inputs are `stride` apart. */
static crk_status put_member(char **end, const crk_members *members, size_t member,
                             const double *inputs, size_t stride) {
    char *out = put_double(*end, (double)member);
    if (crk_members_have_ids(members)) {
        char id[CRK_ID_BYTES];
        CRK_TRY(crk_members_id(members, member, id));
        out += crk_csv_cell(id, out);
        *out++ = ',';
    }
    const size_t count = crk_members_input_count(members);
    for (size_t i = 0; i < count; i++) {
        out = put_double(out, inputs[i * stride]);
    }
    *end = out;
    return CRK_OK;
}

static char *put_values(char *out, const crk_writer *writer, const crk_results *results,
                        size_t row) {
    for (size_t i = row * writer->variables; i < (row + 1) * writer->variables; i++) {
        out = writer->precision == CRK_SINGLE ? put_single(out, results->values_single[i])
                                              : put_double(out, results->values[i]);
    }
    return out;
}

/* The rows of the chunk's member `i`, each with the first `length` bytes of the start. */
static crk_status put_rows(const crk_writer *writer, const crk_chunk *chunk, size_t i,
                           size_t length, workspace *room) {
    const crk_outcome ending = (crk_outcome)chunk->results->outcomes[i];
    const char *outcome = crk_outcome_name(ending);
    const bool ended_early = chunk->at_end && ending != CRK_OUTCOME_OK &&
                             !crk_outcome_failed(ending) && chunk->results->reached != NULL;
    if (outcome == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_writer_write: member %zu has no valid outcome",
                        chunk->first + i);
    }
    char *out = room->out;
    for (size_t time = 0; time < writer->time_count; time++) {
        if (out - room->block >= BLOCK_BYTES) {
            CRK_TRY(crk_output_write(writer->output, room->block, (size_t)(out - room->block)));
            out = room->block;
        }
        out = mempcpy(out, room->start, length);
        out = put_double(out, ended_early ? chunk->results->reached[i] : chunk->times[time]);
        out = put_values(out, writer, chunk->results, i * writer->time_count + time);
        out = stpcpy(out, outcome);
        *out++ = '\n';
    }
    room->out = out;
    return CRK_OK;
}

static crk_status write_members(const crk_writer *writer, const crk_chunk *chunk, workspace *room) {
    for (size_t done = 0; done < chunk->count; done += room->batch) {
        const size_t first = chunk->first + done;
        const size_t count = chunk->count - done < room->batch ? chunk->count - done : room->batch;
        CRK_TRY(crk_members_values(writer->members, first, count, room->inputs));
        for (size_t i = 0; i < count; i++) {
            char *end = room->start;
            CRK_TRY(put_member(&end, writer->members, first + i, room->inputs + i, count));
            CRK_TRY(put_rows(writer, chunk, done + i, (size_t)(end - room->start), room));
        }
    }
    return crk_output_write(writer->output, room->block, (size_t)(room->out - room->block));
}

static crk_status write_chunk(crk_writer *writer, const crk_chunk *chunk) {
    const size_t inputs = crk_members_input_count(writer->members);
    const size_t row_bytes =
        (count_numbers(writer) + 1) * CRK_NUMBER_BYTES + CRK_CELL_BYTES(CRK_ID_BYTES);
    workspace room = {.batch = LEAST_BATCH + BATCH_VALUES / (inputs + 1),
                      .start = malloc(2 * row_bytes + BLOCK_BYTES)};
    room.batch = room.batch < chunk->count ? room.batch : chunk->count;
    room.inputs = malloc((inputs * room.batch + 1) * sizeof *room.inputs);
    crk_status status = room.start != NULL && room.inputs != NULL ? CRK_OK : CRK_FAIL_MEMORY();
    if (status == CRK_OK) {
        room.out = room.block = room.start + row_bytes;
        status = write_members(writer, chunk, &room);
    }
    free(room.start);
    free(room.inputs);
    return status;
}

const crk_result_format crk_result_csv = {".csv", begin, write_chunk};
