/* The values that a formula of the time takes while the time runs through an interval.
 *
 * Rounding is monotonic, so ends that are rounded to nearest enclose just what the model computes
 * at the doubles in between. NaN in an end means that nothing is known. */

typedef struct Span {
    wide low;
    wide high;
} Span;

/* What the model's switches do in an interval: its comparisons, floors, remainders and so on. */
typedef struct Switches {
    mask may_flip;
    mask has_values; /* one that may flip is not NaN */
    wide signature;  /* their states, as one number; for an interval of one point */
    bool middles;    /* whether those of smooth pulses count */
} Switches;

FUNCTION Span point_span(wide a) {
    const Span span = {a, a};
    return span;
}

FUNCTION Span select_span(mask chosen, Span yes, Span no) {
    const Span span = {select_wide(chosen, yes.low, no.low),
                       select_wide(chosen, yes.high, no.high)};
    return span;
}

/* NaN if either is. */
FUNCTION wide lower(wide a, wide b) {
    return select_wide(narrow_mask(a <= splat_wide(INFINITE)),
                       select_wide(narrow_mask(a < b), a, b), a);
}

FUNCTION Span join(Span a, Span b) {
    const Span span = {lower(a.low, b.low), -lower(-a.high, -b.high)};
    return span;
}

FUNCTION Span hull(wide a, wide b) {
    return join(point_span(a), point_span(b));
}

FUNCTION mask is_point(Span a) {
    return narrow_mask(a.low == a.high);
}

FUNCTION mask straddles_zero(Span a) {
    return narrow_mask(a.low <= splat_wide(0)) & narrow_mask(a.high >= splat_wide(0)) &
           narrow_mask(a.low < a.high);
}

FUNCTION Span unbounded_if(mask chosen, Span a) {
    const Span all = {splat_wide(-INFINITE), splat_wide(INFINITE)};
    return select_span(chosen, all, a);
}

FUNCTION Span with_value_if(mask chosen, Span a, wide value) {
    return select_span(chosen, join(a, point_span(value)), a);
}

/* `weight` tells this switch from the others in the signature. */
FUNCTION Span note_switch(Switches *switches, double weight, Span state) {
    switches->may_flip |= unless(everywhere(true), is_point(state));
    const mask finite = narrow_mask(state.low * splat_wide(0) == splat_wide(0));
    switches->has_values |= narrow_mask(state.low < state.high);
    switches->signature += splat_wide(weight) * select_wide(finite, state.low, splat_wide(0.5));
    return state;
}

FUNCTION Span span_negate(Span a) {
    const Span span = {-a.high, -a.low};
    return span;
}

FUNCTION Span span_add(Span a, Span b) {
    const Span span = {a.low + b.low, a.high + b.high};
    return span;
}

FUNCTION Span span_subtract(Span a, Span b) {
    return span_add(a, span_negate(b));
}

FUNCTION Span span_multiply(Span a, Span b) {
    return join(hull(a.low * b.low, a.low * b.high), hull(a.high * b.low, a.high * b.high));
}

FUNCTION Span span_square(Span a) {
    return with_value_if(straddles_zero(a), hull(a.low * a.low, a.high * a.high), splat_wide(0));
}

FUNCTION Span span_divide(Span a, Span b) {
    return unbounded_if(straddles_zero(b), join(hull(a.low / b.low, a.low / b.high),
                                                hull(a.high / b.low, a.high / b.high)));
}

FUNCTION Span span_less(Span a, Span b) {
    const Span span = {less_wide(a.high, b.low), less_wide(a.low, b.high)};
    return span;
}

FUNCTION Span span_less_equal(Span a, Span b) {
    const Span span = {less_equal_wide(a.high, b.low), less_equal_wide(a.low, b.high)};
    return span;
}

FUNCTION Span span_equal(Span a, Span b) {
    return span_multiply(span_less_equal(a, b), span_less_equal(b, a));
}

