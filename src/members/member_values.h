/* Members' values, a chunk at a time. */
#ifndef CRK_MEMBERS_MEMBER_VALUES_H
#define CRK_MEMBERS_MEMBER_VALUES_H

#include "members/members.h"

/* Writes an input's values from number `first`, not those of members. NaN if it is on a GPU. */
crk_status crk_varying_read(const crk_varying *varying, size_t first, size_t count, double *out);

/* Where the values of a varying input go, or NULL if they are not wanted. */
typedef double *crk_place_callback(void *context, size_t varying);

/* Writes each varying input's values in `count` members from `first`. */
crk_status crk_members_fill(const crk_members *members, size_t first, size_t count,
                            crk_place_callback *place, void *context);

/* Fails if the host cannot read some column. */
crk_status crk_members_check_on_host(const crk_members *members);

#endif
