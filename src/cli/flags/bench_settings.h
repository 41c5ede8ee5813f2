/* What the flags of contrakt bench ask for. All zeros is the default. */
#ifndef CRK_CLI_FLAGS_BENCH_SETTINGS_H
#define CRK_CLI_FLAGS_BENCH_SETTINGS_H

#include "contrakt.h"

enum { MOST_METHODS = 32 };

typedef struct bench_settings {
    const char *methods[MOST_METHODS];
    size_t method_count;
    double accuracy;
    double seconds;
    bool json;
} bench_settings;

#endif
