/* A data frame's index. It holds the ids, unless it only counts the rows. */
#ifndef CRK_TABLE_INDEX_H
#define CRK_TABLE_INDEX_H

#include "table/table.h"

/* Whether the text is a whole number from 0. */
bool crk_index_is_number(crk_slice text);

/* Whether `text` in this row goes on counting from 0, as pandas does, or from 1, as R does. Row 0
 * sets `first`. */
bool crk_index_counts(crk_slice text, size_t row, size_t *first);

/* Gives the table's rows so far the ids `first`, `first` + 1, and so on. */
crk_status crk_index_add_ids(crk_table *table, size_t first);

#endif
