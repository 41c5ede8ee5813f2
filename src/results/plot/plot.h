/* What a plot shows: a panel for each variable, and in each some series of points. A point is
 * the range of the values that fall on it, so any ensemble takes bounded room, and the order of the
 * members leaves no trace. */
#ifndef CRK_RESULTS_PLOT_PLOT_H
#define CRK_RESULTS_PLOT_PLOT_H

#include "contrakt/plot.h"
#include "solve/plan.h"
#include "summary/variables.h"

enum { MOST_PANELS = 12, MOST_LINES = 12 };

typedef enum plot_kind {
    PLOT_LINES, /* a series for each member, over time */
    PLOT_BANDS, /* a series for each of the BANDS, over time */
    PLOT_CURVE, /* one series, over the sweep */
    PLOT_MAP    /* series over the first sweep, and their points over the second */
} plot_kind;

/* All members, the middle 90%, the middle half, and the median. */
enum { BANDS = 4 };

/* Empty if low > high. */
typedef struct range {
    double low;
    double high;
} range;

typedef struct sweep_axis {
    const char *name;
    size_t count;
    double low;
    double high;
    crk_spacing spacing;
} sweep_axis;

/* What messages call the options, which are flags in the command. */
typedef struct crk_plot_names {
    const char *plot;
    const char *variables;
    const char *kind;
    const char *sweeps;
} crk_plot_names;

typedef struct crk_plot_request {
    crk_plot_options options;
    const crk_plot_names *names;
    const crk_members *members;
    const crk_plan *plan;
    crk_run_options run; /* its progress watches the members that are integrated again */
} crk_plot_request;

typedef struct crk_plot {
    const crk_plot_request *request;
    const crk_model *model;
    plot_kind kind;
    crk_variables variables;
    const crk_variables *summarized; /* the variables of the run's summary */
    sweep_axis sweeps[2];            /* along the points, and across the series */
    const double *times;
    size_t time_count;
    double *own_times; /* behind `times`, if the run saves only one */
    size_t members;
    size_t drawn;  /* how many of them it shows */
    size_t failed; /* among all members; set by crk_plot_complete */
    bool replays;  /* it takes nothing from the run, and integrates the members that it shows */

    size_t series;
    size_t points;
    range *ranges;          /* [series][points][variables] */
    unsigned char *failure; /* [series][points]: whether a member there has failed */
} crk_plot;

static inline range *plot_range(const crk_plot *picture, size_t series, size_t point,
                                size_t panel) {
    return &picture->ranges[(series * picture->points + point) * picture->variables.count + panel];
}

static inline void range_include(range *known, double value) {
    if (isfinite(value)) {
        /* Adding 0 turns -0 into 0. */
        *known = (range){fmin(known->low, value + 0), fmax(known->high, value + 0)};
    }
}

/* The first of `count` items that falls on point number `point` of `points`. */
static inline size_t first_on(size_t point, size_t points, size_t count) {
    return points > 0 ? point * (count / points) + (point * (count % points) + points - 1) / points
                      : 0;
}

/* The arguments must outlive it. `summarized` is NULL without a summary. The caller frees the
 * picture in either case. */
crk_status crk_plot_open(const crk_plot_request *request, const crk_variables *summarized,
                         crk_plot **opened);

/* What it needs of the run. The last two accept NULL. */
bool crk_plot_needs_summary(const crk_plot *picture);
bool crk_plot_needs_values(const crk_plot *picture);
size_t crk_plot_saved_bytes(const crk_plot *picture);

void crk_plot_add(crk_plot *picture, const crk_chunk *chunk);
void crk_plot_save(const crk_plot *picture, char *bytes);
void crk_plot_merge(crk_plot *picture, const char *bytes);
void crk_plot_clear(crk_plot *picture);

/* The number in the run of member `index` among those that are drawn. */
size_t crk_plot_member(const crk_plot *picture, size_t index);

void crk_plot_free(crk_plot *picture);

#endif
