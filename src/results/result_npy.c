/* Results as a .npy array of members x times x variables. */
#include "results/result_format.h"
#include "table/npy_header.h"

static size_t number_size(const crk_writer *writer) {
    return writer->precision == CRK_SINGLE ? sizeof(float) : sizeof(double);
}

static size_t begin(crk_writer *writer, const crk_model *model) {
    (void)model;
    const size_t shape[] = {crk_members_count(writer->members), writer->time_count,
                            writer->variables};
    crk_npy_add_header(&writer->header, number_size(writer), shape);
    return writer->variables * number_size(writer);
}

static crk_status write_chunk(crk_writer *writer, const crk_chunk *chunk) {
    const void *values = writer->precision == CRK_SINGLE
                             ? (const void *)chunk->results->values_single
                             : (const void *)chunk->results->values;
    const size_t count = chunk->count * writer->time_count * writer->variables;
    return crk_output_write(writer->output, values, count * number_size(writer));
}

const crk_result_format crk_result_npy = {".npy", begin, write_chunk};
