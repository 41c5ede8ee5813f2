/* The flag --atol. */
#ifndef CRK_CLI_FLAGS_ATOLS_H
#define CRK_CLI_FLAGS_ATOLS_H

#include "flag.h"

flag_reader read_atol; /* settings */

/* Looks up the names, and gives an array for crk_run_options.atols that the caller frees in either
 * case. It is NULL if no state was named. Prints what is wrong. */
bool find_atols(const settings *given, const crk_model *model, double **atols);

#endif
