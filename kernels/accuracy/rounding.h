/* Keeps the tolerances above the rounding errors of the rates. */

/* A state can be so small that it is only the rounding error of a difference, as the velocity of a
 * body at rest. Its tolerance must stay above that, and so must those of the states that it feeds.
 */
FUNCTION void allow_for_rounding(const Run *run, Track *track, Member *member, Work *work,
                                 mask implicit, mask lanes) {
    enum { ROUNDS = 3 };
    /* The probe may also have passed a jump, so there is a limit. */
    const real ceiling = splat(2e-12) * largest_peak(member);
    const real margin =
        select(implicit & everywhere(SOLVES > 0), splat(4 / run->converged), splat(16));
    const real length = larger(track->size, magnitude(track->last_h));
    force(run, track, track->time, work->forcing[0]);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        member->scales->atols[i] =
            select(lanes & track->noisy, atol_for(member, i, size_of(member, i)),
                   member->scales->atols[i]);
        work->point[i] = member->x[i];
        work->marks[i] = splat(16 * EPSILON) * member->x[i];
    }
    probe_rates(run, track, member, work, work->ends, lanes);
    track->noisy = unless(track->noisy, lanes);
    KEEP_LOOP
    for (int round = 0; round < ROUNDS && any(lanes); round++) {
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            work->point[i] = mad(displacement_of(i, round % 2), work->marks[i], member->x[i]);
        }
        probe_rates(run, track, member, work, work->flow[0], lanes);
        UNROLL_STATES
        for (int i = 0; i < STATES; i++) {
            const real noise =
                magnitude(work->flow[0][i] - work->ends[i]) * persistence_of(work, i, length);
            const real most = larger(has_default_atol(run, i) ? ceiling : ZERO, plain_atol(run, i));
            const real least = smaller(finite_or_zero(margin * noise), most);
            const mask matters = lanes & (least > tolerance_at(run, member, i, member->x[i]));
            member->scales->atols[i] = select(matters, least, member->scales->atols[i]);
            work->marks[i] = select(splat(16) * noise > magnitude(member->x[i]), splat(16) * noise,
                                    work->marks[i]);
            track->noisy |= matters;
        }
        lanes &= everywhere(round == 0) | track->noisy;
    }
}
