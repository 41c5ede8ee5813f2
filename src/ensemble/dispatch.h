/* The two sides of a run under way. */
#ifndef CRK_ENSEMBLE_DISPATCH_H
#define CRK_ENSEMBLE_DISPATCH_H

#include "ensemble/outputs.h"

/* On rank 0: shares out the members that `files` lack, itself included, and takes them in order. */
crk_status crk_dispatch_lead(crk_outputs *files);

/* On the others: solves what rank 0 orders, until that says stop or this rank fails. */
crk_status crk_dispatch_serve(const crk_setup *setup);

#endif