FUNCTION Span span_branch(Span test, Span yes, Span no) {
    return select_span(
        straddles_zero(test), join(yes, no),
        hull(branch_wide(test.low, yes.low, no.low), branch_wide(test.low, yes.high, no.high)));
}

/* -1, 0 or 1. */
FUNCTION Span span_sign(Span a) {
    const Span zero = point_span(splat_wide(0));
    return span_subtract(span_less(zero, a), span_less(a, zero));
}

/* The range of a monotonic function, and of one that is so in each argument. */
#define AT_ENDS(name, a) hull(CALL1_WIDE(name, (a).low), CALL1_WIDE(name, (a).high))
#define AT_ENDS2(name, a, b) hull(CALL2_WIDE(name, (a).low, b), CALL2_WIDE(name, (a).high, b))
#define AT_CORNERS(name, a, b) join(AT_ENDS2(name, a, (b).low), AT_ENDS2(name, a, (b).high))

#define HALF_TURN 3.141592653589793

/* How many whole periods lie between the angle and the span. */
FUNCTION Span periods_from(Span a, double angle, double period) {
    const Span turns = {(a.low - splat_wide(angle)) / splat_wide(period),
                        (a.high - splat_wide(angle)) / splat_wide(period)};
    return AT_ENDS(floor, turns);
}

FUNCTION mask passes_angle(Span a, double angle, double period) {
    return unless(everywhere(true), is_point(periods_from(a, angle, period)));
}

/* Nothing jumps in the middle of a smooth pulse, but a step that ends there cannot miss it. */
FUNCTION void note_middle(Switches *switches, double weight, Span a, double level) {
    if (switches->middles) {
        note_switch(switches, weight, span_less(a, point_span(splat_wide(level))));
    }
}

/* Where a power reaches the constant that it is added to, as in Hill's function. */
FUNCTION void note_knee(Switches *switches, double weight, Span power, Span constant) {
    note_middle(switches, weight, span_subtract(power, constant), 0);
}

FUNCTION void note_crest(Switches *switches, double weight, Span a, double angle) {
    if (switches->middles) {
        note_switch(switches, weight, periods_from(a, angle, HALF_TURN));
    }
}

/* Of a sine or a cosine that has its crest at this angle. */
FUNCTION Span span_wave(Span a, Span at_ends, double crest) {
    const Span up = with_value_if(passes_angle(a, crest, 2 * HALF_TURN), at_ends, splat_wide(1));
    return with_value_if(passes_angle(a, crest + HALF_TURN, 2 * HALF_TURN), up, splat_wide(-1));
}

FUNCTION Span span_sin(Span a) {
    return span_wave(a, AT_ENDS(sin, a), HALF_TURN / 2);
}

FUNCTION Span span_cos(Span a) {
    return span_wave(a, AT_ENDS(cos, a), 0);
}

FUNCTION Span span_tan(Span a) {
    return unbounded_if(passes_angle(a, HALF_TURN / 2, HALF_TURN), AT_ENDS(tan, a));
}

FUNCTION Span span_cosh(Span a) {
    return with_value_if(straddles_zero(a), AT_ENDS(cosh, a), splat_wide(1));
}

