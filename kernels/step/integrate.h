/* The integrator's loop. */

/* Accepts or rejects the attempt, and keeps the polynomial of an accepted step. */
FUNCTION void conclude_attempt(const Run *run, Track *track, Member *member, Work *work,
                               Step *step) {
#if LOCATES
    if (SELDOM(stands_still(run, track, step))) {
        extrapolate_to_event(run, track, member, work, step);
    }
#endif
    finish_step(run, track, member, work, step);
    remember_step(run, track, member, work, step);
#if LOCATES
    if (any(step->extrapolated)) {
        remember_line(track, member, work, step->extrapolated);
    }
#endif
#if SCANS
    locate_crossings(run, track, member, work, step);
#endif
    follow_sizes(run, track, member, work, step);
#if TESTS_STABILITY
    watch_stability(run, track, member, work, step);
#endif
#if KINKS > 0
    if (!run->fixed) {
        approach_kinks(run, track, member, work, unless(track->busy, track->pending));
    }
#endif
#if UNTIL_STEADY
    check_steady(run, track, member, work, step);
#endif
}

/* One attempt at a step in every busy lane. */
FUNCTION void attempt_step(const Run *run, Track *track, Member *member, Work *work) {
    Step step;
    begin_step(run, track, member, work, &step);
    if (needs_first_slope(run, track)) {
        force(run, track, track->time, work->forcing[0]);
        evaluate_rates(run, member, work, member->x, 0, work->flow[0]);
        take_first_slope(run, track, member, work);
    }
    plan_step(run, track, &step);
    try_step(run, track, member, work, &step);
    conclude_attempt(run, track, member, work, &step);
}

/* Saves what is due, passes switches and events, and replaces the members that have ended, until
 * every busy lane is ready for a step. Gives false if the budget ran out first. */
FUNCTION bool prepare_lanes(const Run *run, Track *track, Member *member, Work *work, int *budget) {
    do {
        load_members(run, track, member, work);
        if (!save_due_times(run, track, member, work, budget)) {
            return false;
        }
#if WATCHED > 0
        const mask behind =
            track->busy & goes_on(track) & is_before(run, track->watched_until, track->time);
        watch_until(run, track, member, work, ZERO, track->time, behind);
#endif
    } while (pass_interruptions(run, track, member, work) || review_members(run, track, member) ||
             retire_members(run, track, member));
    return true;
}

/* A quick test of whether `prepare_lanes` may have work after an attempt. Threads of one lane
 * always go there: with two ways round the loop, those of a warp would not meet again. */
FUNCTION bool needs_preparing(const Run *run, const Track *track) {
    const bool always = (LANES == 1) + INTERRUPTED + WATCHED > 0;
    return always || any(track->busy &
                         (track->repeats | (track->outcome != splat_integer(CRK_MEMBER_RUNNING)) |
                          (distance_to(run, track, track->seldom->due) <= ZERO)));
}

/* Does the work of about `attempts` attempts at a step in each lane, so that a launch has a bounded
 * length. Gives whether this thread has more to do. */
FUNCTION bool integrate(const crk_job *job, Track *track, Member *member, Work *work, int attempts,
                        long long *evaluations) {
    enum { SAVES_IN_AN_ATTEMPT = 4 };
    const Run run = run_from(job, evaluations);
    int budget = SAVES_IN_AN_ATTEMPT * attempts;
    track->seldom->finished = 0;
    bool prepares = true;
    while ((!prepares || prepare_lanes(&run, track, member, work, &budget)) && budget > 0 &&
           any(track->busy)) {
        /* A copy that is made here takes no registers while the lanes are prepared. */
        const Run again = run_from(job, evaluations);
        attempt_step(LANES == 1 ? &again : &run, track, member, work);
        budget -= SAVES_IN_AN_ATTEMPT;
        prepares = needs_preparing(&run, track);
    }
    return any(track->busy);
}
