/* Finding a CSV file's separator and its header, which may be below a title. */
#ifndef CRK_TABLE_CSV_HEADER_H
#define CRK_TABLE_CSV_HEADER_H

#include "table/columns.h"
#include "table/record.h"

/* Reads what is above the rows of numbers and binds the columns. Leaves `record` at the first such
 * row, or at the end of the file, with the table's separator. */
crk_status crk_csv_read_header(crk_lines *lines, crk_record *record, crk_columns *columns);

/* Finds whether the first row begins with a name that has no cell in the header. If so, it gives
 * those names a column, and the row its separator. */
crk_status crk_csv_bind_row_names(crk_record *row, crk_columns *columns, bool *found);
bool crk_csv_has_row_name(const crk_record *row);

#endif
