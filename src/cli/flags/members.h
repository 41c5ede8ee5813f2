/* The flags that say what the members are. */
#ifndef CRK_CLI_FLAGS_MEMBERS_H
#define CRK_CLI_FLAGS_MEMBERS_H

#include "flag.h"

/* Prints what is wrong. The caller frees `members` in either case. */
bool gather_members(const member_settings *given, const crk_model *model, crk_members **members);

#endif
