/* The instants at which a member cannot simply take its next step: its start, a switch in time, an
 * event. Saved times before the instant are written first, and one that falls on it afterwards. */

FUNCTION mask is_at_barrier(const Run *run, const Track *track) {
#if SWITCHES
    return distance_to(run, track, track->barrier) <= slack_at(run, track);
#else
    return everywhere(false);
#endif
}

FUNCTION mask is_interrupted(const Run *run, const Track *track) {
    return INTERRUPTED ? track->busy & goes_on(track) & (track->pending | is_at_barrier(run, track))
                       : everywhere(false);
}

/* Gives whether any lane was at such an instant. */
FUNCTION bool pass_interruptions(const Run *run, Track *track, Member *member, Work *work) {
    const mask lanes = is_interrupted(run, track);
    if (!any(lanes)) {
        return false;
    }
    const mask switched = lanes & is_at_barrier(run, track);
    mask fired = everywhere(false);
#if SWITCHES
    enter_piece(track, switched);
#endif
#if EVENTS > 0
    fired = fire_events(run, track, member, work, lanes);
#endif
#if SWITCHES
    const mask unknown = switched | (fired & everywhere(HELD > 0));
    if (any(unknown)) {
        find_piece(run, track, unknown);
    }
#endif
    track->pending = unless(track->pending, lanes);
    track->cold |= switched | fired;
    await_growth(run, track, member, switched | fired);
#if SURFACES > 0
    const mask changed = choose_modes(run, track, member, work, lanes);
    if (any(changed)) {
        check_new_modes(run, track, member, work, changed);
    }
    track->cold |= changed;
    track->released = unless(track->released, lanes) | unless(changed, fired);
    /* Sliding may have put a state exactly on the zero of a condition. */
    track->pending |= changed & is_sliding(member) & everywhere(EVENTS > 0);
    track->creeps = unless(track->creeps, unless(lanes, track->pending));
    track->seldom->switchings += one_if(changed);
    track->seldom->troubles += one_if(changed);
#endif
    return true;
}
