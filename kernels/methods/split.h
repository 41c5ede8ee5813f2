/* The family of waveform relaxation, and the diagonally split method that is its limit (Bellen,
 * Jackiewicz and Zennaro).
 *
 * In a sweep each state takes its own steps through the window, and sees the others through their
 * continuous extensions: as the last sweep left them (Jacobi), or as this one has so far. With
 * OMEGA below or above 1, what it found is blended with its last waveform (SOR). */
#include "methods/defect.h"

#include "methods/component.h"

/* Fixed steps cannot be shortened, and the rate of a sweep can be near 1. */
enum { FIXED_SWEEP_LIMIT = 100000 };

/* The rows of `work->starts`: the last waveform, the blended one, and the state's own steps. */
enum { OLD_START, NEW_START, OWN_START };

/* The row of `member->kept` with hf at the first stage of step n of the window. */
FUNCTION int wave_of(int n) {
    return KEPT_BY_OTHERS + n * STAGES;
}

typedef struct Sweep {
    Maximum distance;
    mask lanes;
    mask solved;
} Sweep;

/* Lets the other states see a waveform of state i, and gives its value at the end of the step. */
FUNCTION real show_waveform(Work *work, int i, real start, const real *slopes) {
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        work->flow[k][i] = start + combine(OTHERS[k], slopes);
    }
    return start + combine(SAMPLE_VALUE[AT_END], slopes);
}

FUNCTION void sweep_step(const Run *run, Track *track, const Member *member, Work *work, real h,
                         cell (*wave)[STATES], Sweep *sweep) {
    real largest = ZERO;
    real old[STAGES];
    KEEP_LOOP
    for (int i = 0; i < STATES; i++) {
        gather_stages(wave, i, old);
        const real end = show_waveform(work, i, work->starts[OLD_START][i], old);
        largest = larger(larger(magnitude(end), magnitude(member->x[i])), largest);
    }
    KEEP_LOOP
    for (int i = 0; i < STATES; i++) {
        Component component;
        component.i = i;
        component.start = work->starts[OWN_START][i];
        component.rounding = splat(2 * EPSILON) * largest;
        gather_stages(wave, i, old);
        gather_stages(wave, i, component.slopes);
        solve_component(run, track, member, work, h, &component, sweep->lanes);
        maximum_add(&sweep->distance, component.distance);
        sweep->solved &= component.solved;
        work->starts[OWN_START][i] =
            component.start + combine(SAMPLE_VALUE[AT_END], component.slopes);

        real blended[STAGES];
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            const real found = component.slopes[k];
            blended[k] = OMEGA == 1 ? found : mad(splat(OMEGA), found - old[k], old[k]);
            wave[k][i] = select(sweep->lanes, blended[k], old[k]);
        }
        work->starts[OLD_START][i] = show_waveform(work, i, work->starts[OLD_START][i], old);
        if (!JACOBI) {
            work->starts[NEW_START][i] =
                show_waveform(work, i, work->starts[NEW_START][i], blended);
        }
    }
}

/* Steps of the window that lie past the end of the run have no length. */
FUNCTION void sweep_window(const Run *run, Track *track, Member *member, Work *work,
                           const Step *first, Sweep *sweep) {
    KEEP_LOOP
    for (int i = 0; i < STATES; i++) {
        work->starts[OLD_START][i] = member->x[i];
        work->starts[NEW_START][i] = member->x[i];
        work->starts[OWN_START][i] = member->x[i];
    }
    Track ahead = *track;
    Step step = *first;
    KEEP_LOOP
    for (int n = 0; n < WINDOW; n++) {
        if (n > 0) {
            pass_fixed_step(run, &ahead, &step);
        }
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            force_at(run, &ahead, work, &step, k, NODES[k]);
        }
        sweep_step(run, track, member, work, step.h, &member->kept[wave_of(n)], sweep);
    }
}

/* From the constant waveform, for the given number of sweeps or until the residual is within the
 * tolerance. Gives the lanes in which that went well. */
FUNCTION mask relax_window(const Run *run, Track *track, Member *member, Work *work, Step *step,
                           mask lanes) {
    KEEP_LOOP
    for (int n = 0; n < WINDOW * STAGES; n++) {
        KEEP_LOOP
        for (int i = 0; i < STATES; i++) {
            cell *const slope = &member->kept[wave_of(0) + n][i];
            *slope = select(lanes, ZERO, *slope);
        }
    }
    const int limit = SWEEPS > 0   ? SWEEPS
                      : run->fixed ? (int)FIXED_SWEEP_LIMIT
                                   : (int)ITERATION_LIMIT;
    Iteration iteration;
    iteration.distance = ZERO;
    iteration.converged = iteration.failed = everywhere(false);
    mask converged = everywhere(false);
    for (iteration.number = 0; iteration.number < limit && any(lanes); iteration.number++) {
        Sweep sweep = {maximum_start(), lanes, lanes};
        sweep_window(run, track, member, work, step, &sweep);
        iteration.last_distance = iteration.distance;
        iteration.distance = maximum_value(&sweep.distance);
        step->iterations += one_if(lanes);
        step->not_finite |= unless(lanes, is_finite(iteration.distance));
        if (SWEEPS == 0) {
            judge_by_bound(run, &iteration);
        }
        converged |= sweep.solved & iteration.converged;
        lanes = unless(sweep.solved, iteration.converged | iteration.failed);
    }
    return SWEEPS > 0 ? lanes : converged;
}

/* Gives the step the slopes of the window's first step, and solves a new window where none is left.
 */
FUNCTION void try_step(const Run *run, Track *track, Member *member, Work *work, Step *step) {
    mask lanes = track->busy;
    if (WINDOW > 1) {
        integer *const ahead = &track->seldom->method_state; /* steps that are solved already */
        lanes &= track->cold | (*ahead == splat_integer(0));
        *ahead = select_integer(lanes, splat_integer(WINDOW), *ahead) - splat_integer(1);
    }
    step->converged = unless(track->busy, lanes);
    if (any(lanes)) {
        step->converged |= relax_window(run, track, member, work, step, lanes);
    }
    KEEP_LOOP
    for (int n = 0; n < WINDOW; n++) {
        KEEP_LOOP
        for (int i = 0; i < STATES; i++) {
            real slopes[STAGES];
            gather_stages(&member->kept[wave_of(n)], i, slopes);
            scatter_stages(n == 0 ? work->slopes : &member->kept[wave_of(n - 1)], i, slopes);
        }
    }
    conclude_from_slopes(run, track, member, work, step);
}
