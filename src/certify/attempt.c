#include "certify/attempt.h"

#include <stdlib.h>
#include <string.h>

#include "certify/lyapunov.h"
#include "certify/perron.h"
#include "certify/tape/local.h"

enum { PROBES = 200, FITTED_PROBES = 24, REFITS = 8 };

crk_attempt crk_attempt_start(crk_prover *prover, crk_norm norm, crk_weights weights) {
    const crk_region *region = &prover->problem->region;
    const crk_attempt attempt = {.norm = norm,
                                 .weights = weights,
                                 .above = INFINITY,
                                 .below = -INFINITY,
                                 .witness = calloc(region->variables, sizeof(crk_interval)),
                                 .by_line = calloc(region->model->state_count, sizeof(double))};
    if (attempt.witness == NULL || attempt.by_line == NULL) {
        prover->budget.status = CRK_FAIL_MEMORY();
    }
    return attempt;
}

void crk_attempt_free(crk_attempt *attempt) {
    crk_weights_free(&attempt->weights);
    free(attempt->witness);
    free(attempt->by_line);
    *attempt = (crk_attempt){0};
}

static crk_search search_for(crk_prover *prover, const crk_attempt *attempt) {
    return crk_prover_search(prover, CRK_QUANTITY_LOG_NORM, attempt->norm, &attempt->weights,
                             &attempt->weights);
}

void crk_attempt_probe(crk_prover *prover, crk_attempt *attempt, const crk_interval *point) {
    crk_objective objective = search_for(prover, attempt).objective;
    for (size_t line = 0;
         line < crk_objective_lines(&objective) && crk_budget_goes_on(&prover->budget); line++) {
        const double below = crk_objective_below(&objective, line, point);
        if (below > attempt->below) {
            attempt->below = below;
            memcpy(attempt->witness, point, prover->problem->region.variables * sizeof *point);
        }
    }
    attempt->verdict = attempt->below >= 0 ? CRK_REFUTED : attempt->verdict;
}

static void probe_region(crk_prover *prover, crk_attempt *attempt, double most_work) {
    const crk_region *region = &prover->problem->region;
    const size_t kept = prover->budget.arrays.count;
    const double limit = prover->budget.work + most_work;
    crk_interval *point = crk_budget_allocate(&prover->budget, region->variables, sizeof *point);
    for (unsigned number = 0; point != NULL && number < PROBES && attempt->below < 0 &&
                              (number == 0 || prover->budget.work < limit);
         number++) {
        crk_region_sample(region, number, point);
        crk_attempt_probe(prover, attempt, point);
    }
    crk_budget_release(&prover->budget, kept);
}

void crk_attempt_decide(crk_prover *prover, crk_attempt *attempt, double share) {
    const crk_proof_problem *problem = prover->problem;
    attempt->obstacle = problem->flaw;
    if (!crk_tape_is_tractable(&problem->tape, attempt->norm)) {
        attempt->obstacle = problem->flaw != CRK_OBSTACLE_NONE ? problem->flaw : CRK_OBSTACLE_SIZE;
        return;
    }
    probe_region(prover, attempt, share * problem->most_work / 10);
    if (attempt->verdict == CRK_REFUTED || problem->flaw != CRK_OBSTACLE_NONE) {
        return;
    }
    crk_search search = search_for(prover, attempt);
    search.aim = CRK_AIM_NEGATIVE;
    search.most_work *= share;
    search.below = attempt->below;
    search.witness = attempt->witness;
    search.by_line = attempt->by_line;
    crk_search_run(&search);
    attempt->above = search.above;
    attempt->below = search.below;
    attempt->boxes = search.boxes;
    if (search.above < 0 || search.below >= 0) {
        attempt->verdict = search.below >= 0 ? CRK_REFUTED : CRK_PROVED;
    } else {
        attempt->obstacle = search.out_of_budget ? CRK_OBSTACLE_BUDGET : CRK_OBSTACLE_BOUNDS;
    }
}

static int rank_of(const crk_attempt *attempt) {
    if (attempt->verdict == CRK_UNKNOWN) {
        return attempt->obstacle == CRK_OBSTACLE_SIZE ? 0 : 2;
    }
    return attempt->verdict == CRK_PROVED ? 3 : 1;
}

/* The earlier attempt has the simpler norm, and stays unless the later is clearly better. */
void crk_attempt_keep(crk_attempt *best, crk_attempt *other) {
    const bool faster = other->verdict == CRK_PROVED && other->above < 1.01 * best->above;
    if (rank_of(other) > rank_of(best) || faster) {
        const crk_attempt held = *best;
        *best = *other;
        *other = held;
    }
    crk_attempt_free(other);
}

