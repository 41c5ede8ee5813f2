/* Tables in NumPy's .npy format. */
#ifndef CRK_TABLE_NPY_H
#define CRK_TABLE_NPY_H

#include "table/table.h"

/* Binds the columns and fills the table. Given columns name those of a plain array. */
crk_status crk_npy_read(crk_stream *stream, crk_columns *columns, crk_table *table);

#endif
