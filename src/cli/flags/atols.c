#include "atols.h"

#include <stdlib.h>
#include <string.h>

#include "../terminal/message.h"
#include "values.h"

const char *read_atol(const char *text, void *field) {
    static const char rule[] =
        "expected a number above 0, or NAME=A for one state, such as 1e-9 or x=1e-12";
    settings *given = field;
    const char *equals = strchr(text, '=');
    double value = 0;
    if (equals == text || read_positive(equals != NULL ? equals + 1 : text, &value) != NULL) {
        return strchr(text, ',') != NULL && equals != strrchr(text, '=')
                   ? "repeat the flag for each state, as in --atol x=1e-12 --atol y=1e-6"
                   : rule;
    }
    if (equals == NULL) {
        const bool is_first = isnan(given->run.atol);
        given->run.atol = value;
        return is_first ? NULL
                        : "a number for all other states is given twice; keep one, or name a "
                          "state, as in x=1e-12";
    }
    char *name = strndup(text, (size_t)(equals - text));
    given->atols[given->atol_count++] = (named_atol){text, name, value};
    return name != NULL ? NULL : "out of memory";
}

bool find_atols(const settings *given, const crk_model *model, double **atols) {
    const size_t states = crk_model_count(model, CRK_STATE);
    *atols = given->atol_count > 0 ? calloc(states, sizeof **atols) : NULL;
    if (*atols == NULL) {
        return given->atol_count == 0 || FAIL("out of memory");
    }
    for (size_t i = 0; i < states; i++) {
        (*atols)[i] = NAN;
    }
    for (const named_atol *next = given->atols; next < given->atols + given->atol_count; next++) {
        if (crk_atols_set(model, next->name, next->value, *atols) != CRK_OK) {
            return FAIL("--atol %s: %s", next->typed, crk_error_message());
        }
    }
    return true;
}
