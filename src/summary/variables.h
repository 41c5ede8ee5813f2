/* The result columns that a summary or a picture is of. Failures are printed. */
#ifndef CRK_SUMMARY_VARIABLES_H
#define CRK_SUMMARY_VARIABLES_H

#include "contrakt.h"

/* Starts as {0}. Its owner frees `numbers`. */
typedef struct column_choice {
    size_t *numbers;
    size_t count;
} column_choice;

size_t column_count(const crk_model *model);
const char *column_name(const crk_model *model, size_t column);

/* `names` is the value of `flag`: names of columns or vectors, with commas. NULL means all. */
bool choose_columns(const crk_model *model, const char *flag, const char *names,
                    column_choice *choice);

/* The column's place in the choice, or its count if it is not there. */
size_t place_among(const column_choice *choice, size_t column);

#endif
