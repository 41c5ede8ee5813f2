/* What the flags about contraction ask for. All zeros is the default. */
#ifndef CRK_CLI_CONTRACTION_SETTINGS_H
#define CRK_CLI_CONTRACTION_SETTINGS_H

#include "contrakt.h"

typedef struct contraction_settings {
    bool json;
} contraction_settings;

void contraction_settings_free(contraction_settings *given);

#endif
