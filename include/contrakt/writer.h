/* Result files. */
#ifndef CONTRAKT_WRITER_H
#define CONTRAKT_WRITER_H

#include "run.h"

CRK_BEGIN_DECLARATIONS

/* The version of the layout of CSV and .npy results. */
#define CRK_RESULT_FORMAT 1

/* A result file in the making. An existing file stays as it was until crk_writer_commit. */
typedef struct crk_writer crk_writer;

/* Starts a file whose `path` ends in .csv or .npy, or CSV on standard output if `path` is NULL.
 * `members` must outlive the writer. */
CRK_API crk_status crk_writer_open(const char *path, const crk_model *model,
                                   const crk_members *members, size_t time_count,
                                   crk_precision precision, crk_writer **writer);

/* Appends the next chunk. */
CRK_API crk_status crk_writer_write(crk_writer *writer, const crk_chunk *chunk);

/* Puts the complete file in place. It is an error if members are missing. */
CRK_API crk_status crk_writer_commit(crk_writer *writer);

/* Discards a file that was not committed. */
CRK_API void crk_writer_free(crk_writer *writer);

/* Room for the cell of a text of `length` bytes. */
#define CRK_CELL_BYTES(length) (2 * (length) + 4)

/* Writes UTF-8 `text` as a cell of a CSV file, and a NUL, and gives the cell's length. It is quoted
 * if need be, and gets an apostrophe in front if a spreadsheet would take it for a formula.
 * Thread-safe. */
CRK_API size_t crk_csv_cell(const char *text, char *cell);

CRK_END_DECLARATIONS

#endif