/* Of a ratio that is monotonic on either side of 0, where it is 1. */
#define RATIO_SPAN(name, a)                                                                        \
    with_value_if(straddles_zero(a), hull(name##_wide((a).low), name##_wide((a).high)),            \
                  splat_wide(1))

FUNCTION Span span_bernoulli(Span a) {
    return RATIO_SPAN(bernoulli, a);
}

FUNCTION Span span_exprel(Span a) {
    return RATIO_SPAN(exprel, a);
}

FUNCTION Span span_sinhc(Span a) {
    return RATIO_SPAN(sinhc, a);
}

FUNCTION Span span_tanhc(Span a) {
    return RATIO_SPAN(tanhc, a);
}

FUNCTION Span span_sinc(Span a) {
    const mask central =
        narrow_mask(a.low >= splat_wide(-HALF_TURN)) & narrow_mask(a.high <= splat_wide(HALF_TURN));
    const Span sine = span_sin(a);
    return select_span(central, RATIO_SPAN(sinc, a), span_divide(sine, a));
}

FUNCTION Span span_positive_lgamma(Span a) {
    const Span from_least = span_subtract(a, point_span(splat_wide(1.4616321449683623)));
    return with_value_if(straddles_zero(from_least), AT_ENDS(lgamma, a),
                         splat_wide(-0.12148629053584961));
}

/* Below zero it is log(pi / |sin(pi a)|) - lgamma(1 - a), which is greatest at an end. */
FUNCTION Span span_lgamma(Span a) {
    const Span above = span_positive_lgamma(a);
    const mask below = unless(narrow_mask(a.low <= splat_wide(0)), is_point(a));
    if (!any(below)) {
        return above;
    }
    const Span angle = span_multiply(a, point_span(splat_wide(HALF_TURN)));
    const Span square = span_square(span_sin(angle));
    const Span mirror = span_positive_lgamma(span_subtract(point_span(splat_wide(1)), a));
    const wide least =
        CALL1_WIDE(log, splat_wide(HALF_TURN) / CALL1_WIDE(sqrt, square.high)) - mirror.high;
    const mask has_pole = below & narrow_mask(-CALL1_WIDE(floor, -a.low) <= a.high);
    return unbounded_if(has_pole, with_value_if(below, above, least));
}

FUNCTION Span span_pow(Span a, Span b) {
    const Span span = with_value_if(straddles_zero(a), AT_CORNERS(pow, a, b), splat_wide(0));
    return unbounded_if(straddles_zero(a) & narrow_mask(b.low < splat_wide(0)), span);
}

FUNCTION Span span_fabs(Switches *switches, double weight, Span a) {
    note_switch(switches, weight, span_less(a, point_span(splat_wide(0))));
    return with_value_if(straddles_zero(a), AT_ENDS(fabs, a), splat_wide(0));
}

/* It jumps along the negative x axis. */
FUNCTION Span span_atan2(Switches *switches, double weight, Span y, Span x) {
    const Span zero = point_span(splat_wide(0));
    const Span quadrant = span_multiply(span_less(y, zero), span_less(x, zero));
    return unbounded_if(unless(everywhere(true), is_point(note_switch(switches, weight, quadrant))),
                        AT_CORNERS(atan2, y, x));
}

/* Its state is the whole number of divisors that were taken off. */
FUNCTION Span remainders(Span t, Span a, wide divisor, Span *quotient) {
    const wide low = remainder_at(t.low, a.low, divisor);
    const wide high = remainder_at(t.high, a.high, divisor);
    const Span near = {(a.low - low) / divisor + splat_wide(0.5),
                       (a.high - high) / divisor + splat_wide(0.5)};
    *quotient = AT_ENDS(floor, near);
    return hull(low, high);
}

FUNCTION Span span_fmod(Switches *switches, double weight, Span t, Span a, Span b) {
    Span quotient;
    Span span = remainders(t, a, b.low, &quotient);
    if (any(unless(everywhere(true), is_point(b)))) {
        Span other;
        span = join(span, remainders(t, a, b.high, &other));
        quotient = join(quotient, other);
    }
    return unbounded_if(unless(everywhere(true), is_point(note_switch(switches, weight, quotient))),
                        span);
}

FUNCTION Span span_find_in(const scalar *weights, long long start, int count, Span a) {
    return hull(find_in(weights, start, count, a.low), find_in(weights, start, count, a.high));
}

FUNCTION Span span_entry_of(const scalar *weights, long long start, int count, Span place) {
    return unbounded_if(unless(everywhere(true), is_point(place)),
                        point_span(entry_of(weights, start, count, place.low)));
}
