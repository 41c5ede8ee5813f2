/* XPPAUT's table files: the number of points, the two ends and the values, one on each line. An `i`
 * before the first number asks for steps, and an `s` for cubics. */
#ifndef CRK_FORMATS_XPP_TABLE_FILE_H
#define CRK_FORMATS_XPP_TABLE_FILE_H

#include "formats/xpp/lower.h"

/* Gives a new lookup its pieces. */
crk_status crk_table_file_read(crk_lowering *lowering, const char *place, const char *path,
                               crk_lookup *table);

#endif
