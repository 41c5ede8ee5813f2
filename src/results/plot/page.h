/* The page of a picture: its title, its key and the places of its panels. */
#ifndef CRK_RESULTS_PLOT_PAGE_H
#define CRK_RESULTS_PLOT_PAGE_H

#include "results/plot/plot.h"

/* Gives the SVG of a complete plot, without its last line end. The caller frees it. */
crk_status crk_plot_draw(const crk_plot *picture, char **svg);

#endif
