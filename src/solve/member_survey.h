/* What takes a pass over all members: their ranges and their fingerprint. */
#ifndef CRK_SOLVE_MEMBER_SURVEY_H
#define CRK_SOLVE_MEMBER_SURVEY_H

#include "contrakt/members.h"

/* A 128-bit xxHash of all that the members are: which inputs are given and in what order, their
 * values, the ids, and the parameters of sweeps and samples. It is the same whether a table came
 * from CSV, .npy or arrays, and it leaves out the model and its defaults. It reads the whole table,
 * and may be stored: it stays the same in later releases. */
crk_status crk_members_fingerprint(const crk_members *members, unsigned char fingerprint[16]);

#endif
