/* Each state's absolute tolerance.
 *
 * An error below atol is harmless unless the state never gets much larger, or grows from there by
 * its own dynamics. Neither is known in advance, and to resolve every small state at all times
 * would cost many times the steps. So a member runs with the plain tolerances, keeps account of the
 * errors in its small states, and starts again with tighter ones if those errors turn out to
 * matter. Meanwhile the states that could grow are followed roughly, so that no step damps them
 * away.
 *
 * sizes.h keeps the account. rescale.h, growth.h and decay.h each have one way in which the errors
 * can matter, and rounding.h the limit to all tightening. */

/* The error that is allowed in a small state, as a share of its size. */
#define ROUGH_SHARE splat(0.05)
#define NO_SHARE splat(INFINITE)

/* An error matters if it is this many times rtol, relative to the state's size. */
enum { ALLOWED_ERROR = 10 };

enum { MOST_PASSES = 6 };

FUNCTION mask is_followed_closely(const Member *member, int i) {
    return member->scales->shares[i] < ROUGH_SHARE;
}

FUNCTION bool has_default_atol(const Run *run, int i) {
    return run->job->atols[i] == 0;
}

FUNCTION real plain_atol(const Run *run, int i) {
    return splat(has_default_atol(run, i) ? run->atol : (scalar)run->job->atols[i]);
}

/* The default for a state whose magnitude goes up to `peak`. It is the plain one from 0.1 on. */
FUNCTION real default_atol(const Run *run, real peak) {
    return smaller(splat(10 * run->atol) * peak, splat(run->atol));
}

/* How far off state i may be at a value, by the tolerances that the user would expect. */
FUNCTION real uncertainty_at(const Run *run, const Member *member, int i, real value) {
    const real size = magnitude(value);
    return mad(splat(run->rtol), size,
               has_default_atol(run, i) ? default_atol(run, larger(size, member->scales->peaks[i]))
                                        : plain_atol(run, i));
}

/* A factor from 0.5 to 1 for each state, with no simple sums in common. Two patterns of signs make
 * it unlikely that a formula cancels both. */
FUNCTION real displacement_of(int i, int pattern) {
    const scalar size = (scalar)0.5 + (scalar)((i + 1) * 633 % 1024) / 2048;
    return splat(pattern == 1 && i % 2 == 1 ? -size : size);
}

/* Moves `work->point` by no more than the tolerances allow. `for_events`, a state that stands
 * still, as a counter does, is taken for exact. */
FUNCTION void displace_point(const Run *run, const Member *member, Work *work, int pattern,
                             bool for_events) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real value = work->point[i];
        real terms = ZERO;
        UNROLL
        for (int k = 0; k < DEGREE; k++) {
            terms += magnitude(member->history[k][i]);
        }
        const real rounding = splat(16 * EPSILON) * mad(splat(16), terms, member->scales->peaks[i]);
        const real usual = rounding + uncertainty_at(run, member, i, value);
        const real doubt = select(everywhere(for_events) & is_followed_closely(member, i),
                                  tolerance_at(run, member, i, value), usual);
        const real moved = mad(displacement_of(i, pattern), doubt, value);
        work->point[i] =
            select(everywhere(for_events) & (member->history[0][i] == ZERO), value, moved);
    }
}

/* What a state's tolerance is a share of: its peak, or else its magnitude if it may matter at any
 * depth. Its slope stands in for that where it passes through zero. */
FUNCTION real size_of(const Member *member, int i) {
    const real size = larger(magnitude(member->x[i]), magnitude(member->history[0][i]));
    return REGROWS(i) ? size
                      : select(is_followed_closely(member, i), size, member->scales->peaks[i]);
}

/* How much the last step's slope would add to the magnitude of state i. */
FUNCTION real rise_of(const Member *member, int i) {
    const real slope = member->history[0][i];
    return select(member->x[i] < ZERO, -slope, slope);
}

FUNCTION mask is_too_small(real size) {
    return (size > ZERO) & (size < splat(100 * LEAST_ATOL));
}

FUNCTION real atol_for(const Member *member, int i, real size) {
    const real wanted = larger(member->scales->shares[i] * size, splat(LEAST_ATOL));
    const real most = member->scales->most_atols[i];
    return select(size > ZERO, smaller(wanted, most), most);
}

/* For a state that has been given its value. One that starts at zero grows like a power of the
 * time, which no step resolves at first, and none needs to. */
FUNCTION void seed_state(const Run *run, Track *track, Member *member, int i, mask lanes) {
    const real size = magnitude(member->x[i]);
    const mask seeded = unless(lanes & (size > ZERO), track->plain | everywhere(run->fixed));
    member->scales->peaks[i] =
        select(lanes, larger(size, member->scales->peaks[i]), member->scales->peaks[i]);
    member->scales->shares[i] =
        select(seeded, smaller(ROUGH_SHARE, member->scales->shares[i]), member->scales->shares[i]);
    member->scales->rough_sizes[i] = select(lanes, splat(INFINITE), member->scales->rough_sizes[i]);
    track->deep |= seeded & is_too_small(size);
    const real atol = atol_for(member, i, REGROWS(i) ? size : (real)member->scales->peaks[i]);
    member->scales->atols[i] = select(lanes, atol, member->scales->atols[i]);
}

/* Members that are not `fresh` keep what their last pass has learnt. */
FUNCTION void reset_tolerances(const Run *run, Track *track, Member *member, mask starting,
                               mask fresh) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const mask forgets =
            fresh | (starting & (track->plain | (member->scales->shares[i] == ROUGH_SHARE)));
        member->scales->most_atols[i] =
            select(fresh, plain_atol(run, i), member->scales->most_atols[i]);
        member->scales->shares[i] = select(forgets, NO_SHARE, member->scales->shares[i]);
        member->scales->peaks[i] = select(starting, ZERO, member->scales->peaks[i]);
        member->scales->carried_errors[i] =
            select(starting, ZERO, member->scales->carried_errors[i]);
        member->scales->shown_errors[FILTERED ? i : 0] =
            select(starting, ZERO, member->scales->shown_errors[FILTERED ? i : 0]);
        seed_state(run, track, member, i, starting);
    }
}

/* Has the members start again. */
FUNCTION void repeat_members(Track *track, mask chosen) {
    track->repeats |= chosen & (track->seldom->passes < splat_integer(MOST_PASSES));
}

/* From the next pass on. */
FUNCTION void follow_closely(const Run *run, const Track *track, Member *member, int i,
                             mask lanes) {
    const real share = smaller(splat(run->rtol), splat(0.5) * ROUGH_SHARE);
    member->scales->shares[i] = select(lanes & track->repeats, share, member->scales->shares[i]);
}

FUNCTION real largest_peak(const Member *member) {
    real largest = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        largest = larger(member->scales->peaks[i], largest);
    }
    return largest;
}

/* For how much of a step's `length` an error in the rate of state i adds up. */
FUNCTION real persistence_of(const Work *work, int i, real length) {
    return length / mad(work->decay_rates[i], length, ONE);
}
