/* What the flags about a method ask for. All zeros is the default. */
#ifndef CRK_CLI_METHOD_SETTINGS_H
#define CRK_CLI_METHOD_SETTINGS_H

#include "contrakt.h"

typedef struct method_settings {
    bool json;
} method_settings;

#endif
