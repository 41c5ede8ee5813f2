/* The entries of a safetensors header. Every number is checked before anything relies on it. */
#ifndef CRK_FORMATS_SAFETENSORS_ENTRIES_H
#define CRK_FORMATS_SAFETENSORS_ENTRIES_H

#include "base/list.h"
#include "base/text.h"

struct json_t;

/* A tensor as the header describes it. The strings belong to the archive. */
typedef struct crk_entry {
    const char *name;
    const char *dtype;
    const struct json_t *shape;
    size_t rank;
    int64_t rows; /* the first two dimensions, or 1 for one that it lacks */
    int64_t columns;
    int64_t begin; /* bytes into the data */
    int64_t end;
    int32_t tensor; /* its number in the model, or -1 until it is read */
} crk_entry;

/* Starts as {0}. */
typedef struct crk_archive {
    crk_text path;
    bool open;
    int descriptor;
    int64_t data_start;
    int64_t data_bytes;
    struct json_t *header;
    CRK_LIST(crk_entry) entries; /* by name */
} crk_archive;

/* Fills `entries` from `header`, and checks that they tile the data. */
crk_status crk_archive_list(crk_archive *archive);

/* NULL if there is none. */
crk_entry *crk_archive_find(const crk_archive *archive, const char *name);

/* Parts of messages, cut short where they are long. */
typedef struct crk_phrase {
    char text[1200];
} crk_phrase;

crk_phrase crk_entry_show(const crk_entry *entry);       /* 'net.0.bias' [32] */
crk_phrase crk_archive_show(const crk_archive *archive); /* the same for all, or "no tensors" */

#endif
