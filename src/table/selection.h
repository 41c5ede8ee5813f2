/* Chosen columns of a small CSV or .npy file, whole and in memory. */
#ifndef CRK_TABLE_SELECTION_H
#define CRK_TABLE_SELECTION_H

#include "contrakt/base.h"

typedef struct crk_pick {
    const char *name; /* in any case, or NULL */
    size_t position;  /* without a name: from 0, among the `width` columns */
} crk_pick;

typedef struct crk_selection {
    size_t rows;    /* at least 1 */
    size_t width;   /* the file's columns, but for a data frame's index and unnamed ones */
    char **names;   /* [picks], then NULL; each "" if the file has no header */
    double *values; /* [rows][picks] */
    size_t *lines;  /* [rows]: where each is in the file; NULL for .npy */
} crk_selection;

/* Only the picked columns, at least one, must hold numbers. After an error the selection is empty.
 */
crk_status crk_selection_read(const char *path, size_t byte_limit, const crk_pick *picks,
                              size_t pick_count, crk_selection *selection);

void crk_selection_free(crk_selection *selection);

#endif
