/* The series behind each `table` and `measured`. */
#ifndef CRK_FORMATS_XPP_TABLES_H
#define CRK_FORMATS_XPP_TABLES_H

#include "formats/xpp/lower.h"

crk_status crk_lower_tables(crk_lowering *lowering);

#endif
