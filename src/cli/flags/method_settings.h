/* What the flags about a method ask for. All zeros is the default. */
#ifndef CRK_CLI_FLAGS_METHOD_SETTINGS_H
#define CRK_CLI_FLAGS_METHOD_SETTINGS_H

#include "contrakt.h"

typedef struct given_number {
    bool given;
    double value;
} given_number;

typedef struct method_settings {
    given_number rate;
    given_number lipschitz;
    given_number diagonal;
    double step;
    bool has_norm;
    crk_norm norm;
    bool json;
} method_settings;

#endif
