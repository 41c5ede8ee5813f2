/* The axes of a picture, and their choice from its data. */
#ifndef CRK_RESULTS_PLOT_AXIS_H
#define CRK_RESULTS_PLOT_AXIS_H

#include "results/plot/plot.h"
#include "results/plot/canvas.h"

/* A value's place on it is its logarithm, or (value - offset) / 10^exponent, so that places are
 * ordinary numbers whatever the values. */
typedef struct axis {
    const char *name;
    bool logarithmic;
    double offset;
    int exponent;
    double low; /* the places of its ends */
    double high;
} axis;

/* What a logarithmic axis cannot show lies below its low end. */
double axis_place(const axis *along, double value);

/* These two also fill `places` [points]. */
axis time_axis(const plot *picture, double *places);
axis parameter_axis(const plot *picture, int sweep, double *places);

/* The place between point `point` of a sweep and the one before it. */
double parameter_edge(const plot *picture, int sweep, const axis *along, size_t point);

/* For the values of a panel whose points lie at `places` along `across`. */
axis value_axis(const plot *picture, size_t panel, const axis *across, const double *places);

/* These two leave the window on `area`. In plot_frame.c, as is the next. */
void draw_grid(box area, const axis *x, const axis *y);
void draw_axes(box area, const axis *x, const axis *y);

/* Numbers the bar of colours, and names their variable above the map in `area`. */
void draw_scale(box area, box bar, const axis *scale);

#endif
