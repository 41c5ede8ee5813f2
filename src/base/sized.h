/* The public structs that begin with their size. A caller built against an earlier version passes a
 * shorter struct. */
#ifndef CRK_BASE_SIZED_H
#define CRK_BASE_SIZED_H

#include "contrakt/base.h"

/* Copies the caller's struct, which may be NULL, over the defaults in `ours`. `first_size` is the
 * struct's size in its first version, and `macro` names its initialiser. */
crk_status crk_sized_read(void *ours, const void *theirs, size_t first_size, const char *macro);

/* Fills as much of the caller's struct as it has. It may be NULL, and was checked by reading it. */
void crk_sized_write(void *theirs, const void *ours);

/* The size of a struct up to the end of a field. */
#define CRK_SIZE_THROUGH(type, field) (offsetof(type, field) + sizeof(((type *)NULL)->field))

#endif
