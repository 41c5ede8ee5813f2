/* When a run saves its state, and what it does with one that it finds. */
#ifndef CRK_ENSEMBLE_RESUME_H
#define CRK_ENSEMBLE_RESUME_H

#include "ensemble/outputs.h"

/* The time between two states. */
double crk_resume_interval(const crk_setup *setup);

/* Takes the folder if the run can be resumed, and looks at what an earlier run has left there. */
crk_status crk_resume_claim(crk_outputs *files);

/* Goes on from that, or drops it. */
crk_status crk_resume_begin(crk_outputs *files);

crk_status crk_resume_save_if_due(crk_outputs *files);

/* Saves what it can of a run that has just failed. A second failure is added to the message. */
void crk_resume_suspend(crk_outputs *files);

#endif
