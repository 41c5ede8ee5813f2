/* Evenly spaced numbers that come out as people would write them: 0.3, not 0.30000000000000004. */
#ifndef CRK_BASE_SPACING_H
#define CRK_BASE_SPACING_H

#include "contrakt/members.h"

/* Point `index` of those that divide `low` to `high` into `parts`. The ends are exact. */
double crk_spacing_point(crk_spacing spacing, double low, double high, size_t index, size_t parts);

/* start + index * interval */
double crk_spacing_step(double start, double interval, double index);

#endif
