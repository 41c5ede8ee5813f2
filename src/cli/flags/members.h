/* The flags that say what the members are. */
#ifndef CRK_CLI_FLAGS_MEMBERS_H
#define CRK_CLI_FLAGS_MEMBERS_H

#include "contrakt.h"

typedef enum assignment_kind { ASSIGNS_VALUE, ASSIGNS_SWEEP, ASSIGNS_SAMPLE } assignment_kind;

typedef struct assignment {
    assignment_kind kind;
    const char *argument; /* as typed */
    char *name;
    double first; /* the value, the low end, or a distribution's first parameter */
    double second;
    size_t count; /* of a sweep */
    crk_spacing spacing;
    crk_distribution distribution;
} assignment;

/* All zeros is one member with the model's values. */
typedef struct member_settings {
    const char *table;
    crk_table_options reading; /* without its size */
    assignment *assignments;   /* in the order given */
    size_t assignment_count;
    int64_t draws;
    uint64_t seed;
    bool seeded;
} member_settings;

void member_settings_free(member_settings *given);

/* Prints what is wrong. The caller frees `members` in either case. */
bool gather_members(const member_settings *given, const crk_model *model, crk_members **members);

#endif
