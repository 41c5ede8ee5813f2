#include "method/method.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"

/* Radau IIA: (4 -+ sqrt 6) / 10 and 1. */
static const long double RADAU5_NODES[] = {0.1550510257216821901802715925294108608L,
                                           0.6449489742783178098197284074705891392L, 1};

static const struct {
    const char *name;
    const crk_pair *pair;
    int stages; /* of a collocation method, which its nodes fix */
    const long double *nodes;
} METHODS[] = {
    {"radau5", NULL, 3, RADAU5_NODES},
    {"dopri5", &CRK_DOPRI5, 0, NULL},
    {"tsit5", &CRK_TSIT5, 0, NULL},
    {"auto", &CRK_TSIT5, 3, RADAU5_NODES},
};

enum { METHOD_COUNT = sizeof METHODS / sizeof *METHODS };

static crk_status refuse(const char *name) {
    crk_text known = {0};
    for (int i = 0; i < METHOD_COUNT; i++) {
        crk_text_format(&known, "%s%s", i > 0 ? ", " : "", METHODS[i].name);
    }
    crk_error_set("unknown method '%s'; the methods are: %s", name, crk_text_string(&known));
    crk_text_free(&known);
    return CRK_ERROR_INPUT;
}

crk_status crk_method_load(const char *name, crk_method **method) {
    *method = NULL;
    int i = 0;
    while (name != NULL && i < METHOD_COUNT && strcmp(name, METHODS[i].name) != 0) {
        i++;
    }
    if (i == METHOD_COUNT) {
        return refuse(name);
    }
    crk_method *made = calloc(1, sizeof *made);
    char *copy = strdup(METHODS[i].name);
    if (made == NULL || copy == NULL) {
        free(made);
        free(copy);
        return CRK_FAIL_MEMORY();
    }
    *made = (crk_method){.name = copy, .pair = METHODS[i].pair, .order = 5};
    if (METHODS[i].stages > 0) {
        made->tableau = crk_tableau_collocate(METHODS[i].name, METHODS[i].stages, METHODS[i].nodes);
        made->switches = made->pair != NULL;
    }
    *method = made;
    return CRK_OK;
}

void crk_method_free(crk_method *method) {
    if (method != NULL) {
        free(method->name);
        free(method);
    }
}
