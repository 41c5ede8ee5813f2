/* Pieces of a user's text. */
#ifndef CRK_BASE_SLICE_H
#define CRK_BASE_SLICE_H

#include "base/ascii.h"
#include "base/lines.h"

crk_slice crk_slice_of(const char *string);

/* Without the spaces, tabs and no-break spaces at its ends. */
crk_slice crk_slice_trim(crk_slice slice);

/* The length of the one such blank with which it begins, or 0. */
size_t crk_slice_blank(crk_slice slice);

/* Whether two are equal but for the case of ASCII letters. */
bool crk_slice_spells(crk_slice a, crk_slice b);

/* Whether it holds any of the characters. */
bool crk_slice_has(crk_slice slice, const char *characters);

/* Takes the next item, trimmed, from a comma-separated list. The list is NULL after the last. */
bool crk_slice_next_item(const char **list, crk_slice *item);

/* Whether it spells an item of such a list. */
bool crk_slice_among(crk_slice slice, const char *list);

/* For messages: the start of a user's text, without control characters. crk_slice_show(s).text
 * lives to the end of the full expression. */
typedef struct crk_excerpt {
    char text[64];
} crk_excerpt;

crk_excerpt crk_slice_show(crk_slice slice);

#endif
