/* What every attempt at a step has, whatever its method: its start, and the verdict. */

enum { CHECKED_ATTEMPTS = 2048 };

/* Without a last step, the slope at x comes from the model. */
FUNCTION bool needs_first_slope(const Run *run, const Track *track) {
    return (STARTS_EXPLICITLY || !run->fixed) && any(track->cold & track->busy);
}

/* From `work->flow[0]`. */
FUNCTION void take_first_slope(const Run *run, Track *track, Member *member, const Work *work) {
    const mask cold = track->cold & track->busy;
    track->seldom->probes += one_if(cold);
    const mask first = cold & (track->size == ZERO);
    track->size = select(first, first_size(run, member, work), track->size);
    await_growth(run, track, member, first);
    track->last_h = select(cold, track->size, track->last_h);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        /* A singularity at the very start need not stop a run: a wrong slope shows as an error. */
        const real rate = work->flow[0][i];
        const real slope = run->fixed ? rate : finite_or_zero(rate);
        member->history[0][i] = select(cold, track->size * slope, member->history[0][i]);
        keep_first_slope(member, i, slope, cold);
    }
}

FUNCTION void begin_step(const Run *run, const Track *track, const Member *member, Work *work,
                         Step *step) {
    step->implicit = implicit_lanes(track);
    step->explicit_pair = unless(track->busy, step->implicit);
    step->inspected = step->converged = step->not_finite = step->solves_exactly = everywhere(false);
    step->variation = ZERO;
    step->noise = select(track->noisy, splat(run->converged), splat(run->noise));
    step->extrapolated = everywhere(false);
    step->error = step->interpolation_error = step->slowest_rate = step->fastest_growth = ZERO;
    step->restarted = track->cold;
    step->iterations = splat_integer(0);
    step->gap = splat(INFINITE);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->weights[i] = ONE / tolerance_at(run, member, i, member->x[i]);
    }
}

/* Adds what rounding took from the last step. A state that overflows fails the attempt. */
FUNCTION void complete_change(const Member *member, Work *work, Step *step) {
    real poison = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        if (SINGLE) {
            work->change[i] = work->change[i] + member->x_carry[i];
        }
        poison = mad(member->x[i] + work->change[i], ZERO, poison);
    }
    step->not_finite |= unless(step->converged, poison == ZERO);
    step->converged &= poison == ZERO;
}

FUNCTION void advance_members(Track *track, Member *member, const Work *work, const Step *step) {
    const mask accepted = step->accepted;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real x = member->x[i];
        const real sum = x + work->change[i];
        member->x[i] = select(accepted, sum, x);
        if (SINGLE) {
            member->x_carry[i] = select(accepted, work->change[i] - (sum - x), member->x_carry[i]);
        }
    }
    const real carry = (step->h + track->time_carry) - narrow(step->end - track->time);
    track->time_carry = select(accepted, select(step->lands, ZERO, carry), track->time_carry);
    track->time = select_wide(accepted, step->end, track->time);
    track->last_h = select(accepted, step->h, track->last_h);
}

FUNCTION void schedule_check(const Run *run, Track *track, integer attempts, mask lanes) {
    const integer most = splat_integer(run->job->max_steps);
    const integer next = attempts + splat_integer(CHECKED_ATTEMPTS);
    track->seldom->next_check =
        select_integer(lanes, select_integer(next < most, next, most), track->seldom->next_check);
}

/* A member that keeps stumbling, and at this pace could not finish with several times its attempts,
 * need not use them up. It must also have slowed down, for its span may be far longer than it
 * needs. Rejections alone get more patience, since an explicit method has them in any stiff spell.
 */
