/* Filippov's rates on a surface: the mixture of those of its two sides that keeps the distance as
 * it is. They are formulas like any other, so every method takes them, with their exact Jacobian.
 *
 * The surfaces are taken one after the other, and each mixes what the earlier ones have made. That
 * solves for all mixtures at once where a member slides on several. */
#include "piecewise/parts.h"

#include "kernels/job.h"

#include <stdlib.h>
#include <string.h>

enum { BELOW, ABOVE };

/* Surfaces that are coupled double each other's formulas. Beyond this growth no more can slide. */
enum { MOST_GROWTH = 8, SPARE_NODES = 3000 };

/* The formulas that are mixed: the rates, the outputs and the features. */
typedef struct sliding {
    crk_piecewise_builder *building;
    size_t count;
    crk_expr **places;  /* [count]: where each is kept */
    crk_expr *formulas; /* [count], as are the next two */
    crk_expr *sides[2];
    crk_expr *velocities; /* [states] */
    int32_t needed;       /* nodes, at the last count */
} sliding;

static void list_places(const sliding *s) {
    crk_piecewise *piecewise = s->building->made;
    crk_model *model = &piecewise->model;
    crk_expr **place = s->places;
    for (size_t i = 0; i < model->state_count; i++) {
        *place++ = &model->rates[i];
    }
    for (size_t i = 0; i < model->aux_count; i++) {
        *place++ = &model->aux[i];
    }
    for (size_t i = 0; i < model->features.count; i++) {
        *place++ = &model->features.items[i].expression;
    }
}

static void replace(crk_pass *pass, crk_expr old, crk_expr replacement) {
    if (old < pass->count) {
        pass->map[old] = replacement;
    }
}

/* The side of a kink is the edge of its layer. */
static void move_to_edge(crk_pass *pass, crk_expr distance, crk_expr edge) {
    crk_builder *builder = pass->builder;
    const crk_node node = crk_node_of(builder, distance);
    replace(pass, distance, edge);
    if (node.op == CRK_OP_SUBTRACT) {
        const crk_expr reversed = crk_make_subtract(builder, node.operands[1], node.operands[0]);
        replace(pass, reversed, crk_make_negate(builder, edge));
    }
}

/* Before a surface is mixed, only outputs read whether it slides, and take that for its side. */
static crk_status take_side(sliding *s, size_t k, int side, bool is_mixed) {
    crk_builder *builder = &s->building->builder;
    const crk_surface *surface = &s->building->made->surfaces.items[k];
    const crk_expr sign = crk_make_constant(builder, side == ABOVE ? 1 : -1);
    crk_pass pass;
    const crk_status status = crk_pass_start(s->building, s->formulas, s->count, &pass);
    if (status == CRK_OK) {
        replace(&pass, crk_make_mode(builder, k, CRK_MODE_SIDE), sign);
        replace(&pass, crk_make_mode(builder, k, CRK_MODE_SLIDING), is_mixed ? CRK_ZERO : sign);
        if (surface->is_kink) {
            const crk_expr width = crk_make_call(builder, CRK_FUNCTION_fabs,
                                                 crk_make_mode(builder, k, CRK_MODE_WIDTH));
            move_to_edge(&pass, surface->distance, crk_make_multiply(builder, sign, width));
        }
        crk_pass_rewrite(&pass, surface->is_kink);
        s->needed = 0;
        for (crk_expr x = 0; x < pass.count; x++) {
            s->needed += pass.needed[x];
        }
        for (size_t i = 0; i < s->count; i++) {
            s->sides[side][i] = pass.map[s->formulas[i]];
        }
    }
    crk_pass_free(&pass);
    return status;
}

static bool is_pivot(const crk_piecewise *piecewise, int32_t state) {
    bool found = false;
    for (size_t k = 0; k < piecewise->surfaces.count; k++) {
        found |= piecewise->surfaces.items[k].pivot == state;
    }
    return found;
}

/* Chooses a state in the distance whose rate differs between the sides, and gives the distance's
 * slope in it. One with a constant slope is preferred, that no other surface holds. */
