/* What the flags about contraction ask for. All zeros is the default. */
#ifndef CRK_CLI_FLAGS_CONTRACTION_H
#define CRK_CLI_FLAGS_CONTRACTION_H

#include "contrakt.h"

typedef struct contraction_settings {
    crk_side *box; /* owns the names */
    size_t side_count;
    bool has_norm;
    crk_norm norm;
    bool has_weights;
    crk_weighting weighting;
    double *weights; /* [weight_rows][weight_columns] */
    size_t weight_rows;
    size_t weight_columns;
    double effort;

    double step;
    double tolerance;
    const char *input;
    bool json;

    bool until_steady;
    bool error_estimate;
    bool has_rate;
    double rate;
} contraction_settings;

void contraction_settings_free(contraction_settings *given);

#endif
