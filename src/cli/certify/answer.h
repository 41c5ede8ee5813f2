/* The answer of contrakt certify. */
#ifndef CRK_CLI_CERTIFY_ANSWER_H
#define CRK_CLI_CERTIFY_ANSWER_H

#include "../flags/settings.h"

typedef struct input_gain {
    const char *name;
    crk_gain gain;
} input_gain;

typedef struct answer {
    const settings *given;
    const crk_model *model;
    const crk_certificate *certificate;
    crk_findings findings;
    const char *method;
    double step; /* NaN: none */
    double tolerance;
    crk_consequences follows;
    input_gain *gains;
    size_t gain_count;
    crk_observation_report seen; /* without members if there was no observation */
    bool has_searched;           /* for weights, though the verdict is about the plain norm */
    crk_findings searched;       /* only its numbers are valid */
} answer;

/* The variables are the parameters, the states and t. */
size_t variable_count(const crk_model *model);
const char *variable_name(const crk_model *model, size_t variable);

#endif
