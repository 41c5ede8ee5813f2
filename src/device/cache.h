/* Compiled kernels on disk. The cache only saves time: when it cannot be used, nothing fails. */
#ifndef CRK_DEVICE_CACHE_H
#define CRK_DEVICE_CACHE_H

#include <limits.h>

#include "base/text.h"

enum { CRK_CACHE_BYTES = 256 << 20 };

typedef struct crk_cache_entry {
    char name[48];       /* unique to the key */
    char path[PATH_MAX]; /* empty if there is no folder that is private to this user */
} crk_cache_entry;

/* `recipe` holds all but the source that decides the result: the compiler, its version and flags.
 */
void crk_cache_locate(const crk_text *source, const crk_text *recipe, crk_cache_entry *entry);

/* Reads an entry into the empty `contents`, if it is there and undamaged. The file has a checksum
 * after the contents, which does not keep a shared library from loading. */
bool crk_cache_read(const crk_cache_entry *entry, crk_text *contents);

/* Stores an entry atomically, and removes the least recently used ones beyond `limit` bytes. */
void crk_cache_write(const crk_cache_entry *entry, const crk_text *contents, size_t limit);

#endif
