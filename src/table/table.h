/* The numbers and ids of a CSV or .npy file, checked whole and then read in any order. */
#ifndef CRK_TABLE_TABLE_H
#define CRK_TABLE_TABLE_H

#include "contrakt/members.h"
#include "table/columns.h"
#include "table/store.h"

#define CRK_HOST_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

/* Where a column's numbers are in a store, and of what type. */
typedef struct crk_field {
    size_t offset; /* of the first, in bytes */
    size_t stride;
    size_t size;
    char kind; /* NumPy's: 'f', 'i', 'u' or 'b' */
    bool big_endian;
} crk_field;

/* Starts as {0}. */
typedef struct crk_table {
    size_t rows;
    size_t columns;    /* those with CRK_FOR_NUMBERS, in the file's order */
    crk_field *fields; /* [columns] */
    crk_store numbers;
    crk_store ids;           /* one after the other; empty if there are none */
    crk_store id_ends;       /* a size_t for each row */
    bool has_numbers_as_ids; /* from an index, which the user may not think of as ids */
    bool keeps_lines;        /* set by the caller */
    crk_text lines;          /* then, for CSV, a size_t for each row */
} crk_table;

/* These two are thread-safe, and fail only with the file behind a store. */
crk_status crk_table_column(const crk_table *table, size_t column, size_t first, size_t count,
                            double *values);
crk_status crk_table_id(const crk_table *table, size_t row, char id[CRK_ID_BYTES]);

/* So many rows can be read a column at a time without reading the file again for each. */
size_t crk_table_tile(const crk_table *table);

void crk_table_free(crk_table *table);

/* For the readers of the formats. */

/* A field's bytes as an integer, with the sign extended if it has one. */
uint64_t crk_field_bits(const crk_field *field, const unsigned char *bytes);

double crk_field_value(const crk_field *field, const unsigned char *bytes);

/* NULL, or what is wrong with a trimmed id as the rest of a sentence about it. */
const char *crk_id_fault(crk_slice id);

crk_status crk_table_add_id(crk_table *table, crk_slice id);

#endif
