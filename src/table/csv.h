/* Tables in CSV. */
#ifndef CRK_TABLE_CSV_H
#define CRK_TABLE_CSV_H

#include "table/record.h"
#include "table/table.h"

/* Binds the columns, unless they are given, and fills the table. */
crk_status crk_csv_read(crk_stream *stream, const char *encoding, crk_columns *columns,
                        crk_table *table);

/* Reads what is above the rows of numbers and binds the columns. Leaves `record` at the first such
 * row, or at the end of the file, with the table's separator. In csv_header.c. */
crk_status crk_csv_read_header(crk_lines *lines, crk_record *record, crk_columns *columns);

/* These are in row_names.c. The first finds whether the first row begins with a name that has no
 * cell in the header. If so, it gives those names a column, and the row its separator. */
crk_status crk_csv_bind_row_names(crk_record *row, crk_columns *columns, bool *found);
bool crk_csv_has_row_name(const crk_record *row);

#endif
