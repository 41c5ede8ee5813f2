/* Result files. */
#ifndef CONTRAKT_WRITER_H
#define CONTRAKT_WRITER_H

#include "identity.h"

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

typedef struct crk_writer_options {
    size_t size;
    int32_t threads; /* that format CSV; 0: one for each core that the process may use */
    /* Where the unfinished results are kept, on the file system of `path`, which must then be a
     * regular file or a new one. Only a commit removes it. NULL: a temporary file. */
    const char *part;
} crk_writer_options;

#define CRK_WRITER_OPTIONS_INIT                                                                    \
    { sizeof(crk_writer_options), 0, NULL }

/* As crk_writer_open. `options` may be NULL, and is read during the call only. What `part` holds is
 * replaced at the first write, unless crk_writer_resume comes before. */
CRK_API crk_status crk_writer_open_with(const char *path, const crk_model *model,
                                        const crk_members *members, size_t time_count,
                                        crk_precision precision, const crk_writer_options *options,
                                        crk_writer **writer);

/* A place between two members in a writer's `part`. It may be stored. */
typedef struct crk_writer_mark {
    size_t size;
    uint64_t members;
    uint64_t bytes;
    uint64_t checksum; /* XXH3 of the last 65,536 of those bytes, or of all if they are fewer */
} crk_writer_mark;

#define CRK_WRITER_MARK_INIT                                                                       \
    { sizeof(crk_writer_mark), 0, 0, 0 }

/* Waits until every chunk that was written whole is on the disk, and gives their end. It needs a
 * `part`, and works after a failed write too. */
CRK_API crk_status crk_writer_save(crk_writer *writer, crk_writer_mark *mark);

/* Makes a new writer go on from a mark in its `part`, and drops what follows the mark. The run must
 * have the crk_identity of the one that made the mark. */
CRK_API crk_status crk_writer_resume(crk_writer *writer, const crk_writer_mark *mark);

/* Appends the next chunk. */
CRK_API crk_status crk_writer_write(crk_writer *writer, const crk_chunk *chunk);

/* Puts the complete file in place. It is an error if members are missing. */
CRK_API crk_status crk_writer_commit(crk_writer *writer);

/* Discards a file that was not committed, unless it is a `part`. */
CRK_API void crk_writer_free(crk_writer *writer);

/* Room for the cell of a text of `length` bytes. */
#define CRK_CELL_BYTES(length) (2 * (length) + 4)

/* Writes UTF-8 `text` as a cell of a CSV file, and a NUL, and gives the cell's length. It is quoted
 * if need be, and gets an apostrophe in front if a spreadsheet would take it for a formula.
 * Thread-safe. */
CRK_API size_t crk_csv_cell(const char *text, char *cell);

CRK_END_DECLARATIONS

#endif
