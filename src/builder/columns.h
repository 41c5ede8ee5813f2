/* The names that a model shows: those of its inputs, and unique ones for its aux outputs. */
#ifndef CRK_BUILDER_COLUMNS_H
#define CRK_BUILDER_COLUMNS_H

#include "model/model.h"

/* Counts and indexes the names that the model has been given. */
crk_status crk_finish_names(crk_model *model);

#endif
