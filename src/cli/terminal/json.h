/* Building and printing JSON. Each function takes over the JSON that it is given. NULL stands for a
 * lack of memory and is passed on, as json_pack does, so that only the whole is checked. */
#ifndef CRK_CLI_TERMINAL_JSON_H
#define CRK_CLI_TERMINAL_JSON_H

#include <jansson.h>
#include <stdbool.h>

typedef struct keyed {
    const char *key;
    json_t *value;
} keyed;

json_t *with_item(json_t *array, json_t *value);
json_t *with_entry(json_t *object, const char *key, json_t *value);
json_t *with_entries(json_t *object, const keyed *entries, size_t count);

/* JSON's null for NULL or "". A path need not be UTF-8, and then has '?' for each byte past ASCII.
 */
json_t *text_or_null(const char *bytes);

/* Prints it on standard output, or else an error. `digits` is 0 for all that a double has. */
bool print_json(json_t *document, size_t digits);

#endif
