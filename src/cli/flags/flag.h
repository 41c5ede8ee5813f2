/* What a flag is. A table of flags ends with a NULL name. */
#ifndef CRK_CLI_FLAGS_FLAG_H
#define CRK_CLI_FLAGS_FLAG_H

#include "settings.h"

/* Bits, so that a flag can belong to several commands. */
enum { RUN = 1, CHECK = 2, COMPILE = 4, SELFTEST = 8, METHOD = 16, CERTIFY = 32, BENCH = 64 };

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

/* The tables that have files of their own. */
extern const flag member_flags[];
extern const flag contraction_flags[];

#define FIELD(member) offsetof(settings, member)
#define ALL_SETTINGS 0

#endif
