#include "certify/prover.h"

/* docs/certificates.md states these. */
enum { MOST_STATES = 4096, MOST_EUCLIDEAN_STATES = 1024 };
static const double MOST_OPERATIONS = 2e9; /* times the states */

void crk_prover_start(crk_prover *prover, const crk_proof_problem *problem, const crk_tape *tape,
                      const crk_run_options *run) {
    *prover = (crk_prover){.problem = problem};
    (void)fegetenv(&prover->callers);
    (void)fesetenv(FE_DFL_ENV);
    if (run != NULL) {
        prover->budget.watch =
            (crk_watch){.callback = run->progress, .context = run->progress_context};
    }
    prover->budget.status = crk_enclosure_start(&prover->enclosure, tape, &prover->budget);
}

crk_status crk_prover_end(crk_prover *prover) {
    crk_enclosure_free(&prover->enclosure);
    crk_budget_free(&prover->budget);
    (void)fesetenv(&prover->callers);
    return prover->budget.status;
}

crk_search crk_prover_search(crk_prover *prover, crk_quantity quantity, crk_norm norm,
                             const crk_weights *left, const crk_weights *right) {
    static const crk_weights plain = {0};
    return (crk_search){.objective = {.enclosure = &prover->enclosure,
                                      .quantity = quantity,
                                      .norm = norm,
                                      .left = left != NULL ? left : &plain,
                                      .right = right != NULL ? right : &plain},
                        .region = prover->problem->region.sides,
                        .aim = CRK_AIM_VALUE,
                        .most_work = prover->problem->most_work,
                        .below = -INFINITY};
}

bool crk_tape_is_tractable(const crk_tape *tape, crk_norm norm) {
    double operations = 0;
    for (size_t k = 0; k < tape->cells.count; k++) {
        operations += tape->cells.items[k].op == CRK_CELL_DOT ? tape->cells.items[k].index : 1;
    }
    const size_t order = tape->rows > tape->columns ? tape->rows : tape->columns;
    return order <= (norm == CRK_NORM_2 ? MOST_EUCLIDEAN_STATES : MOST_STATES) &&
           operations * (double)order <= MOST_OPERATIONS;
}
