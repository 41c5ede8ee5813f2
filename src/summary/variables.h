/* The result columns that a summary or a plot is of. */
#ifndef CRK_SUMMARY_VARIABLES_H
#define CRK_SUMMARY_VARIABLES_H

#include "contrakt/model.h"

/* Starts as {0}. Its owner frees `numbers`. */
typedef struct crk_variables {
    size_t *numbers;
    size_t count;
} crk_variables;

size_t crk_result_column_count(const crk_model *model);
const char *crk_result_column_name(const crk_model *model, size_t column);

/* `names` has names of columns or vectors, with commas; NULL means all. Messages begin with
 * `option`. */
crk_status crk_variables_choose(const crk_model *model, const char *option, const char *names,
                                crk_variables *choice);

/* The column's place in the choice, or its count if it is not there. */
size_t crk_variables_place(const crk_variables *choice, size_t column);

#endif
