/* The number in a cell of a CSV file. */
#ifndef CRK_TABLE_CELL_H
#define CRK_TABLE_CELL_H

#include "base/slice.h"

typedef struct crk_cell {
    double value;
    char mark;      /* the decimal mark, '.' or ',', or 0 if there is none */
    bool may_group; /* the mark could also be a thousands separator, as in 1,234 */
} crk_cell;

/* Reads trimmed text. Gives NULL, or what is wrong as the rest of a sentence about the text. */
const char *crk_cell_read(crk_slice text, crk_cell *cell);

/* Whether the text begins with what a spreadsheet writes in place of a value, such as #N/A or
 * #DIV/0!. That must not pass for a comment. */
bool crk_cell_is_error(const char *text);

#endif