crk_jacobians crk_jacobians_start(crk_prover *prover) {
    const size_t n = prover->problem->tape.rows;
    const size_t capacity = n > 64 ? 2 + REFITS : FITTED_PROBES + REFITS;
    double *entries = n <= CRK_MOST_FITTED_STATES
                          ? crk_budget_allocate(&prover->budget, capacity * n * n, sizeof *entries)
                          : NULL;
    return (crk_jacobians){n, 0, entries != NULL ? capacity : 0, entries};
}

/* Over a box, `majorant` asks for the largest diagonal entries and the largest sizes of the others.
 */
static bool add_jacobian(crk_prover *prover, crk_jacobians *all, const crk_interval *box,
                         bool majorant) {
    if (all->count == all->capacity) {
        return false;
    }
    const size_t n = all->n;
    const size_t kept = prover->budget.arrays.count;
    double *entries = all->entries + all->count * n * n;
    crk_enclosure_focus(&prover->enclosure, CRK_ALL, CRK_ALL);
    crk_enclose(&prover->enclosure, box, false);
    const crk_interval_matrix jacobian = crk_enclosure_jacobian(&prover->enclosure);
    bool usable = jacobian.rows == n && crk_enclosure_flaws(&prover->enclosure) == 0;
    for (size_t k = 0; usable && k < n * n; k++) {
        const crk_interval entry = *crk_at(jacobian, k / n, k % n);
        const double largest = k / n == k % n ? entry.high : crk_magnitude(entry);
        entries[k] = majorant ? largest : crk_middle(entry);
        usable = fabs(majorant ? largest : crk_magnitude(entry)) < 1e100;
    }
    for (size_t other = 0; usable && other < all->count; other++) {
        usable = memcmp((const char *)entries, (const char *)(all->entries + other * n * n),
                        n * n * sizeof *entries) != 0;
    }
    crk_budget_release(&prover->budget, kept);
    all->count += usable;
    return usable;
}

bool crk_jacobians_add(crk_prover *prover, crk_jacobians *all, const crk_interval *point) {
    return add_jacobian(prover, all, point, false);
}

bool crk_jacobians_fit(crk_prover *prover, const crk_jacobians *all, crk_norm norm, bool full,
                       crk_weights *weights) {
    return norm == CRK_NORM_2 ? crk_fit_euclidean(&prover->budget, all, full,
                                                  prover->problem->most_work / 4, weights)
                              : crk_fit_diagonal(&prover->budget, all, norm, weights);
}

static void try_majorant(crk_prover *prover, crk_norm norm, crk_jacobians all, crk_attempt *best) {
    crk_attempt next = crk_attempt_start(prover, norm, (crk_weights){0});
    if (add_jacobian(prover, &all, prover->problem->region.sides, true) &&
        crk_fit_diagonal(&prover->budget, &all, norm, &next.weights)) {
        crk_attempt_decide(prover, &next, 0.25);
        crk_attempt_keep(best, &next);
    }
    crk_attempt_free(&next);
}

/* Weights are fitted to sampled Jacobians, and each point that refutes them joins the samples. */
static void try_samples(crk_prover *prover, crk_norm norm, bool full, crk_jacobians all,
                        crk_attempt *best) {
    for (bool again = true; again;) {
        crk_attempt next = crk_attempt_start(prover, norm, (crk_weights){0});
        again = crk_jacobians_fit(prover, &all, norm, full, &next.weights);
        if (again) {
            crk_attempt_decide(prover, &next, 0.5);
            again = next.verdict == CRK_REFUTED && crk_jacobians_add(prover, &all, next.witness);
            crk_attempt_keep(best, &next);
        }
        crk_attempt_free(&next);
    }
}

/* A matrix does worse than a diagonal where it spreads an unbounded diagonal entry, as of -x^3. */
void crk_attempt_weights(crk_prover *prover, crk_norm norm, crk_attempt *best) {
    const crk_region *region = &prover->problem->region;
    const size_t kept = prover->budget.arrays.count;
    crk_jacobians all = crk_jacobians_start(prover);
    crk_interval *point = crk_budget_allocate(&prover->budget, region->variables, sizeof *point);
    try_majorant(prover, norm, all, best);
    for (unsigned number = 0; point != NULL && number + REFITS < all.capacity; number++) {
        crk_region_sample(region, number, point);
        (void)crk_jacobians_add(prover, &all, point);
    }
    try_samples(prover, norm, false, all, best);
    if (norm == CRK_NORM_2) {
        try_samples(prover, norm, true, all, best);
    }
    crk_budget_release(&prover->budget, kept);
}
