/* The panels of a picture. */
#ifndef CRK_RESULTS_PLOT_PANEL_H
#define CRK_RESULTS_PLOT_PANEL_H

#include "results/plot/axis.h"

/* What the panels share. */
typedef struct panels {
    const plot *picture;
    axis x;
    axis y;            /* of a map */
    double *places;    /* [points], along x */
    double *outline_x; /* [2 points], as is the next */
    double *outline_y;
} panels;

/* Where a map has no finite value. */
enum { NO_VALUE = 0xd0d0d0 };

colour series_colour(const plot *picture, size_t series);

/* Lines, bands or a curve. */
void draw_series(const panels *all, size_t panel, box area);

/* With its scale of colours to the right of `area`. In plot_map.c. */
void draw_map(const panels *all, size_t panel, box area);

#endif
