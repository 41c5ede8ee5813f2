/* Names, lists of them, and a table that finds them whatever their case. */
#ifndef CRK_MODEL_NAMES_H
#define CRK_MODEL_NAMES_H

#include "base/list.h"

/* Borrowed, and not ended by a NUL. */
typedef struct crk_word {
    const char *text;
    int length;
} crk_word;

/* The arguments for "%.*s". */
#define CRK_WORD(word) (word).length, (word).text

crk_word crk_word_of(const char *string);

/* These ignore case. */
bool crk_word_equals(crk_word a, crk_word b);
bool crk_word_is(crk_word word, const char *string);
bool crk_word_starts(crk_word word, crk_word prefix);
bool crk_word_begins(crk_word word, const char *letters);

static inline bool crk_is_control(char c) {
    return ((unsigned char)c < ' ' && c != '\t') || c == 0x7F;
}

/* The start of `text`, short enough and safe to show in a message. */
crk_word crk_word_excerpt(crk_word text);

typedef CRK_LIST(char *) crk_strings;

crk_status crk_strings_add(crk_strings *strings, const char *text, size_t length); /* copies it */
void crk_strings_free(crk_strings *strings);

typedef struct crk_name_slot {
    crk_word name;
    int32_t value;
} crk_name_slot;

/* Starts as {0}, and borrows the names. */
typedef struct crk_names {
    crk_name_slot *slots;
    size_t count;
    size_t capacity; /* 0 or a power of two */
} crk_names;

enum { CRK_ABSENT = -1 };

/* The value of a name, or CRK_ABSENT. */
int32_t crk_names_get(const crk_names *names, crk_word name);

crk_status crk_names_set(crk_names *names, crk_word name, int32_t value);

void crk_names_free(crk_names *names);

#endif
