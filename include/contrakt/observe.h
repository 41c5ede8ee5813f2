/* The Jacobian along the trajectories of an ensemble. */
#ifndef CONTRAKT_OBSERVE_H
#define CONTRAKT_OBSERVE_H

#include "run.h"

CRK_BEGIN_DECLARATIONS

typedef struct crk_observer crk_observer;

CRK_END_DECLARATIONS

#endif
