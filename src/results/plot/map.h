/* Heat maps. Neighbours of one colour are drawn as one, which keeps the file small. */
#ifndef CRK_RESULTS_PLOT_MAP_H
#define CRK_RESULTS_PLOT_MAP_H

#include "results/plot/frame.h"

/* Where a map has no finite value. */
enum { NO_VALUE = 0xd0d0d0 };

/* With its scale of colours to the right of `area`. */
void crk_draw_map(const panels *all, size_t panel, box area);

#endif
