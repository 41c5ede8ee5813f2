/* Growing arrays of any type. */
#ifndef CRK_BASE_LIST_H
#define CRK_BASE_LIST_H

#include "base/error.h"

/* Starts as {0}. The owner frees `items`. */
#define CRK_LIST(type)                                                                             \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type */                              \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

/* Appends `item` and gives a crk_status. */
#define CRK_PUSH(list, item)                                                                       \
    ((list).items =                                                                                \
         crk_list_grow((void *)(list).items, (list).count, &(list).capacity, sizeof(item)),        \
     (list).count < (list).capacity ? ((list).items[(list).count++] = (item), CRK_OK)              \
                                    : CRK_FAIL_MEMORY())

/* Gives the array with room for one more than `count`, or as it was if memory ran out. */
void *crk_list_grow(void *items, size_t count, size_t *capacity, size_t item_size);

#endif
