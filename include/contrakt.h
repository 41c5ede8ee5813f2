/* contrakt: integrate one ODE model for many parameter sets or initial states.
 *
 * A run takes three handles: a crk_model (the equations), a crk_members (what varies) and a
 * crk_solver (the compiled kernel on a device). These rules hold for all the headers:
 *
 * - A call that can fail returns a crk_status, and crk_error_message() then gives the place, the
 *   cause and the remedy. A handle that it would have returned is set to NULL.
 * - The caller frees each handle with its crk_*_free function, which accepts NULL. A model must
 *   outlive the handles made from it.
 * - Strings are UTF-8. A returned string belongs to the handle that it came from, or is static.
 * - Any number of threads may pass one handle as a pointer to const. A handle passed as a pointer
 *   to non-const is for one thread at a time.
 * - A struct begins with its own size, so that later versions can add fields. Start from its
 *   CRK_*_INIT macro, which sets the size and every default.
 * - The library never prints, exits or aborts.
 */
#ifndef CONTRAKT_H
#define CONTRAKT_H

#include "contrakt/base.h"
#include "contrakt/builder.h"
#include "contrakt/certify.h"
#include "contrakt/ensemble.h"
#include "contrakt/explain.h"
#include "contrakt/kernel.h"
#include "contrakt/members.h"
#include "contrakt/method.h"
#include "contrakt/model.h"
#include "contrakt/observe.h"
#include "contrakt/plot.h"
#include "contrakt/run.h"
#include "contrakt/solver.h"
#include "contrakt/summary.h"
#include "contrakt/tuning.h"
#include "contrakt/writer.h"

#endif
