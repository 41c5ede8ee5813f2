/* The axes of a picture, and their choice from its data. */
#ifndef CRK_RESULTS_PLOT_AXIS_H
#define CRK_RESULTS_PLOT_AXIS_H

#include "results/plot/plot.h"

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
double crk_axis_place(const axis *along, double value);

/* These two also fill `places` [points]. */
axis crk_time_axis(const crk_plot *picture, double *places);
axis crk_parameter_axis(const crk_plot *picture, int sweep, double *places);

/* The place between point `point` of a sweep and the one before it. */
double crk_parameter_edge(const crk_plot *picture, int sweep, const axis *along, size_t point);

/* For the values of a panel whose points lie at `places` along `across`. */
axis crk_value_axis(const crk_plot *picture, size_t panel, const axis *across,
                    const double *places);

#endif
