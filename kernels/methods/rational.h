/* The family of rational methods. */
#include "methods/defect.h"
#include "methods/sequence.h"

/* Sottas's method (2.5): the change is g1 g1 / (2 g1 - g2) for the two stages' g = hf, where
 *     a a / d = (2 a (a . d) - d (a . a)) / (d . d).
 * It takes the place of the first slope, which is all that Euler's weights use. */
FUNCTION void divide_slopes(Work *work) {
    real largest = splat(TINY);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->slopes[1][i] = mad(splat(2), work->slopes[0][i], -work->slopes[1][i]);
        largest = larger(magnitude(work->slopes[1][i]), largest);
    }
    const real scale = ONE / largest; /* so that no square overflows or underflows */
    real aa = ZERO;
    real ad = ZERO;
    real dd = ZERO;
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        const real a = scale * work->slopes[0][i];
        const real d = scale * work->slopes[1][i];
        aa = mad(a, a, aa);
        ad = mad(a, d, ad);
        dd = mad(d, d, dd);
    }
    const real inverse = select(aa == ZERO, ZERO, ONE / dd);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        work->slopes[0][i] =
            minus_mad(aa, work->slopes[1][i], (ad + ad) * work->slopes[0][i]) * inverse;
    }
}

FUNCTION void try_step(const Run *run, Track *track, Member *member, Work *work, Step *step) {
    find_slopes(run, track, member, work, step);
    divide_slopes(work);
    conclude_from_slopes(run, track, member, work, step);
}
