/* Panels of lines, bands or a curve. */
#ifndef CRK_RESULTS_PLOT_SERIES_H
#define CRK_RESULTS_PLOT_SERIES_H

#include "results/plot/frame.h"

colour crk_series_colour(const crk_plot *picture, size_t series);

void crk_draw_series(const panels *all, size_t panel, box area);

#endif
