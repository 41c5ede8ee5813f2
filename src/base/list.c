#include "base/list.h"

#include <stdlib.h>

void *crk_list_grow(void *items, size_t count, size_t *capacity, size_t item_size) {
    if (count < *capacity) {
        return items;
    }
    const size_t larger = count < 16 ? 32 : 2 * count;
    void *moved = reallocarray(items, larger, item_size);
    if (moved == NULL) {
        return items;
    }
    *capacity = larger;
    return moved;
}
