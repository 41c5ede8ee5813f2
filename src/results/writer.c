#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/sized.h"
#include "base/slice.h"
#include "device/cpu/workers.h"
#include "results/result_format.h"

static bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot != NULL && crk_slice_spells(crk_slice_of(dot), crk_slice_of(extension));
}

static crk_status begin(crk_writer *writer, const char *path, const char *part,
                        const crk_model *model) {
    if (path == NULL || has_extension(path, crk_result_csv.extension)) {
        writer->format = &crk_result_csv;
    } else if (has_extension(path, crk_result_npy.extension)) {
        writer->format = &crk_result_npy;
    } else {
        return CRK_FAIL(CRK_ERROR_INPUT, "%s: the name of a result file must end in .csv or .npy",
                        path);
    }
    const size_t row_bytes = writer->format->begin(writer, model);
    CRK_TRY(crk_text_status(&writer->header));
    const double rows = (double)crk_members_count(writer->members) * (double)writer->time_count;
    const double least = (double)writer->header.length + rows * (double)row_bytes;
    return crk_output_open_part(path, part, least, &writer->output);
}

crk_status crk_writer_open(const char *path, const crk_model *model, const crk_members *members,
                           size_t time_count, crk_precision precision, crk_writer **writer) {
    return crk_writer_open_with(path, model, members, time_count, precision, NULL, writer);
}

crk_status crk_writer_open_with(const char *path, const crk_model *model,
                                const crk_members *members, size_t time_count,
                                crk_precision precision, const crk_writer_options *options,
                                crk_writer **writer) {
    if (writer != NULL) {
        *writer = NULL;
    }
    if (writer == NULL || model == NULL || members == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_writer_open: only the path may be NULL");
    }
    if (time_count == 0 || (precision != CRK_DOUBLE && precision != CRK_SINGLE)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_writer_open: time_count must be positive, and "
                                         "precision CRK_DOUBLE or CRK_SINGLE");
    }
    crk_writer_options chosen = CRK_WRITER_OPTIONS_INIT;
    CRK_TRY(crk_sized_read(&chosen, options, CRK_SIZE_THROUGH(crk_writer_options, part),
                           "CRK_WRITER_OPTIONS_INIT"));
    crk_writer *made = malloc(sizeof *made);
    if (made == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *made = (crk_writer){
        .members = members,
        .time_count = time_count,
        .variables = crk_model_count(model, CRK_STATE) + crk_model_count(model, CRK_AUX),
        .precision = precision,
        .threads = chosen.threads > 0 ? chosen.threads : crk_workers_available(),
    };
    const crk_status status = begin(made, path, chosen.part, model);
    if (status != CRK_OK) {
        crk_writer_free(made);
        return status;
    }
    *writer = made;
    return CRK_OK;
}

static crk_status check_open(const crk_writer *writer) {
    if (writer == NULL || writer->closed) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the writer is NULL, was committed or has failed");
    }
    return CRK_OK;
}

static crk_status check_chunk(const crk_writer *writer, const crk_chunk *chunk) {
    const bool single = writer->precision == CRK_SINGLE;
    if (chunk == NULL || chunk->size < CRK_SIZE_THROUGH(crk_chunk, at_end) ||
        chunk->results == NULL || chunk->results->size < CRK_SIZE_THROUGH(crk_results, on_device)) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "crk_writer_write: the chunk or its results are NULL, or their size is not set");
    }
    if (chunk->times == NULL || chunk->results->outcomes == NULL ||
        (single ? chunk->results->values_single == NULL : chunk->results->values == NULL)) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_writer_write: the chunk needs times, outcomes and %s",
                        single ? "values_single" : "values");
    }
    if (chunk->time_count != writer->time_count) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_writer_write: the chunk has %zu times, the file %zu",
                        chunk->time_count, writer->time_count);
    }
    const size_t left = crk_members_count(writer->members) - writer->written;
    if (chunk->first != writer->written || chunk->count > left) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "crk_writer_write: the chunk has %zu members from number %zu, but %zu "
                        "from number %zu are due",
                        chunk->count, chunk->first, left, writer->written);
    }
    return CRK_OK;
}

crk_status crk_writer_write(crk_writer *writer, const crk_chunk *chunk) {
    CRK_TRY(check_open(writer));
    CRK_TRY(check_chunk(writer, chunk));
    writer->closed = true;
    CRK_TRY(crk_output_write(writer->output, writer->header.bytes, writer->header.length));
    crk_text_free(&writer->header);
    CRK_TRY(writer->format->write(writer, chunk));
    writer->closed = false;
    writer->written += chunk->count;
    writer->bytes = crk_output_length(writer->output);
    return CRK_OK;
}

static crk_status read_mark(const crk_writer *writer, const crk_writer_mark *theirs,
                            crk_writer_mark *ours) {
    *ours = (crk_writer_mark)CRK_WRITER_MARK_INIT;
    if (writer == NULL || theirs == NULL || !crk_output_has_part(writer->output)) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "saving and resuming need a mark, and a writer with a `part` that was not committed");
    }
    return crk_sized_read(ours, theirs, CRK_SIZE_THROUGH(crk_writer_mark, checksum),
                          "CRK_WRITER_MARK_INIT");
}

crk_status crk_writer_save(crk_writer *writer, crk_writer_mark *mark) {
    crk_writer_mark ours;
    CRK_TRY(read_mark(writer, mark, &ours));
    ours.members = writer->written;
    ours.bytes = writer->bytes;
    const crk_status status = crk_output_save(writer->output, ours.bytes, &ours.checksum);
    if (status == CRK_OK) {
        crk_sized_write(mark, &ours);
    }
    writer->closed |= status != CRK_OK;
    return status;
}

crk_status crk_writer_resume(crk_writer *writer, const crk_writer_mark *mark) {
    crk_writer_mark ours;
    CRK_TRY(read_mark(writer, mark, &ours));
    CRK_TRY(check_open(writer));
    if (writer->bytes > 0 || ours.members > crk_members_count(writer->members)) {
        return CRK_FAIL(
            CRK_ERROR_INPUT,
            "crk_writer_resume: the writer is not new, or the mark is past its last member");
    }
    CRK_TRY(crk_output_resume(writer->output, ours.bytes, ours.checksum));
    writer->written = ours.members;
    writer->bytes = ours.bytes;
    if (ours.bytes > 0) {
        crk_text_free(&writer->header);
    }
    return CRK_OK;
}

crk_status crk_writer_commit(crk_writer *writer) {
    CRK_TRY(check_open(writer));
    const size_t members = crk_members_count(writer->members);
    if (writer->written != members) {
        return CRK_FAIL(CRK_ERROR_INPUT, "crk_writer_commit: only %zu of %zu members were written",
                        writer->written, members);
    }
    writer->closed = true;
    return crk_output_commit(writer->output);
}

void crk_writer_free(crk_writer *writer) {
    if (writer != NULL) {
        crk_output_free(writer->output);
        crk_text_free(&writer->header);
        free(writer);
    }
}
