/* Every flag of every command. */
#ifndef CRK_CLI_FLAGS_TABLE_H
#define CRK_CLI_FLAGS_TABLE_H

#include "settings.h"

/* Stores the value `text` in `field`. Gives NULL, or the rule that the value breaks. */
typedef const char *flag_reader(const char *text, void *field);

typedef struct flag {
    const char *name;
    const char *value; /* as the help shows it; NULL if the flag takes none */
    flag_reader *read;
    size_t field; /* its offset in the settings */
    unsigned commands;
    bool repeats;
    const char *help;
} flag;

#define FIELD(member) offsetof(settings, member)
#define ALL_SETTINGS 0

/* The flags of one topic, ended by a NULL name. */
extern const flag member_flags[];
extern const flag bench_flags[];
extern const flag method_flags[];
extern const flag contraction_flags[];

/* All flags in the order of the help: the first after NULL, and NULL after the last. */
const flag *flag_after(const flag *last);

#endif
