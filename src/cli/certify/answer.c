#include "answer.h"

size_t variable_count(const crk_model *model) {
    return crk_model_count(model, CRK_PARAMETER) + crk_model_count(model, CRK_STATE) + 1;
}

const char *variable_name(const crk_model *model, size_t variable) {
    const size_t parameters = crk_model_count(model, CRK_PARAMETER);
    if (variable < parameters) {
        return crk_model_name(model, CRK_PARAMETER, variable);
    }
    const char *state = crk_model_name(model, CRK_STATE, variable - parameters);
    return state != NULL ? state : "t";
}
