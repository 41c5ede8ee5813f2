/* The integrator's parts, in their order. The library holds this file with its includes expanded.
 * It puts the generated sizes before it, and the model's generated code in the place that is
 * marked. Start reading at step/integrate.h. */

// clang-format off
#include "job.h"
#if ON_CUDA
#include "cuda/prelude.h"
#else
#include "cpu/prelude.h"
#endif
#include "math/arithmetic.h"
#include "math/exponential.h"
#include "math/ratios.h"
#include "math/series.h"
#if SWITCHES
#include "math/intervals.h"
#endif
#if !ON_CUDA
#include "cpu/panel.h"
#endif
#include "networks/layers.h"

/* THE MODEL'S CODE */

#include "step/state.h"
#include "step/clock.h"
#include "step/plan.h"

#if SOLVES > 0
#include "stages/convergence.h"
#endif
#if IMPLICIT
#include "stages/lu.h"
#include "stages/flow.h"
#include "stages/stages.h"
#endif

#include "methods/family.h"
#if PAIR && COLLOCATION
#include "methods/automatic.h"
#elif PAIR
#include "methods/explicit.h"
#elif COLLOCATION
#include "methods/radau.h"
#elif SPLIT
#include "methods/split.h"
#elif RATIONAL
#include "methods/rational.h"
#else
#include "methods/tableau.h"
#endif

#include "step/control.h"
#include "accuracy/tolerances.h"
#include "accuracy/rounding.h"
#include "accuracy/decay.h"
#include "accuracy/growth.h"
#include "accuracy/rescale.h"
#include "accuracy/sizes.h"
#include "accuracy/crossing.h"
#if TESTS_STABILITY
#include "accuracy/stability.h"
#endif
#if BUMPS > 0 || SCANS
#include "events/bracket.h"
#endif
#if BUMPS > 0
#include "accuracy/bumps.h"
#endif
#if UNTIL_STEADY || ERROR_COLUMN >= 0
#include "reductions/contraction.h"
#endif
#include "step/step.h"

#if SWITCHES
#include "events/jumps.h"
#endif
#if SURFACES > 0
#include "events/surfaces.h"
#include "events/mode_checks.h"
#endif
#if KINKS > 0
#include "events/kinks.h"
#endif
#if CONDITIONS > 0
#include "events/conditions.h"
#endif
#if EVENTS > 0
#include "events/events.h"
#endif
#if SCANS
#include "events/scan.h"
#include "events/locate.h"
#endif
#if LOCATES
#include "events/extrapolate.h"
#endif
#include "events/interrupt.h"

#if WATCHED > 0
#include "reductions/features.h"
#endif
#include "step/output.h"
#include "step/load.h"
#include "step/integrate.h"

#if !ON_CUDA
#include "cpu/entry.h"
#else
#include "cuda/shared.h"
#if STAGED
#include "cuda/staged.h"
#include "cuda/staged_entry.h"
#else
#include "cuda/entry.h"
#endif
#endif
