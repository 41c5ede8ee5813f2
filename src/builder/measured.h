/* Measured inputs: values at given times. */
#ifndef CRK_BUILDER_MEASURED_H
#define CRK_BUILDER_MEASURED_H

#include "builder/lookup.h"
#include "table/selection.h"

/* Gives a new lookup its pieces. `data` has the times and the values, from the file `path`. */
crk_status crk_add_measured(crk_model_builder *builder, const char *path, const crk_selection *data,
                            crk_lookup *table);

#endif
