/* The family of `auto`: a member starts with an explicit pair, and moves on to Radau IIA when it
 * turns out to be stiff. Its `method_state` is the evidence for that. */
#include "methods/collocation.h"
#include "methods/pair.h"

enum { STARTS_EXPLICITLY = 1, OVERSTATES_ERROR = 1, MAY_DAMP_UNSEEN = 0 };

FUNCTION mask implicit_lanes(const Track *track) {
    return track->busy & track->stiff;
}

FUNCTION void keep_first_slope(Member *member, int i, real slope, mask lanes) {}

/* The last two stages are at one time, so their slopes differ by J times their own difference,
 * which gives h times the fastest rate (Hairer and Wanner, IV.2). Stability ends near 3.3, and
 * accuracy alone seldom allows 2. A member moves on when that keeps happening and many such steps
 * are still ahead. */
FUNCTION void watch_stiffness(const Run *run, Track *track, const Work *work, const Step *step) {
    enum { EVIDENCE = 10, STEPS_AHEAD = 50 };
    real apart = ZERO;
    real slopes_apart = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real scale = step->h * work->weights[i];
        const real stages = scale * slope_sum(work, i, PAIR_STAGES, PAIR_LAST_DIFFERENCE);
        const real rates =
            scale * (work->slopes[PAIR_STAGES - 1][i] - work->slopes[PAIR_STAGES - 2][i]);
        apart = mad(stages, stages, apart);
        slopes_apart = mad(rates, rates, slopes_apart);
    }
    /* A stiff state near zero is held back by the check there before its error shows. */
    const mask held_back = step->explicit_pair & (step->retreat < ONE);
    const mask judged = (step->accepted & step->explicit_pair) | held_back;
    const mask limited = judged & (slopes_apart > splat(2 * 2) * apart);
    const mask fading = unless(judged, limited) & (track->seldom->method_state > splat_integer(0));
    const mask rising = limited & (track->seldom->method_state < splat_integer(EVIDENCE));
    track->seldom->method_state +=
        2 * (one_if(rising) + one_if(rising & held_back)) - one_if(fading);
    const real ahead = distance_to(run, track, splat_wide(run->job->t1));
    const mask moves = judged & (track->seldom->method_state >= splat_integer(EVIDENCE)) &
                       (ahead > splat(STEPS_AHEAD) * track->size);
    track->stiff |= moves;
    /* Near its limit of stability the explicit polynomial is a poor guide. */
    track->cold |= moves;
}

FUNCTION void try_step(const Run *run, Track *track, Member *member, Work *work, Step *step) {
    if (any(step->explicit_pair)) {
        try_explicit(run, track, member, work, step);
    }
    if (any(step->implicit)) {
        try_implicit(run, track, member, work, step);
    }
}

FUNCTION void remember_step(const Run *run, Track *track, Member *member, Work *work,
                            const Step *step) {
    if (any(step->explicit_pair)) {
        remember_explicit(member, work, step);
        watch_stiffness(run, track, work, step);
    }
    if (any(step->implicit)) {
        remember_implicit(member, work, step->accepted & step->implicit);
    }
}
