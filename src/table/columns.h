/* The columns of a file, and what each is for. */
#ifndef CRK_TABLE_COLUMNS_H
#define CRK_TABLE_COLUMNS_H

#include "base/slice.h"

enum { CRK_MAX_COLUMNS = 1000000 };

typedef enum crk_purpose {
    CRK_FOR_NOTHING,
    CRK_FOR_NUMBERS,
    CRK_FOR_IDS,
    CRK_FOR_INDEX, /* a data frame's index, while it is not taken for the ids */
    CRK_FOR_SPACE  /* it has no name, and so must be empty */
} crk_purpose;

typedef struct crk_column {
    size_t name; /* its place in `names` */
    crk_purpose purpose;
    size_t counts_from; /* of an index */
} crk_column;

typedef struct crk_columns crk_columns;

/* What a file's reader wants of its columns. */
typedef struct crk_binder {
    /* Whether `name` is that of a wanted column of numbers. */
    bool (*knows)(const crk_columns *columns, crk_slice name);
    /* Sets the purposes. The message of a failure has no place: it is the column `faulty`. */
    crk_status (*bind)(crk_columns *columns, size_t *faulty);
    /* Columns can be wanted by their position, so a header is optional and may hold any names. */
    bool by_position;
} crk_binder;

struct crk_columns {
    const crk_binder *binder;
    void *context; /* the binder's */
    crk_column *items;
    size_t count;
    size_t capacity;
    crk_text names;   /* each with its NUL */
    const char *keep; /* as in crk_table_options */
    bool named;       /* if not, all names are empty */
    bool given;       /* the names are the user's, for a file without any */
};

void crk_columns_clear(crk_columns *columns);

crk_status crk_columns_add(crk_columns *columns, crk_slice name);

/* Puts a column without a name before the others, and binds them again. */
crk_status crk_columns_prepend_index(crk_columns *columns);

/* Makes them `count` columns without names, and binds them. */
crk_status crk_columns_bind_unnamed(crk_columns *columns, size_t count);

const char *crk_columns_name(const crk_columns *columns, size_t column);

/* For messages: the name in quotes, or else the number from 1. */
typedef struct crk_heading {
    char text[sizeof(crk_excerpt) + 2];
} crk_heading;

crk_heading crk_columns_show(const crk_columns *columns, size_t column);

/* How many have this purpose. */
size_t crk_columns_count(const crk_columns *columns, crk_purpose purpose);

/* Whether they are those of a member table that has no ids so far. */
bool crk_columns_want_ids(const crk_columns *columns);

/* Whether pandas or R would have given a data frame's index this name and place. */
bool crk_columns_is_index(const crk_columns *columns, size_t column);

void crk_columns_free(crk_columns *columns);

#endif
