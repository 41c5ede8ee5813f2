/* Tables and measured inputs: their series, and their values as nodes, from which their derivatives
 * follow. */
#ifndef CRK_BUILDER_LOOKUP_H
#define CRK_BUILDER_LOOKUP_H

#include "builder/builder.h"
#include "table/selection.h"

/* Adds one without points. The caller adds its series next, and fills in all but `knots`. */
crk_status crk_add_lookup(crk_model_builder *builder, crk_word name, crk_table_kind kind,
                          crk_lookup **table);

/* Gives the model a series of zeros, which is number series.count - 1. */
crk_status crk_add_series(crk_model_builder *builder, int32_t count, double **values);

/* Counts points towards the limit. */
crk_status crk_count_points(crk_model_builder *builder, double points);

/* Gives `table` its knots from its points and ends, after `lead` more that the caller fills in. */
crk_status crk_add_grid(crk_model_builder *builder, const crk_lookup *table, int32_t lead,
                        double **knots);

/* Gives a new lookup its pieces. `data` has the times and the values, from the file `path`. */
crk_status crk_add_measured(crk_model_builder *builder, const char *path, const crk_selection *data,
                            crk_lookup *table);

/* Checks the pieces' coefficients, which come from `path`, once they are all there. */
crk_status crk_finish_pieces(crk_model_builder *builder, const char *path, const crk_lookup *table);

/* The value at the scalar `x` of number `index`, which has pieces. */
crk_expr crk_apply_lookup(crk_model_builder *builder, int32_t index, crk_expr x);

static inline crk_expr crk_make_entry(crk_builder *builder, int32_t series, crk_expr at) {
    return crk_make_node(builder, CRK_OP_ENTRY, series, 1, &at);
}

static inline crk_expr crk_make_find(crk_builder *builder, int32_t series, crk_expr x) {
    return crk_make_node(builder, CRK_OP_FIND, series, 1, &x);
}

#endif
