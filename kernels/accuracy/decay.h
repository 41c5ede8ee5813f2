/* Finds states that have decayed below their tolerance and still matter, because something divides
 * by them, takes their logarithm or scales them up. Such a formula changes much if they are set to
 * zero. */

/* What a change must exceed, in units of the tolerance. */
enum { SENSITIVITY = 100 };

FUNCTION mask has_decayed(const Member *member, int i) {
    const real size = magnitude(member->x[i]);
    return unless((size < splat(SENSITIVITY) * member->scales->most_atols[i]) &
                      (size + size < member->scales->peaks[i]),
                  is_followed_closely(member, i));
}

/* No estimate sees the error of the iteration. In a fast intermediate of mass action it does no
 * harm, and nor does a small error. */
FUNCTION mask is_inaccurate(const Run *run, const Member *member, const Work *work, int i) {
    const real size = magnitude(member->x[i]);
    if (!STEEP_AT_ZERO) {
        return last_error(work, i) > splat(0.01 + ALLOWED_ERROR * run->rtol) * size;
    }
    const real unsolved = splat(SOLVES > 0 ? run->converged : 0) * member->scales->atols[i];
    return larger(unsolved, last_error(work, i)) > splat(ALLOWED_ERROR * run->rtol) * size;
}

FUNCTION mask has_any_decayed(const Member *member) {
    mask found = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        found |= has_decayed(member, i);
    }
    return found;
}

/* Gives the decayed states in `work->point` another value that is as good as theirs. */
FUNCTION void displace_decayed(const Member *member, Work *work) {
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real other = select(work->point[i] > ZERO, ZERO, member->scales->atols[i]);
        work->point[i] = select(has_decayed(member, i), other, work->point[i]);
    }
}

/* To have a value only at one of the two points is to differ. */
FUNCTION mask differs_by(real a, real b, real most) {
    return (magnitude(a - b) > most) | (is_finite(a) != is_finite(b));
}

SELDOM_FUNCTION void follow_decayed(const Run *run, Track *track, Member *member, mask lanes) {
    repeat_members(track, unless(lanes & has_any_decayed(member), track->plain));
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        follow_closely(run, track, member, i, lanes & has_decayed(member, i));
    }
}

FUNCTION void check_decay_in_rates(const Run *run, Track *track, Member *member, Work *work,
                                   mask lanes) {
    enum { STEPS_BETWEEN = 8 };
    track->seldom->next_decay_check = select_integer(
        lanes, track->steps + splat_integer(STEPS_BETWEEN), track->seldom->next_decay_check);
    force(run, track, track->time, work->forcing[0]);
    copy_states(work->point, member->x);
    KEEP_LOOP
    for (int pass = 0; pass < 2; pass++) {
        copy_states(work->marks, work->flow[0]);
        probe_rates(run, track, member, work, work->flow[0], lanes);
        displace_decayed(member, work);
    }
    mask matters = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real tolerance =
            mad(splat(run->rtol), magnitude(member->x[i]), member->scales->most_atols[i]);
        const real most =
            splat(SENSITIVITY) * tolerance / persistence_of(work, i, magnitude(track->last_h));
        matters |=
            unless(differs_by(work->marks[i], work->flow[0][i], most), has_decayed(member, i));
    }
    track->decayed = unless(track->decayed, unless(lanes, has_any_decayed(member)));
    follow_decayed(run, track, member, lanes & matters);
}

/* After the outputs have been evaluated at `work->point`, which it leaves as it was. An output has
 * no tolerance of its own, and one that only changes the unit of a state is to pass. */
FUNCTION void check_decay_in_outputs(const Run *run, Track *track, Member *member, Work *work,
                                     mask lanes) {
    copy_states(work->marks, work->point);
    displace_decayed(member, work);
    model_aux(work->point, member->constants, work->forcing[0], run->tensors, work->layers,
              work->other_values);
    copy_states(work->point, work->marks);
    mask matters = everywhere(false);
    UNROLL_STATES
    for (int i = 0; i < CHECKED_AUX; i++) {
        const real most =
            mad(splat(SENSITIVITY * run->rtol), magnitude(work->aux[i]), splat(1e5 * run->atol));
        matters |= differs_by(work->aux[i], work->other_values[i], most);
    }
    follow_decayed(run, track, member, lanes & matters);
}
