/* Every member that has a warning, as ranges. Unlike a tally, this grows with the members. */
#ifndef CRK_CLI_WARNED_H
#define CRK_CLI_WARNED_H

#include <stdio.h>

#include "tally.h"

/* Consecutive members that have the same warnings. */
typedef struct warned_range {
    uint64_t first;
    uint32_t count;
    int32_t warnings;
} warned_range;

/* In the order of the members. Starts as {0}, and the owner frees `ranges`. */
typedef struct warned_list {
    warned_range *ranges;
    size_t count;
    size_t capacity;
    size_t from; /* earlier members are left out */
} warned_list;

/* Adds members that come after those in the list. This and the next two give false if memory runs
 * out, and print nothing. */
bool warned_add(warned_list *list, warned_range next);

/* Adds those of `count` members from number `first` that have a warning. */
bool warned_add_members(warned_list *list, const int32_t *warnings, size_t first, size_t count);

/* Adds the ranges of a text from warned_encode. It also gives false for any other text. */
bool warned_decode(warned_list *list, const char *text);

/* A text that the caller frees, or NULL. */
char *warned_encode(const warned_list *list);

/* Prints the members with one warning as JSON: [[first, last], ...]. */
void warned_print(const warned_list *list, crk_warning warning, FILE *out);

#endif