static crk_expr choose_pivot(sliding *s, crk_pass *inputs, crk_surface *surface) {
    enum { MOST_TRIES = 8 };
    crk_builder *builder = inputs->builder;
    crk_expr found = CRK_ZERO;
    int tries = 0;
    for (crk_expr x = 0; x < inputs->count && tries < MOST_TRIES; x++) {
        const crk_node node = crk_node_of(builder, x);
        if (!inputs->needed[x] || node.op != CRK_OP_STATE ||
            s->sides[BELOW][node.index] == s->sides[ABOVE][node.index]) {
            continue;
        }
        s->velocities[node.index] = CRK_ONE;
        const crk_expr slope = crk_pass_derive(inputs, surface->distance, s->velocities, CRK_ZERO);
        s->velocities[node.index] = CRK_ZERO;
        if (slope != CRK_ZERO) {
            const bool is_poor =
                crk_uses_state(builder, slope) || is_pivot(s->building->made, node.index);
            found = slope;
            surface->pivot = node.index;
            const crk_expr shift = crk_make_divide(builder, surface->distance, slope);
            surface->projection = crk_make_subtract(builder, x, shift);
            tries = is_poor ? tries + 1 : MOST_TRIES;
        }
    }
    return found;
}

/* Leaves the mixtures in `sides[BELOW]`, and -1 for the formulas that have no sides. */
static void mix(const sliding *s, crk_expr speed_below, crk_expr jump) {
    crk_builder *builder = &s->building->builder;
    const crk_expr share =
        crk_make_if(builder, jump, crk_make_divide(builder, speed_below, jump), CRK_ZERO);
    for (size_t i = 0; i < s->count; i++) {
        const crk_expr below = s->sides[BELOW][i];
        if (below != s->sides[ABOVE][i]) {
            const crk_expr rise = crk_make_subtract(builder, s->sides[ABOVE][i], below);
            s->sides[BELOW][i] =
                crk_make_add(builder, below, crk_make_multiply(builder, share, rise));
        }
    }
}

/* The mixture would leave the pivot a rate of rounding errors, which add up over a long rest. But
 * nothing holds it where the side of another surface has taken the jump away. */
static void hold_pivot(const sliding *s, crk_pass *inputs, const crk_surface *surface,
                       crk_expr slope, crk_expr jump) {
    crk_builder *builder = inputs->builder;
    crk_expr *rates = s->sides[BELOW];
    if ((crk_node_of(builder, slope).uses & CRK_USES_STATE) == 0) {
        const crk_expr mixed = rates[surface->pivot];
        rates[surface->pivot] = CRK_ZERO;
        const crk_expr drift = crk_pass_derive(inputs, surface->distance, rates, CRK_ONE);
        const crk_expr held =
            drift == CRK_ZERO ? CRK_ZERO
                              : crk_make_negate(builder, crk_make_divide(builder, drift, slope));
        rates[surface->pivot] = crk_make_if(builder, jump, held, mixed);
    }
}

static void slide(sliding *s, size_t k, crk_pass *inputs) {
    crk_builder *builder = inputs->builder;
    crk_surface *surface = &s->building->made->surfaces.items[k];
    const crk_expr slope = choose_pivot(s, inputs, surface);
    if (slope == CRK_ZERO) {
        return;
    }
    crk_expr speeds[2];
    for (int side = BELOW; side <= ABOVE; side++) {
        speeds[side] = crk_pass_derive(inputs, surface->distance, s->sides[side], CRK_ONE);
    }
    const crk_expr jump = crk_make_subtract(builder, speeds[BELOW], speeds[ABOVE]);
    mix(s, speeds[BELOW], jump);
    hold_pivot(s, inputs, surface, slope, jump);
    const crk_expr slides = crk_make_mode(builder, k, CRK_MODE_SLIDING);
    for (size_t i = 0; i < s->count; i++) {
        if (s->sides[BELOW][i] != s->formulas[i]) {
            *s->places[i] = crk_make_if(builder, slides, s->sides[BELOW][i], s->formulas[i]);
        }
    }
}

