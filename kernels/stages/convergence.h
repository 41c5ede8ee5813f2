/* When an iteration has converged, and when it will not. */

/* What one round of iterations has seen. */
typedef struct Iteration {
    real distance; /* from the equilibrium, in units of the tolerance */
    real last_distance;
    real first_distance;
    real tau;
    real least_tau;
    real lipschitz; /* the largest squared Lipschitz constant of the flow so far */
    real kept_tau;  /* `least_tau` as it was when the lane stopped */
    mask started;
    mask active;
    mask converged;
    mask failed;
    int number;
} Iteration;

/* With the Jacobian the iteration contracts steadily, so two updates give its rate, and the rate
 * gives both the error that remains and the error that the iterations left could reach. */
FUNCTION void judge_by_rate(const Run *run, Step *step, Iteration *iteration) {
    const real distance = iteration->distance;
    const real goal = splat(run->converged);
    if (iteration->number == 0) {
        /* Even a tiny update proves nothing alone: Q may overstate the stiffness. */
        iteration->converged = (distance == ZERO) | (step->solves_exactly & is_finite(distance));
        iteration->failed = unless(everywhere(true), is_finite(distance));
        return;
    }
    const real rate = distance / iteration->last_distance;
    const real allowed = goal * (ONE - rate);
    real reachable = distance * rate;
    iteration->converged = (reachable <= allowed) | (distance <= step->noise);
    const mask going = unless(iteration->active, iteration->converged);
    if (!any(going)) {
        iteration->failed = everywhere(false);
        return;
    }
    step->slowest_rate = select(going, larger(rate, step->slowest_rate), step->slowest_rate);
    for (int later = iteration->number + 1; later < ITERATION_LIMIT; later++) {
        reachable *= rate;
    }
    iteration->failed = unless(everywhere(true), iteration->converged | (reachable <= allowed));
}

/* The other weights converge erratically, but their distance is a bound. */
FUNCTION void judge_by_bound(const Run *run, Iteration *iteration) {
    const real distance = iteration->distance;
    if (iteration->number == 0) {
        iteration->first_distance = distance;
    }
    const mask stagnant =
        everywhere(iteration->number > 0) & (distance >= iteration->last_distance);
    /* The diagonal converges steadily, so where it stops it has met the rounding of the model. */
    const real tolerable = larger(splat(run->noise), splat(FACTORED ? 0.25 : 0));
    iteration->converged =
        (distance <= splat(run->converged)) | (stagnant & (distance <= tolerable));
    const mask bounded = distance <= splat(FACTORED ? 1e2 : 1e5) * iteration->first_distance;
    iteration->failed = unless(everywhere(true), iteration->converged | bounded);
}
