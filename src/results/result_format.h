/* A result file, and the formats that it can have. */
#ifndef CRK_RESULTS_RESULT_FORMAT_H
#define CRK_RESULTS_RESULT_FORMAT_H

#include "base/atomic_file.h"
#include "base/text.h"
#include "contrakt/writer.h"

typedef struct crk_result_format {
    const char *extension;
    /* Fills `header`, and gives the fewest bytes that one member takes for one saved time. */
    size_t (*begin)(crk_writer *writer, const crk_model *model);
    crk_status (*write)(crk_writer *writer, const crk_chunk *chunk);
} crk_result_format;

extern const crk_result_format crk_result_csv;
extern const crk_result_format crk_result_npy;

struct crk_writer {
    const crk_result_format *format;
    crk_output *output;
    const crk_members *members;
    size_t time_count;
    size_t variables; /* states and aux outputs */
    crk_precision precision;
    int threads;
    crk_text header; /* goes out with the first chunk */
    size_t written;  /* members */
    uint64_t bytes;  /* up to their end */
    bool closed;     /* by a commit or a failed write */
};

#endif
