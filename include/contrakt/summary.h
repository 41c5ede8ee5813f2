/* Statistics over an ensemble. */
#ifndef CONTRAKT_SUMMARY_H
#define CONTRAKT_SUMMARY_H

#include "run.h"

CRK_BEGIN_DECLARATIONS

typedef struct crk_summary crk_summary;

CRK_END_DECLARATIONS

#endif
