#include "batch.h"

#include <stdio.h>
#include <stdlib.h>

#include "../cli/message.h"

enum { DRAWS = 1 << 20, MOST_VARIED = 32, NAME_BYTES = 300 };

/* Equal members would keep all lanes in step, which no real batch does. An input that is refused
 * was set by the user, and stays so. */
static bool vary_some(population *all, crk_kind kind) {
    size_t varied = 0;
    for (size_t i = 0; i < crk_model_count(all->model, kind) && varied < MOST_VARIED; i++) {
        const double value = crk_model_value(all->model, kind, i);
        const double reach = value != 0 || kind == CRK_PARAMETER ? 0.05 * fabs(value) : 0.05;
        char name[NAME_BYTES];
        (void)snprintf(name, sizeof name, kind == CRK_STATE ? "%s(0)" : "%s",
                       crk_model_name(all->model, kind, i));
        varied += reach > 0 && crk_members_sample(all->members, name, CRK_UNIFORM, value - reach,
                                                  value + reach, DRAWS, 0) == CRK_OK;
    }
    return varied > 0;
}

bool population_gather(population *all) {
    if (!gather_members(all->given, all->model, &all->members)) {
        return false;
    }
    if (crk_members_input_count(all->members) == 0) {
        all->made_up = vary_some(all, CRK_PARAMETER) ? "parameters within 5% of the model's"
                       : vary_some(all, CRK_STATE)
                           ? "initial values within 5% of the model's, or 0.05 of zero"
                           : "all the same";
    }
    return true;
}

static bool fill(const population *all, size_t count, double *values) {
    const size_t inputs = crk_members_input_count(all->members);
    const size_t total = crk_members_count(all->members);
    for (size_t i = 0; i < count; i++) {
        /* A fixed stride could keep to one value of a sweep. */
        const double place =
            ((double)i + fmod(0.618033988749895 * (double)i + 0.5, 1)) / (double)count;
        const size_t member = count >= total ? i % total : (size_t)(place * (double)total) % total;
        if (!succeeded(crk_members_values(all->members, member, 1, values + i * inputs))) {
            return false;
        }
    }
    return true;
}

bool batch_make(const population *all, size_t count, batch *made) {
    const size_t inputs = crk_members_input_count(all->members);
    *made = (batch){.values = calloc(count * inputs + 1, sizeof *made->values)};
    if (made->values == NULL) {
        return FAIL("out of memory");
    }
    bool done =
        succeeded(crk_members_create(all->model, &made->members)) && fill(all, count, made->values);
    for (size_t i = 0; i < all->given->assignment_count && done; i++) {
        const assignment *next = &all->given->assignments[i];
        done = next->kind != ASSIGNS_VALUE ||
               succeeded(crk_members_set(made->members, next->name, next->first));
    }
    for (size_t i = 0; i < inputs && done; i++) {
        done = succeeded(crk_members_array(made->members, crk_members_input_name(all->members, i),
                                           made->values + i, count, (ptrdiff_t)inputs));
    }
    return done;
}

void batch_free(batch *made) {
    crk_members_free(made->members);
    free(made->values);
    *made = (batch){0};
}
