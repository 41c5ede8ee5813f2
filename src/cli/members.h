/* The flags that say what the members are. */
#ifndef CRK_CLI_MEMBERS_H
#define CRK_CLI_MEMBERS_H

#include "contrakt.h"

/* A --sweep, or a --set of the value `low` if `count` is 0. */
typedef struct assignment {
    const char *argument; /* as typed */
    char *name;
    double low;
    double high;
    size_t count;
    crk_spacing spacing;
} assignment;

/* All zeros is one member with the model's values. */
typedef struct member_settings {
    const char *table;
    const char *columns;
    assignment *assignments; /* in the order given */
    size_t assignment_count;
} member_settings;

void member_settings_free(member_settings *given);

/* Prints what is wrong. The caller frees `members` in either case. */
bool gather_members(const member_settings *given, const crk_model *model, crk_members **members);

#endif
