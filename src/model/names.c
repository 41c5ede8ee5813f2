#include "model/names.h"

#include "base/ascii.h"
#include "model/limits.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

crk_word crk_word_of(const char *string) {
    return (crk_word){string, (int)strnlen(string, CRK_MAX_MODEL_BYTES)};
}

bool crk_word_starts(crk_word word, crk_word prefix) {
    if (prefix.length > word.length) {
        return false;
    }
    for (int i = 0; i < prefix.length; i++) {
        if (crk_ascii_lower(word.text[i]) != crk_ascii_lower(prefix.text[i])) {
            return false;
        }
    }
    return true;
}

bool crk_word_begins(crk_word word, const char *letters) {
    return crk_word_starts(word, crk_word_of(letters));
}

bool crk_word_equals(crk_word a, crk_word b) {
    return a.length == b.length && crk_word_starts(a, b);
}

bool crk_word_is(crk_word word, const char *string) {
    for (int i = 0; i < word.length; i++) {
        if (crk_ascii_lower(word.text[i]) != crk_ascii_lower(string[i])) {
            return false;
        }
    }
    return string[word.length] == '\0';
}

crk_word crk_word_excerpt(crk_word text) {
    enum { LONGEST = 60 };
    int length = 0;
    while (length < text.length && !crk_is_control(text.text[length]) &&
           (length < LONGEST || ((unsigned char)text.text[length] & 0xC0) == 0x80)) {
        length++;
    }
    return (crk_word){text.text, length};
}

crk_status crk_strings_add(crk_strings *strings, const char *text, size_t length) {
    char *copy = strndup(text, length);
    const crk_status status = copy != NULL ? CRK_PUSH(*strings, copy) : CRK_FAIL_MEMORY();
    if (status != CRK_OK) {
        free(copy);
    }
    return status;
}

void crk_strings_free(crk_strings *strings) {
    for (size_t i = 0; i < strings->count; i++) {
        free(strings->items[i]);
    }
    free((void *)strings->items);
}

/* The slot that holds `name`, or the empty one where it belongs. */
static crk_name_slot *find_slot(const crk_names *names, crk_word name) {
    char folded[2 * CRK_MAX_NAME_BYTES] = {0};
    size_t length = 0;
    for (; length < (size_t)name.length && length < sizeof folded; length++) {
        folded[length] = crk_ascii_lower(name.text[length]);
    }
    for (size_t at = XXH3_64bits(folded, length);; at++) {
        crk_name_slot *slot = &names->slots[at & (names->capacity - 1)];
        if (slot->name.text == NULL || crk_word_equals(slot->name, name)) {
            return slot;
        }
    }
}

int32_t crk_names_get(const crk_names *names, crk_word name) {
    if (names->count == 0) {
        return CRK_ABSENT;
    }
    const crk_name_slot *slot = find_slot(names, name);
    return slot->name.text == NULL ? CRK_ABSENT : slot->value;
}

static crk_status grow(crk_names *names) {
    crk_names larger = {NULL, names->count, names->capacity == 0 ? 64 : 2 * names->capacity};
    larger.slots = calloc(larger.capacity, sizeof *larger.slots);
    if (larger.slots == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t i = 0; i < names->capacity; i++) {
        if (names->slots[i].name.text != NULL) {
            *find_slot(&larger, names->slots[i].name) = names->slots[i];
        }
    }
    free(names->slots);
    *names = larger;
    return CRK_OK;
}

crk_status crk_names_set(crk_names *names, crk_word name, int32_t value) {
    if (2 * names->count >= names->capacity) {
        CRK_TRY(grow(names));
    }
    crk_name_slot *slot = find_slot(names, name);
    names->count += slot->name.text == NULL ? 1 : 0;
    *slot = (crk_name_slot){name, value};
    return CRK_OK;
}

void crk_names_free(crk_names *names) {
    free(names->slots);
    *names = (crk_names){0};
}
