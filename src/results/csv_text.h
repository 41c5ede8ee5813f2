/* Users' text in the CSV files that we write. crk_csv_cell is public. */
#ifndef CRK_RESULTS_CSV_TEXT_H
#define CRK_RESULTS_CSV_TEXT_H

#include "base/text.h"
#include "contrakt/model.h"

/* Adds one of the model's names and a comma to a header. Scripts rely on the `fixed` columns, a
 * list with commas, so a name among them gets the first suffix _1, _2, ... that the model leaves
 * free. */
void crk_csv_add_name(crk_text *header, const crk_model *model, const char *fixed,
                      const char *name);

#endif
