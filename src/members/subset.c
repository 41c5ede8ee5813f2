#include "members/subset.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "members/members.h"

crk_status crk_subset_make(const crk_members *all, size_t count, crk_pick_callback *pick,
                           const void *context, crk_subset *subset) {
    const size_t inputs = all->varying_count;
    *subset = (crk_subset){.values = calloc(count * inputs + 1, sizeof *subset->values)};
    if (subset->values == NULL) {
        return CRK_FAIL_MEMORY();
    }
    for (size_t i = 0; i < count; i++) {
        CRK_TRY(crk_members_values(all, pick(context, i), 1, subset->values + i * inputs));
    }
    CRK_TRY(crk_members_create(all->model, &subset->members));
    memcpy(subset->members->given, all->given, all->inputs * sizeof *all->given);
    memcpy(subset->members->values, all->values, all->inputs * sizeof *all->values);
    for (size_t i = 0; i < inputs; i++) {
        subset->members->given[all->varying[i].input] = false;
        CRK_TRY(crk_members_array(subset->members, all->varying[i].name, subset->values + i, count,
                                  (ptrdiff_t)inputs));
    }
    return CRK_OK;
}

void crk_subset_free(crk_subset *subset) {
    crk_members_free(subset->members);
    free(subset->values);
}
