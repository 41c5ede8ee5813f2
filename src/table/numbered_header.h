/* The header 0,1,2 that pandas gives to columns without names, and that would pass for numbers. */
#ifndef CRK_TABLE_NUMBERED_HEADER_H
#define CRK_TABLE_NUMBERED_HEADER_H

#include "table/record.h"

enum { CRK_FEW_COLUMNS = 2 };

/* Starts as {0}. */
typedef struct crk_numbered_header {
    size_t line;
    size_t first; /* the cell with the 0 */
    size_t count; /* of its numbers; 0 if the row is no such header */
    bool has_rows;
    bool has_decimals[CRK_FEW_COLUMNS]; /* some cell below it */
    bool has_integers[CRK_FEW_COLUMNS];
} crk_numbered_header;

/* Looks at the first row of a table that has no other header. */
crk_numbered_header crk_numbered_header_find(const crk_record *row);

/* Looks at each further row, which is as long. */
void crk_numbered_header_note(crk_numbered_header *header, const crk_record *row);

/* Fails if, by the rows so far, the first may be a header. Up to `usual` columns, such a row is
 * common in data, and is refused only if the rows below set it apart. */
crk_status crk_numbered_header_check(const crk_numbered_header *header, size_t usual,
                                     const char *label);

#endif
