/* The family of explicit pairs. */
#include "methods/pair.h"

enum { STARTS_EXPLICITLY = 1, OVERSTATES_ERROR = 0, MAY_DAMP_UNSEEN = 0 };

FUNCTION mask implicit_lanes(const Track *track) {
    return everywhere(false);
}

FUNCTION void keep_first_slope(Member *member, int i, real slope, mask lanes) {}

FUNCTION void try_step(const Run *run, Track *track, Member *member, Work *work, Step *step) {
    try_explicit(run, track, member, work, step);
}

FUNCTION void remember_step(const Run *run, Track *track, Member *member, Work *work,
                            const Step *step) {
    remember_explicit(member, work, step);
}
