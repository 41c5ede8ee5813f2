/* The picture of --plot: a panel for each variable, and in each some series of points. A point is
 * the range of the values that fall on it, so any ensemble takes bounded room, and the order of the
 * members leaves no trace. Failures are printed. */
#ifndef CRK_RESULTS_PLOT_PLOT_H
#define CRK_RESULTS_PLOT_PLOT_H

#include "results/reducer.h"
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

typedef struct plot {
    const digest_request *request;
    plot_kind kind;
    column_choice variables;
    const column_choice *summarized; /* the variables of the run's summary */
    sweep_axis sweeps[2];            /* along the points, and across the series */
    const double *times;
    size_t time_count;
    double *own_times; /* behind `times`, if the run saves only one */
    size_t members;
    size_t drawn;  /* how many of them it shows */
    size_t failed; /* among all members; set by plot_finish */
    bool replays;  /* it takes nothing from the run, and integrates the members that it shows */

    size_t series;
    size_t points;
    range *ranges;          /* [series][points][variables] */
    unsigned char *failure; /* [series][points]: whether a member there has failed */
} plot;

static inline range *plot_range(const plot *picture, size_t series, size_t point, size_t panel) {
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

/* The arguments must outlive it. `summarized` is NULL without --summary. The caller frees the
 * picture in either case. */
bool plot_open(const digest_request *request, const double *times, size_t time_count,
               const column_choice *summarized, plot **opened);

/* What it needs of the run. These three accept NULL. */
bool plot_needs_values(const plot *picture);
bool plot_needs_summary(const plot *picture);
size_t plot_saved_bytes(const plot *picture);

void plot_add(plot *picture, const crk_chunk *chunk);
void plot_save(const plot *picture, char *bytes);
void plot_merge(plot *picture, const char *bytes);
void plot_clear(plot *picture);

/* The number in the run of member `index` among those that are drawn. In plot_replay.c, as are the
 * next two. */
size_t plot_member(const plot *picture, size_t index);

/* Chooses times from the start of the run to `end`. */
bool plot_choose_times(plot *picture, double end);

/* Gives the SVG without its last line end, which the caller frees, or NULL. */
char *plot_finish(plot *picture, const crk_summary *summary, size_t failed, crk_solver *solver);

/* The same, from its ranges as they are. In plot_page.c. */
char *plot_draw(const plot *picture);

void plot_free(plot *picture);

#endif