static crk_status add_surface(sliding *s, size_t k) {
    const crk_surface *surface = &s->building->made->surfaces.items[k];
    bool feeds = surface->is_kink;
    if (!feeds) {
        const crk_expr side = crk_make_mode(&s->building->builder, k, CRK_MODE_SIDE);
        CRK_TRY(crk_feeds_back(s->building, surface->distance, side, &feeds));
    }
    if (!feeds) {
        return CRK_OK;
    }
    for (size_t i = 0; i < s->count; i++) {
        s->formulas[i] = *s->places[i];
    }
    CRK_TRY(take_side(s, k, BELOW, false));
    CRK_TRY(take_side(s, k, ABOVE, false));
    crk_pass inputs;
    const crk_status status = crk_pass_start(s->building, &surface->distance, 1, &inputs);
    if (status == CRK_OK) {
        slide(s, k, &inputs);
    }
    crk_pass_free(&inputs);
    return status;
}

/* The speeds on each side, with the other surfaces mixed as they would be there. */
static crk_status find_speeds(sliding *s, size_t k) {
    const crk_model *model = &s->building->made->model;
    crk_surface *surface = &s->building->made->surfaces.items[k];
    crk_pass inputs;
    crk_status status = crk_pass_start(s->building, &surface->distance, 1, &inputs);
    memset(s->formulas, 0, s->count * sizeof *s->formulas);
    for (crk_expr x = 0; x < inputs.count && status == CRK_OK; x++) {
        const crk_node node = model->graph.nodes[x];
        if (inputs.needed[x] && node.op == CRK_OP_STATE) {
            s->formulas[node.index] = model->rates[node.index];
        }
    }
    for (int side = BELOW; side <= ABOVE && status == CRK_OK; side++) {
        status = take_side(s, k, side, true);
        surface->speeds[side] =
            crk_pass_derive(&inputs, surface->distance, s->sides[side], CRK_ONE);
    }
    crk_pass_free(&inputs);
    return status;
}

/* How often a formula has, near its top, a state that no surface holds. */
static int count_free_states(const crk_piecewise_builder *building, crk_expr x, int depth) {
    const crk_node node = crk_node_of(&building->builder, x);
    int count = node.op == CRK_OP_STATE && !is_pivot(building->made, node.index);
    for (int32_t k = 0; k < node.arity && depth > 0; k++) {
        count += count_free_states(building, node.operands[k], depth - 1);
    }
    return count;
}

/* In a stack of blocks each is held exactly if the one below was taken first. So the next surface
 * is the first that has only one free state, or else the first. `waiting` has `count` of them. */
static size_t take_next(const crk_piecewise_builder *building, size_t *waiting, size_t count) {
    const crk_surface *surfaces = building->made->surfaces.items;
    size_t place = 0;
    while (place < count && count_free_states(building, surfaces[waiting[place]].distance, 2) > 1) {
        place++;
    }
    place = place < count ? place : 0;
    const size_t next = waiting[place];
    memmove(waiting + place, waiting + place + 1, (count - place - 1) * sizeof *waiting);
    return next;
}

static crk_status add_all(sliding *s) {
    size_t waiting[CRK_MOST_SURFACES];
    size_t count = s->building->made->surfaces.count;
    for (size_t k = 0; k < count; k++) {
        waiting[k] = k;
    }
    int64_t most = SPARE_NODES;
    list_places(s);
    for (; count > 0 && s->needed <= most && crk_has_budget(s->building); count--) {
        const bool is_first = s->needed == 0;
        CRK_TRY(add_surface(s, take_next(s->building, waiting, count)));
        most += is_first ? (int64_t)MOST_GROWTH * s->needed : 0;
    }
    for (size_t k = 0; k < s->building->made->surfaces.count; k++) {
        CRK_TRY(s->building->made->surfaces.items[k].pivot >= 0 ? find_speeds(s, k) : CRK_OK);
    }
    return CRK_OK;
}

crk_status crk_add_sliding(crk_piecewise_builder *building) {
    const crk_model *model = &building->made->model;
    const size_t count = model->state_count + model->aux_count + model->features.count;
    sliding s = {.building = building,
                 .count = count,
                 .places = (crk_expr **)calloc(count, sizeof(crk_expr *)),
                 .formulas = calloc(4 * count, sizeof(crk_expr))};
    crk_status status = CRK_OK;
    if (s.places != NULL && s.formulas != NULL) {
        s.sides[BELOW] = s.formulas + count;
        s.sides[ABOVE] = s.formulas + 2 * count;
        s.velocities = s.formulas + 3 * count;
        status = add_all(&s);
    } else {
        status = CRK_FAIL_MEMORY();
    }
    free((void *)s.places);
    free(s.formulas);
    return status;
}
