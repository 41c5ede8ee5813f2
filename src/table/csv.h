/* Tables in CSV. */
#ifndef CRK_TABLE_CSV_H
#define CRK_TABLE_CSV_H

#include "table/table.h"

/* Binds the columns, unless they are given, and fills the table. */
crk_status crk_csv_read(crk_stream *stream, const char *encoding, crk_columns *columns,
                        crk_table *table);

#endif
