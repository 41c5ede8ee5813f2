/* Finds the times at which the model's formulas of the time switch: a comparison flips, a remainder
 * wraps or a table passes a knot.
 *
 * Between two of them lies a piece of time on which the formulas are smooth. A piece runs from one
 * double to another, and the next begins at the very next double. Steps end there, and the model
 * never sees a time outside the step's piece, so each stage gets the value of its own side. */

typedef struct Search {
    wide last;      /* known to be in the piece */
    wide width;     /* of the next interval to try, with the sign of the run */
    integer streak; /* of intervals without a switch */
} Search;

/* A search that has come a good way in this many tries ends its piece there. */
enum { USUAL_TRIES = 400, MOST_EXACT_TRIES = 20000 };

/* Intervals cannot tell that sin(t) - sin(t) is never positive, and know nothing where a formula is
 * NaN. So a search that drags on begins to judge short intervals by their ends. Gives the width up
 * to which it does, after so many tries too many, with the sign of the run. */
FUNCTION wide blind_width(const Run *run, int excess) {
    enum { TRIES_TO_DOUBLE = 16, MOST_DOUBLINGS = 20 };
    const int doublings = excess / TRIES_TO_DOUBLE;
    const double least = excess < 0 ? 0 : 1e-9 * (run->job->t1 - run->job->t0);
    return splat_wide(least * (1 << (doublings < 0                ? 0
                                     : doublings < MOST_DOUBLINGS ? doublings
                                                                  : (int)MOST_DOUBLINGS)));
}

FUNCTION Switches switches_in(const Run *run, const Track *track, wide from, wide to) {
    return model_switches(hull(from, to), !run->fixed, track->clock_constants, run->tensors);
}

/* The width of one or two doubles at `time`. */
FUNCTION wide grain_at(const Run *run, wide time) {
    return splat_wide(run->direction) *
           (splat_wide(TIME_EPSILON) * magnitude_wide(time) + splat_wide(run->least_time));
}

/* Bisects while intervals fail now and then, and gallops while they do not. The first tries are for
 * a piece of one instant, and for one as long as the last but one, as in a pulse train. */
FUNCTION void find_piece(const Run *run, Track *track, mask lanes) {
    const wide t1 = splat_wide(run->job->t1);
    const wide limit = t1 + splat_wide(SLACK_GRAINS) * grain_at(run, t1);
    const wide never = splat_wide(run->direction * INFINITE);
    const wide first = later(run, track->piece_first, track->time);
    const wide margin = splat_wide(SLACK_GRAINS) * grain_at(run, first + track->piece_lengths[1]);
    const wide guess = later(run, track->piece_lengths[1] - margin, margin);
    const wide good_way = first + splat_wide(1e-5 * (run->job->t1 - run->job->t0));
    Search search = {first, grain_at(run, first), splat_integer(0)};
    track->piece_last = select_wide(lanes, never, track->piece_last);
    track->barrier = select_wide(lanes, never, track->barrier);
    mask active = lanes & is_before(run, first, limit);
    for (int tries = 0; any(active); tries++) {
        const wide end = earlier(run, search.last + search.width, limit);
        const wide width = end - search.last;
        const wide middle = search.last + splat_wide(0.5) * width;
        const mask adjacent =
            narrow_mask(middle == search.last) | narrow_mask(middle == end) |
            is_before(run, width, splat_wide(2 * run->direction * run->least_time));
        const Switches inside = switches_in(run, track, search.last, end);
        mask flips = active & inside.may_flip;
        const wide blind =
            select_wide(inside.has_values, blind_width(run, tries - MOST_EXACT_TRIES),
                        blind_width(run, tries - USUAL_TRIES));
        const mask judged = flips & (adjacent | is_before(run, width, blind));
        if (any(judged)) {
            const wide before = switches_in(run, track, search.last, search.last).signature;
            const mask same =
                judged & narrow_mask(before == switches_in(run, track, end, end).signature);
            warn(track, unless(same & inside.has_values, adjacent), CRK_WARNS_SWITCH_UNCERTAIN);
            flips = unless(flips, same);
        }
        const mask found = flips & adjacent;
        track->piece_last = select_wide(found, search.last, track->piece_last);
        track->barrier = select_wide(found, end, track->barrier);
        search.streak = select_integer(flips | everywhere(tries == 0), splat_integer(0),
                                       search.streak + splat_integer(1));
        const wide factor =
            select_wide(search.streak > splat_integer(2), splat_wide(4), splat_wide(0.5));
        search.last = select_wide(flips, search.last, end);
        const wide onward = later(run,
                                  tries == 0   ? guess
                                  : tries == 1 ? margin + margin
                                               : factor * width,
                                  grain_at(run, end));
        search.width = select_wide(flips, factor * width, onward);
        active = unless(active, found) & is_before(run, search.last, limit);
        const mask pauses = active & everywhere(tries >= USUAL_TRIES) &
                            unless(is_before(run, good_way, search.last), judged | flips);
        track->piece_last = select_wide(pauses, search.last, track->piece_last);
        track->barrier = select_wide(pauses, search.last, track->barrier);
        active = unless(active, pauses);
    }
    const wide length = earlier(run, track->barrier, limit) - first;
    const mask lasting = lanes & is_before(run, margin, length);
    track->piece_lengths[1] =
        select_wide(lasting, track->piece_lengths[0], track->piece_lengths[1]);
    track->piece_lengths[0] = select_wide(lasting, length, track->piece_lengths[0]);
}

FUNCTION void enter_piece(Track *track, mask lanes) {
    track->piece_first = select_wide(lanes, track->barrier, track->piece_first);
    track->piece_last = select_wide(lanes, track->barrier, track->piece_last);
}
