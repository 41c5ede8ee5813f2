/* Building JSON. Each function takes over the JSON that it is given. NULL stands for a lack of
 * memory and is passed on, as json_pack does, so that only the whole is checked. */
#ifndef CRK_ENSEMBLE_JSON_H
#define CRK_ENSEMBLE_JSON_H

#include <jansson.h>

static inline json_t *crk_json_with_entry(json_t *object, const char *key, json_t *value) {
    if (json_object_set_new(object, key, value) == 0) {
        return object;
    }
    json_decref(object);
    return NULL;
}

static inline json_t *crk_json_with_item(json_t *array, json_t *value) {
    if (json_array_append_new(array, value) == 0) {
        return array;
    }
    json_decref(array);
    return NULL;
}

#endif