SELDOM_FUNCTION void check_progress(const Run *run, Track *track, integer attempts, mask lanes) {
    const int most = run->job->max_steps;
    const real advance = magnitude(narrow(track->time - track->seldom->checked_time));
    const real needed = splat(CHECKED_ATTEMPTS) * distance_to(run, track, splat_wide(run->job->t1));
    /* An explicit method can hover on a jump without a rejection. */
    const mask stumbles =
        everywhere(UNLOCATED_JUMPS) |
        (track->seldom->troubles + track->rejections > splat_integer(CHECKED_ATTEMPTS / 4));
    const mask slow = stumbles &
                      (needed > splat(3) * to_real(splat_integer(most) - attempts) * advance) &
                      (advance < splat(0.2) * elapsed_time(run, track));
    track->seldom->slow_attempts = select_integer(
        lanes,
        select_integer(slow, track->seldom->slow_attempts + splat_integer(CHECKED_ATTEMPTS),
                       splat_integer(0)),
        track->seldom->slow_attempts);
    const mask chatters = track->seldom->switchings > splat_integer(CHECKED_ATTEMPTS / 8);
    const mask stalls = track->seldom->stalls > (track->seldom->slow_attempts >> 3);
    const integer patience =
        select_integer(chatters | stalls, splat_integer(most / 64), splat_integer(most / 8));
    end_members(track, lanes & (track->seldom->slow_attempts > patience),
                select_integer(chatters, splat_integer(CRK_MEMBER_CHATTERING),
                               select_integer(stalls, unsolved_outcome(track->left_domain),
                                              splat_integer(CRK_MEMBER_MAX_STEPS))));
    schedule_check(run, track, attempts, lanes);
    track->seldom->checked_time = select_wide(lanes, track->time, track->seldom->checked_time);
    track->seldom->troubles = select_integer(lanes, -track->rejections, track->seldom->troubles);
    track->seldom->switchings = select_integer(lanes, splat_integer(0), track->seldom->switchings);
}

FUNCTION void count_attempt(const Run *run, Track *track, const Step *step) {
    track->rejected = unless(track->busy, step->accepted);
    track->steps += one_if(step->accepted);
    track->rejections += one_if(track->rejected);
    track->seldom->iterations += widen_integer(step->iterations);
    end_members(track, step->accepted & step->final, splat_integer(CRK_MEMBER_OK));

    const integer attempts = track->steps + track->rejections;
    const mask due = track->busy & (attempts >= track->seldom->next_check);
    if (SELDOM(due)) {
        const mask spent = due & (attempts >= splat_integer(run->job->max_steps));
        check_progress(run, track, attempts, unless(due, spent));
        end_members(track, spent,
                    select_integer(track->seldom->stalls > (attempts >> 2),
                                   unsolved_outcome(track->left_domain),
                                   splat_integer(CRK_MEMBER_MAX_STEPS)));
    }
}

/* Accepts or rejects the attempt. */
FUNCTION void finish_step(const Run *run, Track *track, Member *member, Work *work, Step *step) {
    complete_change(member, work, step);
    step->accepted = step->converged;
    step->retreat = ONE;
    if (run->fixed) {
        end_members(track, unless(track->busy, step->accepted), failure_of(step));
    } else {
        const mask rough = unless(step->gap < magnitude(step->h), step->interpolation_error <= ONE);
        step->accepted &= unless(step->error <= ONE, rough);
#if BUMPS > 0
        check_bumps(run, track, member, work, step);
#endif
    }
    const mask cut =
        GUARDS_ZERO ? check_crossings(run, track, member, work, step) : everywhere(false);
    if (!run->fixed) {
        choose_size(run, track, step);
#if BUMPS > 0
        remember_bumps(member, work, step->accepted);
#endif
#if ERROR_COLUMN >= 0
        add_local_error(run, track, member, work, step);
#endif
    }
    advance_members(track, member, work, step);
    if (GUARDS_ZERO && SELDOM(cut)) {
        place_held_states(member, work, cut);
    }
    /* A guess that left the model's domain is not tried again. */
    track->cold = unless(track->cold, step->accepted) | cut | step->not_finite;
    count_attempt(run, track, step);
}
