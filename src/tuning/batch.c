#include "tuning/batch.h"

#include <stdio.h>

#include "members/members.h"

enum { DRAWS = 1 << 20, MOST_VARIED = 32, NAME_BYTES = 300 };

/* Equal members would keep all lanes in step, which no real batch does. An input that is refused
 * was set by the user, and stays so. */
static bool vary_some(crk_members *members, crk_kind kind) {
    size_t varied = 0;
    for (size_t i = 0; i < crk_model_count(members->model, kind) && varied < MOST_VARIED; i++) {
        const double value = crk_model_value(members->model, kind, i);
        const double reach = value != 0 || kind == CRK_PARAMETER ? 0.05 * fabs(value) : 0.05;
        char name[NAME_BYTES];
        (void)snprintf(name, sizeof name, kind == CRK_STATE ? "%s(0)" : "%s",
                       crk_model_name(members->model, kind, i));
        varied += reach > 0 && crk_members_sample(members, name, CRK_UNIFORM, value - reach,
                                                  value + reach, DRAWS, 0) == CRK_OK;
    }
    return varied > 0;
}

const char *crk_batch_vary(crk_members *members) {
    return vary_some(members, CRK_PARAMETER) ? "parameters within 5% of the model's"
           : vary_some(members, CRK_STATE)
               ? "initial values within 5% of the model's, or 0.05 of zero"
               : "all the same";
}

typedef struct sizes {
    size_t count;
    size_t total;
} sizes;

static size_t pick(const void *context, size_t index) {
    const sizes *of = context;
    /* A fixed stride could keep to one value of a sweep. */
    const double place =
        ((double)index + fmod(0.618033988749895 * (double)index + 0.5, 1)) / (double)of->count;
    return (of->count >= of->total ? index : (size_t)(place * (double)of->total)) % of->total;
}

crk_status crk_batch_make(const crk_members *all, size_t count, crk_subset *batch) {
    return crk_subset_make(all, count, pick, &(sizes){count, crk_members_count(all)}, batch);
}
