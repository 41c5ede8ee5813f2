/* The frame of a panel: its ticks, numbers and names. */
#ifndef CRK_RESULTS_PLOT_FRAME_H
#define CRK_RESULTS_PLOT_FRAME_H

#include "results/plot/axis.h"
#include "results/plot/canvas.h"

/* What the panels of a picture share. */
typedef struct panels {
    const crk_plot *picture;
    axis x;
    axis y;            /* of a map */
    double *places;    /* [points], along x */
    double *outline_x; /* [2 points], as is the next */
    double *outline_y;
} panels;

/* These two leave the window on `area`. */
void crk_draw_grid(box area, const axis *x, const axis *y);
void crk_draw_axes(box area, const axis *x, const axis *y);

/* Numbers the bar of colours, and names their variable above the map in `area`. */
void crk_draw_scale(box area, box bar, const axis *scale);

#endif
