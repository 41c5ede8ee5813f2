/* The box with the largest bound is split first, so that bound holds for all at any time. */
#include "certify/search.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_DEPTH = 400, MOST_TRIALS = 6, MOST_BOXES = 4000000 };

/* The gap between the two bounds at which the work is done, relative to them. */
static const double CLOSE_ENOUGH = 1e-4;

/* The part of the budget that may go into sharpening a bound that already decides. */
static const double SHARPENING = 0.15;

/* A box is its parent with one side narrowed. */
typedef struct box {
    int32_t parent; /* -1 for a whole line */
    int32_t variable;
    int32_t line;
    int32_t depth;
    crk_interval side;
    double above;
} box;

typedef struct tree {
    crk_search *search;
    crk_budget *budget;
    size_t variables;
    CRK_LIST(box) boxes;
    CRK_LIST(int32_t) heap;
    crk_interval *sides; /* [variables]: of the box in hand */
    crk_interval *point; /* [variables] */
    int32_t *splits;     /* [variables]: how often each side was narrowed */
    int32_t *candidates; /* [variables] */
} tree;

/* Among equal bounds the deepest goes first, so that one that cannot be lowered is soon found. */
static bool precedes(const tree *all, size_t i, size_t j) {
    const box *a = &all->boxes.items[all->heap.items[i]];
    const box *b = &all->boxes.items[all->heap.items[j]];
    if (a->above != b->above) {
        return a->above > b->above;
    }
    return a->depth != b->depth ? a->depth > b->depth
                                : crk_magnitude(a->side) < crk_magnitude(b->side);
}

static void exchange(const tree *all, size_t i, size_t j) {
    const int32_t held = all->heap.items[i];
    all->heap.items[i] = all->heap.items[j];
    all->heap.items[j] = held;
}

static void add_box(tree *all, box next) {
    const int32_t number = (int32_t)all->boxes.count;
    crk_status *status = &all->budget->status;
    if (*status == CRK_OK) {
        *status = CRK_PUSH(all->boxes, next);
    }
    if (*status == CRK_OK) {
        *status = CRK_PUSH(all->heap, number);
    }
    for (size_t at = all->heap.count - 1;
         *status == CRK_OK && at > 0 && precedes(all, at, (at - 1) / 2); at = (at - 1) / 2) {
        exchange(all, at, (at - 1) / 2);
    }
}

static void remove_first(tree *all) {
    all->heap.items[0] = all->heap.items[--all->heap.count];
    for (size_t at = 0, child = 1; child < all->heap.count; at = child, child = 2 * at + 1) {
        child += child + 1 < all->heap.count && precedes(all, child + 1, child);
        if (!precedes(all, child, at)) {
            return;
        }
        exchange(all, at, child);
    }
}

static bool take_line(tree *all, size_t line) {
    memcpy(all->sides, all->search->region, all->variables * sizeof *all->sides);
    memset(all->splits, 0, all->variables * sizeof *all->splits);
    all->budget->work += 200 + 4 * (double)all->variables;
    return crk_objective_place(&all->search->objective, line, all->sides);
}

static void take_box(tree *all, const box *leaf) {
    (void)take_line(all, (size_t)leaf->line);
    for (; leaf->parent >= 0; leaf = &all->boxes.items[leaf->parent]) {
        all->sides[leaf->variable] = crk_meet(all->sides[leaf->variable], leaf->side);
        all->splits[leaf->variable]++;
    }
}

static void probe(tree *all, size_t line) {
    crk_search *search = all->search;
    for (size_t v = 0; v < all->variables; v++) {
        all->point[v] = crk_exactly(crk_middle(all->sides[v]));
    }
    const double below = crk_objective_below(&search->objective, line, all->point);
    if (below > search->below) {
        search->below = below;
        search->witness_line = line;
        if (search->witness != NULL) {
            memcpy(search->witness, all->point, all->variables * sizeof *all->point);
        }
    }
}

/* Kinks and changes of sign are mostly at 0, and a side that spans decades is cut between them. */
static double cut_of(crk_interval side) {
    if (side.high <= 0 && side.low < 0) {
        return -cut_of(crk_negated(side));
    }
    if (side.low < 0 || isinf(side.high)) {
        return side.low < 0 ? 0 : crk_larger(4 * side.low, 1);
    }
    return side.low > 0 && side.high > 64 * side.low ? sqrt(side.low) * sqrt(side.high)
                                                     : crk_middle(side);
}

/* Moves the least split of the sides that can be cut to the front, and gives how many there are. */
static size_t choose_candidates(const tree *all, size_t count) {
    int32_t *candidates = all->candidates;
    size_t chosen = 0;
    for (; chosen < MOST_TRIALS; chosen++) {
        size_t best = count;
        for (size_t k = chosen; k < count; k++) {
            const crk_interval side = all->sides[candidates[k]];
            const double cut = cut_of(side);
            const bool fewer =
                best == count || all->splits[candidates[k]] < all->splits[candidates[best]];
            best = fewer && side.low < cut && cut < side.high ? k : best;
        }
        if (best == count) {
            break;
        }
        const int32_t held = candidates[chosen];
        candidates[chosen] = candidates[best];
        candidates[best] = held;
    }
    all->budget->work += 30 * (double)count;
    return chosen;
}

