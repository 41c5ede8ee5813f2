/* Narrows down the place at which a margin turns positive, by regula falsi in the Illinois form.
 * Trials keep ever further from the ends, so where that does not converge it turns into bisection.
 */

/* The place lies after `low`, and not after `high`. Both are at most 1 in magnitude. */
typedef struct Bracket {
    real low;
    real high;
    real low_margin;
    real high_margin;
    mask found;
    mask was_past; /* the last trial */
} Bracket;

#define BRACKET_RESOLUTION (2 * EPSILON)

FUNCTION mask is_open(const Bracket *bracket) {
    return bracket->found & (bracket->high - bracket->low > splat(BRACKET_RESOLUTION));
}

FUNCTION real next_trial(const Bracket *bracket, int trial) {
    enum { FREE_TRIALS = 5, MOST_SHIFT = 60 };
    const int shift = trial > FREE_TRIALS ? 2 * (trial - FREE_TRIALS) : 0;
    const scalar widening = (scalar)(1LL << (shift < MOST_SHIFT ? shift : (int)MOST_SHIFT));
    const real width = bracket->high - bracket->low;
    const real secant = bracket->low_margin / (bracket->low_margin - bracket->high_margin);
    const real share = select(is_nan(secant), splat(0.5), secant);
    const real keep = smaller(splat(BRACKET_RESOLUTION / 2 * widening), splat(0.5) * width);
    return bracket->low + smaller(larger(share * width, keep), width - keep);
}

FUNCTION void take_trial(Bracket *bracket, int trial, real place, real margin, mask lanes,
                         mask is_past) {
    const mask past = lanes & is_past;
    const mask early = unless(lanes, past);
    const mask again = unless(early, bracket->was_past) | (past & bracket->was_past);
    const real damping = select(everywhere(trial > 0) & again, splat(0.5), ONE);
    bracket->low = select(early, place, bracket->low);
    bracket->high = select(past, place, bracket->high);
    bracket->low_margin = select(early, margin, damping * bracket->low_margin);
    bracket->high_margin = select(past, margin, damping * bracket->high_margin);
    bracket->was_past = past;
}
