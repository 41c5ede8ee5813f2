/* The smaller of two sizes. */
#ifndef CRK_BASE_LEAST_H
#define CRK_BASE_LEAST_H

#include <stddef.h>

static inline size_t crk_least(size_t a, size_t b) {
    return a < b ? a : b;
}

#endif
