/* What the step loop asks of a family of methods. A kernel has one family, whose file defines these
 * functions, and these three constants as 0 or 1:
 *
 *     STARTS_EXPLICITLY  its first stage is the slope at x, and a short first step costs little
 *     OVERSTATES_ERROR   its estimate is of a far lower order than its error
 *     MAY_DAMP_UNSEEN    it can damp the growth of a small state and yet leave that positive
 *
 * Between steps a family has `member->kept` and `track->seldom->method_state` to itself. */

/* Those of the busy lanes that do not take the step of an explicit pair. */
FUNCTION mask implicit_lanes(const Track *track);

/* For the lanes that start afresh, with f at x. */
FUNCTION void keep_first_slope(Member *member, int i, real slope, mask lanes);

/* Tries the step that was planned, in the busy lanes. Leaves the change of the states in
 * `work->change` and their errors with `note_error`, and sets `converged`, `not_finite` and `error`
 * of the step. */
FUNCTION void try_step(const Run *run, Track *track, Member *member, Work *work, Step *step);

/* After the verdict, puts the polynomial of an accepted step in `member->history`. */
FUNCTION void remember_step(const Run *run, Track *track, Member *member, Work *work,
                            const Step *step);
