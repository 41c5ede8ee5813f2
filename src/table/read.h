/* Reading a table, in the format that its content shows. */
#ifndef CRK_TABLE_READ_H
#define CRK_TABLE_READ_H

#include "table/table.h"

/* Reads a file or pipe of up to `limit` bytes, with at least one row. `encoding` is that of
 * crk_lines_start. The caller frees the table whatever the status. */
crk_status crk_table_read(const char *path, size_t limit, const char *encoding,
                          crk_columns *columns, crk_table *table);

#endif
