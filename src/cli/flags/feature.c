#include "feature.h"

#include "../terminal/message.h"
#include "values.h"

/* Moves `text` past KIND: and gives whether it was there. */
static bool take_kind(const char **text, crk_feature *kind) {
    static const char *const names[] = {[CRK_FEATURE_MINIMUM] = "min:",
                                        [CRK_FEATURE_MAXIMUM] = "max:",
                                        [CRK_FEATURE_TIME_OF_MAXIMUM] = "argmax:",
                                        [CRK_FEATURE_MEAN] = "mean:"};
    for (*kind = 0; (size_t)*kind < sizeof names / sizeof *names; ++*kind) {
        if (take(text, names[*kind])) {
            return true;
        }
    }
    return false;
}

const char *read_feature(const char *text, void *field) {
    settings *given = field;
    const char *name = text;
    crk_feature kind;
    if (!take_kind(&name, &kind) || *name == '\0') {
        return "expected min:NAME, max:NAME, argmax:NAME or mean:NAME";
    }
    given->features[given->feature_count++] = text;
    return NULL;
}

bool add_features(const settings *given, crk_model *model) {
    for (size_t i = 0; i < given->feature_count; i++) {
        const char *name = given->features[i];
        crk_feature kind;
        if (take_kind(&name, &kind) && crk_model_add_feature(model, kind, name) != CRK_OK) {
            return FAIL("--feature %s: %s", given->features[i], crk_error_message());
        }
    }
    return !given->contraction.error_estimate ||
           succeeded(crk_model_add_feature(model, CRK_FEATURE_ERROR, NULL));
}