/* Bounds the two halves, and gives how much of the gap that closes, from 0 to 2. */
static double try_cut(tree *all, int32_t number, int32_t variable, box halves[2]) {
    const box whole = all->boxes.items[number];
    const crk_interval side = all->sides[variable];
    const double cut = cut_of(side);
    const double gap = whole.above - crk_larger(all->search->below, whole.above - 1e300);
    double gain = 0;
    for (int k = 0; k < 2; k++) {
        all->sides[variable] = k == 0 ? crk_between(side.low, cut) : crk_between(cut, side.high);
        const double above =
            crk_smaller(whole.above, crk_objective_above(&all->search->objective,
                                                         (size_t)whole.line, all->sides));
        halves[k] =
            (box){number, variable, whole.line, whole.depth + 1, all->sides[variable], above};
        if (above < whole.above) {
            gain += isinf(whole.above) ? 1 : crk_smaller((whole.above - above) / gap, 1);
        }
    }
    all->sides[variable] = side;
    return gain;
}

/* Tries several cuts and keeps the best. If none helps, it may take cuts in all sides, so the least
 * split one is taken. False if the first box cannot be cut. */
static bool split_first(tree *all) {
    crk_objective *objective = &all->search->objective;
    const int32_t number = all->heap.items[0];
    const box first = all->boxes.items[number];
    objective->flaws = 0;
    if (isinf(first.above)) {
        (void)crk_objective_above(objective, (size_t)first.line, all->sides);
    }
    const size_t count = choose_candidates(
        all, crk_objective_variables(objective, (size_t)first.line, all->candidates));
    if (count == 0 || first.depth >= MOST_DEPTH) {
        return false;
    }
    box best[2];
    double to_beat = try_cut(all, number, all->candidates[0], best) + 0.02;
    for (size_t k = 1; k < count && to_beat < 2; k++) {
        box halves[2];
        const double gain = try_cut(all, number, all->candidates[k], halves);
        if (gain > to_beat) {
            to_beat = gain;
            memcpy(best, halves, sizeof best);
        }
    }
    remove_first(all);
    add_box(all, best[0]);
    add_box(all, best[1]);
    return true;
}

static bool is_done(const crk_search *search) {
    if (search->objective.quantity == CRK_QUANTITY_FLAWS || search->aim == CRK_AIM_NOT_POSITIVE) {
        return search->above <= 0 || search->below > 0;
    }
    return (search->aim == CRK_AIM_NEGATIVE && search->below >= 0) ||
           (search->above < INFINITY &&
            search->above - search->below <= CLOSE_ENOUGH * fabs(search->above));
}

/* `cost` is that of one bound. A cut that the budget cannot pay for is not begun. */
static void refine(tree *all, double cost) {
    crk_search *search = all->search;
    double limit = all->budget->work + search->most_work;
    while (all->heap.count > 0 && crk_budget_goes_on(all->budget)) {
        const box first = all->boxes.items[all->heap.items[0]];
        search->above = first.above;
        search->worst_line = (size_t)first.line;
        take_box(all, &first);
        if (!is_done(search) && cost < search->most_work) {
            probe(all, (size_t)first.line);
        }
        if (search->aim == CRK_AIM_VALUE || (search->aim == CRK_AIM_NEGATIVE && first.above < 0)) {
            limit = crk_smaller(limit, all->budget->work + SHARPENING * search->most_work);
        }
        search->out_of_budget =
            all->budget->work + 2 * MOST_TRIALS * cost > limit || all->boxes.count > MOST_BOXES;
        if (is_done(search) || search->out_of_budget || !split_first(all)) {
            return;
        }
    }
}

static void report(const tree *all) {
    crk_search *search = all->search;
    search->boxes = all->heap.count;
    if (search->worst != NULL) {
        memcpy(search->worst, all->sides, all->variables * sizeof *all->sides);
    }
    for (size_t line = 0; search->by_line != NULL && line < crk_objective_lines(&search->objective);
         line++) {
        search->by_line[line] = -INFINITY;
    }
    for (size_t k = 0; search->by_line != NULL && k < all->heap.count; k++) {
        const box *leaf = &all->boxes.items[all->heap.items[k]];
        search->by_line[leaf->line] = crk_larger(search->by_line[leaf->line], leaf->above);
    }
}

void crk_search_run(crk_search *search) {
    crk_objective *objective = &search->objective;
    crk_budget *budget = objective->enclosure->budget;
    const size_t variables = objective->enclosure->tape->variables;
    const size_t kept = budget->arrays.count;
    tree all = {.search = search, .budget = budget, .variables = variables};
    all.sides = crk_budget_allocate(budget, variables, sizeof *all.sides);
    all.point = crk_budget_allocate(budget, variables, sizeof *all.point);
    all.splits = crk_budget_allocate(budget, variables, sizeof *all.splits);
    all.candidates = crk_budget_allocate(budget, variables, sizeof *all.candidates);
    objective->focus = 0;
    const double before = budget->work;
    for (size_t line = 0; line < crk_objective_lines(objective) && crk_budget_goes_on(budget);
         line++) {
        if (take_line(&all, line)) {
            const double above = crk_objective_above(objective, line, all.sides);
            add_box(&all, (box){.parent = -1, .line = (int32_t)line, .above = above});
        }
    }
    search->above = -INFINITY;
    refine(&all, (budget->work - before) / (double)crk_objective_lines(objective));
    if (budget->status == CRK_OK) {
        report(&all);
    } else {
        search->above = INFINITY;
    }
    free(all.boxes.items);
    free(all.heap.items);
    crk_budget_release(budget, kept);
}
