/* Results as CSV, with one row for each member and saved time. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/number.h"
#include "io/writer.h"

enum { BLOCK_BYTES = 1 << 16 };

/* Names are ASCII, and `lower` has no capitals. */
static bool is_spelling_of(const char *name, const char *lower) {
    for (; *lower != '\0'; name++, lower++) {
        if ((*name >= 'A' && *name <= 'Z' ? *name | 0x20 : *name) != *lower) {
            return false;
        }
    }
    return *name == '\0';
}

static bool model_has(const crk_model *model, const char *lower) {
    for (crk_kind kind = CRK_STATE; kind <= CRK_AUX; kind++) {
        for (size_t i = 0; i < crk_model_count(model, kind); i++) {
            if (is_spelling_of(crk_model_name(model, kind, i), lower)) {
                return true;
            }
        }
    }
    return false;
}

/* Scripts rely on the fixed columns, so it is the model's name that gives way. */
static void add_name(crk_text *header, const crk_model *model, const char *name) {
    static const char *const fixed[] = {"member", "status"};
    crk_text_format(header, "%s", name);
    for (size_t i = 0; i < sizeof fixed / sizeof *fixed; i++) {
        if (is_spelling_of(name, fixed[i])) {
            char renamed[CRK_NUMBER_BYTES];
            size_t suffix = 0;
            do {
                (void)snprintf(renamed, sizeof renamed, "%s_%zu", fixed[i], ++suffix);
            } while (model_has(model, renamed));
            crk_text_format(header, "_%zu", suffix);
        }
    }
    crk_text_add(header, ",");
}

/* All columns but `status`. */
static size_t count_numbers(const crk_writer *writer) {
    return 2 + crk_members_input_count(writer->members) + writer->variables;
}

static size_t begin(crk_writer *writer, const crk_model *model) {
    crk_text *header = &writer->header;
    crk_text_add(header, "member,");
    for (size_t i = 0; i < crk_members_input_count(writer->members); i++) {
        add_name(header, model, crk_members_input_name(writer->members, i));
    }
    crk_text_add(header, "t,");
    for (size_t i = 0; i < crk_model_count(model, CRK_STATE); i++) {
        add_name(header, model, crk_model_name(model, CRK_STATE, i));
    }
    for (size_t i = 0; i < crk_model_count(model, CRK_AUX); i++) {
        add_name(header, model, crk_model_name(model, CRK_AUX, i));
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

/* The cells that all rows of a member begin with. */
static char *put_member(char *out, const crk_members *members, size_t member) {
    out = put_double(out, (double)member);
    const size_t inputs = crk_members_input_count(members);
    for (size_t i = 0; i < inputs; i++) {
        out = put_double(out, crk_members_input(members, i, member));
    }
    return out;
}

static char *put_values(char *out, const crk_writer *writer, const crk_results *results,
                        size_t row) {
    for (size_t i = row * writer->variables; i < (row + 1) * writer->variables; i++) {
        out = writer->precision == CRK_SINGLE ? put_single(out, results->values_single[i])
                                              : put_double(out, results->values[i]);
    }
    return out;
}

/* `start` has room for one row, and `block` for one beyond BLOCK_BYTES. */
static crk_status write_rows(const crk_writer *writer, const crk_chunk *chunk, char *start,
                             char *block) {
    char *out = block;
    for (size_t i = 0; i < chunk->count; i++) {
        const crk_outcome ending = (crk_outcome)chunk->results->outcomes[i];
        const char *outcome = crk_outcome_name(ending);
        const bool ended_early = chunk->at_end && ending != CRK_OUTCOME_OK &&
                                 !crk_outcome_failed(ending) && chunk->results->reached != NULL;
        if (outcome == NULL) {
            return CRK_FAIL(CRK_ERROR_INPUT, "crk_writer_write: member %zu has no valid outcome",
                            chunk->first + i);
        }
        const char *start_end = put_member(start, writer->members, chunk->first + i);
        for (size_t time = 0; time < writer->time_count; time++) {
            if (out - block >= BLOCK_BYTES) {
                CRK_TRY(crk_output_write(writer->output, block, (size_t)(out - block)));
                out = block;
            }
            out = mempcpy(out, start, (size_t)(start_end - start));
            out = put_double(out, ended_early ? chunk->results->reached[i] : chunk->times[time]);
            out = put_values(out, writer, chunk->results, i * writer->time_count + time);
            out = stpcpy(out, outcome);
            *out++ = '\n';
        }
    }
    return crk_output_write(writer->output, block, (size_t)(out - block));
}

static crk_status write_chunk(crk_writer *writer, const crk_chunk *chunk) {
    const size_t row_bytes = (count_numbers(writer) + 1) * CRK_NUMBER_BYTES;
    char *room = malloc(2 * row_bytes + BLOCK_BYTES);
    if (room == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const crk_status status = write_rows(writer, chunk, room, room + row_bytes);
    free(room);
    return status;
}

const crk_result_format crk_result_csv = {".csv", begin, write_chunk};
