/* A file that is replaced whole or not at all. */
#ifndef CRK_BASE_ATOMIC_FILE_H
#define CRK_BASE_ATOMIC_FILE_H

#include "contrakt/base.h"

typedef struct crk_output crk_output;

/* Checks that `path` can be written and has room for `least_bytes`. A regular file is written under
 * a temporary name, which exists only from the first write on. A pipe, a device or, if `path` is
 * NULL, standard output is written directly. The caller frees `output` whatever the status. */
crk_status crk_output_open(const char *path, double least_bytes, crk_output **output);

/* The same, but unless `part` is NULL, that is the temporary name, and only a commit removes it. */
crk_status crk_output_open_part(const char *path, const char *part, double least_bytes,
                                crk_output **output);

/* As crk_output_open, for a text that crk_output_write_text gives whole. If `path` is the file of
 * standard output or standard error, it is written there. A commit puts its name on the disk. */
crk_status crk_output_open_text(const char *path, crk_output **output);

/* Writes `text` and a line end, and waits for the disk, so that a commit has only to rename. */
crk_status crk_output_write_text(crk_output *output, const char *text);

/* Whether it has such a name, and was not committed. */
bool crk_output_has_part(const crk_output *output);

/* Cuts the part to `length` bytes, waits for the disk, and gives the checksum of their end. */
crk_status crk_output_save(crk_output *output, uint64_t length, uint64_t *checksum);

/* Goes on from what crk_output_save left. A part that differs from it is not changed. */
crk_status crk_output_resume(crk_output *output, uint64_t length, uint64_t checksum);

uint64_t crk_output_length(const crk_output *output);

/* Writes without buffering. */
crk_status crk_output_write(crk_output *output, const void *bytes, size_t length);

/* Puts the file in place, after at least one write. */
crk_status crk_output_commit(crk_output *output);

/* Discards what was not committed. Accepts NULL. */
void crk_output_free(crk_output *output);

#endif
