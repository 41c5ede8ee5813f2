#include "codegen/piecewise.h"

#include <stdlib.h>

#include "base/error.h"
#include "codegen/tables.h"

static const crk_signature FREE_RATES = CRK_STAGE_SIGNATURE("free_rates", false);
static const crk_signature DISTANCES = CRK_STAGE_SIGNATURE("distances", false);
static const crk_signature SPEEDS = CRK_STAGE_SIGNATURE("speeds", false);
static const crk_signature PROJECTIONS = CRK_STAGE_SIGNATURE("projections", true);
static const crk_signature BUMPS = CRK_STAGE_SIGNATURE("bumps", false);

/* Puts a formula of each item, which is `item` there, in the list. */
#define GATHER(list, count, value)                                                                 \
    for (size_t item = 0; item < (count); item++) {                                                \
        (list)[item] = (value);                                                                    \
    }

static void write_surfaces(crk_routine *routine, const crk_surface *surfaces, size_t count,
                           int32_t *list) {
    GATHER(list, count, surfaces[item].distance)
    crk_routine_write(routine, &DISTANCES, CRK_PLAIN_OUT, list, count);
    GATHER(list, 2 * count, surfaces[item / 2].speeds[item % 2])
    crk_routine_write(routine, &SPEEDS, CRK_PLAIN_OUT, list, 2 * count);
    GATHER(list, count, surfaces[item].projection)
    crk_routine_write(routine, &PROJECTIONS, CRK_PLAIN_OUT, list, count);
    GATHER(list, count, surfaces[item].pivot)
    crk_emit_indices(routine->code, "PIVOTS", list, count);
    GATHER(list, count, surfaces[item].own_side)
    crk_emit_indices(routine->code, "OWN_SIDES", list, count);
    GATHER(list, count, surfaces[item].is_kink)
    crk_emit_indices(routine->code, "IS_KINK", list, count);
}

static void write_bumps(crk_routine *routine, const crk_bump *bumps, size_t count, int32_t *list) {
    GATHER(list, 2 * count, item % 2 == 0 ? bumps[item / 2].measure : bumps[item / 2].middle)
    crk_routine_write(routine, &BUMPS, CRK_PLAIN_OUT, list, 2 * count);
    GATHER(list, count, bumps[item].middle != 0)
    crk_emit_indices(routine->code, "HAS_MIDDLE", list, count);
    GATHER(list, count, bumps[item].kind == CRK_BUMP_WITH_TAILS)
    crk_emit_indices(routine->code, "HAS_TAILS", list, count);
    GATHER(list, count, bumps[item].kind == CRK_BUMP_POLE)
    crk_emit_indices(routine->code, "IS_POLE", list, count);
}

crk_status crk_write_piecewise(crk_routine *routine, const crk_piecewise *piecewise,
                               crk_text *sizes) {
    const size_t surfaces = piecewise->surfaces.count;
    const size_t bumps = piecewise->bumps.count;
    int32_t *list = calloc(2 * (surfaces + bumps) + 1, sizeof *list);
    if (list == NULL) {
        return CRK_FAIL_MEMORY();
    }
    size_t kinks = 0;
    size_t sliding = 0;
    for (size_t k = 0; k < surfaces; k++) {
        kinks += piecewise->surfaces.items[k].is_kink;
        sliding += piecewise->surfaces.items[k].pivot >= 0;
    }
    crk_text_format(sizes, "#define SURFACES %zu\n#define SLIDING_SURFACES %zu\n", surfaces,
                    sliding);
    crk_text_format(sizes, "#define KINKS %zu\n#define BUMPS %zu\n", kinks, bumps);
    if (surfaces > 0) {
        write_surfaces(routine, piecewise->surfaces.items, surfaces, list);
    }
    if (sliding > 0) {
        crk_routine_write(routine, &FREE_RATES, CRK_PLAIN_OUT, piecewise->free_rates,
                          piecewise->model.state_count);
    }
    if (bumps > 0) {
        write_bumps(routine, piecewise->bumps.items, bumps, list);
    }
    free(list);
    return CRK_OK;
}
