#include "table/read.h"

#include <string.h>

#include "base/error.h"
#include "table/csv.h"
#include "table/npy.h"
#include "table/npy_header.h"

static crk_status read_stream(crk_stream *stream, const char *encoding, crk_columns *columns,
                              crk_table *table) {
    if (strncmp(crk_text_string(&stream->bytes), CRK_NPY_MAGIC, sizeof CRK_NPY_MAGIC - 1) == 0) {
        CRK_TRY(crk_npy_read(stream, columns, table));
    } else {
        CRK_TRY(crk_csv_read(stream, encoding, columns, table));
    }
    CRK_TRY(crk_store_finish(&table->ids));
    return crk_store_finish(&table->id_ends);
}

crk_status crk_table_read(const char *path, size_t limit, const char *encoding,
                          crk_columns *columns, crk_table *table) {
    crk_stream stream;
    crk_status status = crk_stream_open(&stream, path, limit);
    if (status == CRK_OK) {
        status = read_stream(&stream, encoding, columns, table);
        /* A change also explains any fault that was found. */
        status = crk_stream_check_unchanged(&stream) != CRK_OK ? CRK_ERROR_FILE : status;
    }
    crk_stream_close(&stream);
    return status;
}
