/* What the panels of a picture share. */
#ifndef CRK_RESULTS_PLOT_PANEL_H
#define CRK_RESULTS_PLOT_PANEL_H

#include "results/plot/frame.h"

typedef struct panels {
    const crk_plot *picture;
    axis x;
    axis y;            /* of a map */
    double *places;    /* [points], along x */
    double *outline_x; /* [2 points], as is the next */
    double *outline_y;
} panels;

#endif
