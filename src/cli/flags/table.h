/* Every flag of every command. */
#ifndef CRK_CLI_FLAGS_TABLE_H
#define CRK_CLI_FLAGS_TABLE_H

#include "flag.h"

/* All flags in the order of the help: the first after NULL, and NULL after the last. */
const flag *flag_after(const flag *last);

#endif
