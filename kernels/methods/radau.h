/* The family of Radau IIA. */
#include "methods/collocation.h"

enum { STARTS_EXPLICITLY = 0, OVERSTATES_ERROR = 1, MAY_DAMP_UNSEEN = 0 };

FUNCTION mask implicit_lanes(const Track *track) {
    return track->busy;
}

FUNCTION void keep_first_slope(Member *member, int i, real slope, mask lanes) {}

FUNCTION void try_step(const Run *run, Track *track, Member *member, Work *work, Step *step) {
    try_implicit(run, track, member, work, step);
}

FUNCTION void remember_step(const Run *run, Track *track, Member *member, Work *work,
                            const Step *step) {
    remember_implicit(member, work, step->accepted & step->implicit);
}
