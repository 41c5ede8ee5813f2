/* The result columns that flags add to the model's own. */
#ifndef CRK_CLI_FLAGS_FEATURE_H
#define CRK_CLI_FLAGS_FEATURE_H

#include "flag.h"

flag_reader read_feature; /* settings */

/* Prints what is wrong. */
bool add_features(const settings *given, crk_model *model);

#endif
