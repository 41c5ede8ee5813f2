/* The family of all other Butcher tableaus. */
#include "methods/defect.h"
#include "methods/sequence.h"

FUNCTION void try_step(const Run *run, Track *track, Member *member, Work *work, Step *step) {
    find_slopes(run, track, member, work, step);
    conclude_from_slopes(run, track, member, work, step);
}
