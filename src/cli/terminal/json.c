#include "json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"

/* Jansson's setters take over a value even when they fail. */
static json_t *unless_failed(json_t *whole, int status) {
    if (status != 0) {
        json_decref(whole);
        return NULL;
    }
    return whole;
}

json_t *with_item(json_t *array, json_t *value) {
    return unless_failed(array, json_array_append_new(array, value));
}

json_t *with_entry(json_t *object, const char *key, json_t *value) {
    return unless_failed(object, json_object_set_new(object, key, value));
}

json_t *with_entries(json_t *object, const keyed *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        object = with_entry(object, entries[i].key, entries[i].value);
    }
    return object;
}

json_t *text_or_null(const char *bytes) {
    json_t *string = bytes == NULL || *bytes == '\0' ? json_null() : json_string(bytes);
    char *copy = string == NULL && bytes != NULL ? strdup(bytes) : NULL;
    for (char *at = copy; at != NULL && *at != '\0'; at++) {
        *at = (char)((unsigned char)*at < 0x80 ? *at : '?');
    }
    string = copy != NULL ? json_string(copy) : string;
    free(copy);
    return string;
}

bool print_json(json_t *document, size_t digits) {
    char *text = json_dumps(document, JSON_INDENT(2) | JSON_REAL_PRECISION(digits));
    json_decref(document);
    if (text == NULL) {
        return FAIL("out of memory");
    }
    (void)puts(text);
    free(text);
    return true;
}
