/* Reading the data of tables and measured inputs into a model's series. */
#ifndef CRK_FORMATS_XPP_TABLES_H
#define CRK_FORMATS_XPP_TABLES_H

#include "formats/xpp/lower.h"

/* Gives the model a series of zeros, which is number series.count - 1. */
crk_status crk_lower_add_series(crk_lowering *lowering, int32_t count, double **values);

/* Counts points towards the limit. Like the next three, it leaves the place out of its message. */
crk_status crk_lower_count_points(crk_lowering *lowering, double points);

/* Gives `table` its knots from its points and ends, after `lead` more that the caller fills in. */
crk_status crk_lower_add_grid(crk_lowering *lowering, const crk_lookup *table, int32_t lead,
                              double **knots);

/* These fill in all of `table` but its name and `knots`. */
crk_status crk_table_file_read(crk_lowering *lowering, const char *place, const char *path,
                               crk_lookup *table);
crk_status crk_measured_read(crk_lowering *lowering, const char *path,
                             const crk_table_syntax *written, crk_lookup *table);

/* How far beyond its data a measured input may be read, since t0 + total is rounded. */
static inline double crk_lookup_slack(const crk_lookup *table) {
    return 0x1p-48 * fmax(fabs(table->low), fabs(table->high));
}

#endif
