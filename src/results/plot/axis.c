#include "results/plot/axis.h"

/* An axis is logarithmic if a linear one would press most of the picture into this share of itself.
 */
static const double CORNER = 0.01;
static const double MOST = 0.6;

/* The least ratio of a logarithmic axis's ends, which gives it two labels or so. */
static const double LEAST_RATIO = 20;

/* A logarithmic time axis starts just before any variable has moved by this share of its range. */
static const double VISIBLE = 0.003;

/* Values that differ by less than this share are drawn as constant. */
static const double ROUNDING = 1e-13;

double crk_axis_place(const axis *along, double value) {
    if (along->logarithmic) {
        return value > 0 ? log10(value) : along->low - 1;
    }
    return (double)(((long double)value - along->offset) / powl(10, along->exponent));
}

static axis linear_axis(const char *name, range values) {
    long double low = values.low <= values.high ? values.low : 0;
    long double high = values.low <= values.high ? values.high : 1;
    const long double size = fmaxl(fabsl(low), fabsl(high));
    if (high - low <= ROUNDING * size) {
        low -= size > 0 ? size / 10 : 1;
        high += size > 0 ? size / 10 : 1;
    }
    axis made = {.name = name};
    if (high - low < 1e-2L * size) {
        const long double unit = powl(10, ceill(log10l(high - low)));
        made.offset = (double)(truncl((low + high) / 2 / unit + copysignl(0.5L, low)) * unit);
        made.offset = isfinite(made.offset) ? made.offset : values.low;
    }
    low -= made.offset;
    high -= made.offset;
    const int exponent = (int)floorl(log10l(fmaxl(fabsl(low), fabsl(high))));
    made.exponent = exponent < -1 || exponent > 4 ? exponent : 0;
    made.low = (double)(low / powl(10, made.exponent));
    made.high = (double)(high / powl(10, made.exponent));
    return made;
}

static axis logarithmic_axis(const char *name, range values) {
    return (axis){name, true, 0, 0, log10(values.low), log10(values.high)};
}

static range panel_range(const crk_plot *picture, size_t panel) {
    range all = {INFINITY, -INFINITY};
    for (size_t series = 0; series < picture->series; series++) {
        for (size_t point = 0; point < picture->points; point++) {
            range_include(&all, plot_range(picture, series, point, panel)->low);
            range_include(&all, plot_range(picture, series, point, panel)->high);
        }
    }
    return all;
}

static double time_of(const crk_plot *picture, size_t point) {
    const size_t last = first_on(point + 1, picture->points, picture->time_count) - 1;
    return picture->times[point == 0 ? 0 : last];
}

/* How far a series moves from one point to another, or 0 if either is empty. */
static double movement(const crk_plot *picture, size_t series, size_t from, size_t to,
                       size_t panel) {
    const range *a = plot_range(picture, series, from, panel);
    const range *b = plot_range(picture, series, to, panel);
    const double distance = fmax(fabs(b->low - a->low), fabs(b->high - a->high));
    return isfinite(distance) ? distance : 0;
}

static bool is_constant(range values) {
    return !(values.high - values.low > 1e4 * ROUNDING * fmax(fabs(values.low), fabs(values.high)));
}

/* Whether a variable does most of its moving within the first `early` points. */
static bool moves_early(const crk_plot *picture, size_t panel, size_t early) {
    double moved[2] = {0};
    const size_t first = picture->kind == PLOT_BANDS ? BANDS - 1 : 0;
    for (size_t series = first; series < picture->series; series++) {
        for (size_t point = 1; point < picture->points; point++) {
            moved[point >= early] += movement(picture, series, point - 1, point, panel);
        }
    }
    return moved[0] > MOST * (moved[0] + moved[1]) && !is_constant(panel_range(picture, panel));
}

/* The last point at which no variable has visibly left its start. */
static size_t last_at_rest(const crk_plot *picture) {
    size_t last = picture->points - 1;
    for (size_t panel = 0; panel < picture->variables.count; panel++) {
        const range all = panel_range(picture, panel);
        for (size_t series = 0; series < picture->series && !is_constant(all); series++) {
            size_t point = 0;
            while (point < last && movement(picture, series, 0, point + 1, panel) <=
                                       VISIBLE * (all.high - all.low)) {
                point++;
            }
            last = point;
        }
    }
    return last;
}

/* Where a logarithmic time axis should start, or 0 if a linear one does. */
static double logarithmic_start(const crk_plot *picture) {
    const double end = time_of(picture, picture->points - 1);
    if (!(time_of(picture, 0) >= 0 && end > time_of(picture, 0))) {
        return 0;
    }
    size_t early = 0;
    while (time_of(picture, early) <= CORNER * end && time_of(picture, early) < end) {
        early++;
    }
    const size_t first = time_of(picture, 0) > 0 ? 0 : 1;
    const bool chosen = picture->own_times == NULL;
    if (chosen && early > first && time_of(picture, picture->points / 2) <= 15 * CORNER * end) {
        return time_of(picture, first);
    }
    bool needed = false;
    for (size_t panel = 0; panel < picture->variables.count && early >= first + 3; panel++) {
        needed |= moves_early(picture, panel, early);
    }
    const size_t rest = last_at_rest(picture);
    return needed ? time_of(picture, rest > first && rest < early ? rest : first) : 0;
}

axis crk_time_axis(const crk_plot *picture, double *places) {
    const double start = time_of(picture, 0);
    const double end = time_of(picture, picture->points - 1);
    const double early = logarithmic_start(picture);
    const axis made = early > 0 ? logarithmic_axis("t", (range){early, end})
                                : linear_axis("t", (range){fmin(start, end), fmax(start, end)});
    for (size_t point = 0; point < picture->points; point++) {
        places[point] = crk_axis_place(&made, time_of(picture, point));
    }
    return made;
}

/* The value at a number in a sweep, which need not be whole. */
static long double sweep_value(const sweep_axis *sweep, double number) {
    const long double share = number / (double)(sweep->count - 1);
    return sweep->spacing == CRK_LOGARITHMIC
               ? sweep->low * powl((long double)sweep->high / sweep->low, share)
               : sweep->low + share * ((long double)sweep->high - sweep->low);
}

static double sweep_place(const sweep_axis *sweep, const axis *along, double number) {
    const long double value = sweep_value(sweep, number);
    return (double)(along->logarithmic ? log10l(value)
                                       : (value - along->offset) / powl(10, along->exponent));
}

static size_t points_of(const crk_plot *picture, int sweep) {
    return sweep == 0 ? picture->points : picture->series;
}

double crk_parameter_edge(const crk_plot *picture, int sweep, const axis *along, size_t point) {
    const sweep_axis *swept = &picture->sweeps[sweep];
    return sweep_place(swept, along,
                       (double)first_on(point, points_of(picture, sweep), swept->count) - 0.5);
}

axis crk_parameter_axis(const crk_plot *picture, int sweep, double *places) {
    const sweep_axis *swept = &picture->sweeps[sweep];
    const range values = {fmin(swept->low, swept->high), fmax(swept->low, swept->high)};
    const size_t points = points_of(picture, sweep);
    axis made =
        swept->spacing == CRK_LOGARITHMIC && values.low > 0 && values.high >= 10 * values.low
            ? logarithmic_axis(swept->name, values)
            : linear_axis(swept->name, values);
    for (size_t point = 0; point < points; point++) {
        const size_t ends =
            first_on(point, points, swept->count) + first_on(point + 1, points, swept->count) - 1;
        places[point] = sweep_place(swept, &made, (double)ends / 2);
    }
    const double first = crk_parameter_edge(picture, sweep, &made, 0);
    const double last = crk_parameter_edge(picture, sweep, &made, points);
    if (picture->kind == PLOT_MAP && fabs(last - first) > (made.high - made.low)) {
        made.low = fmin(first, last);
        made.high = fmax(first, last);
    }
    return made;
}

/* What is in view of a panel. */
typedef struct extent {
    range all;
    double least_positive;
    double length; /* of the series along the axis */
    double small;  /* the part of that length on which they are above `noise` and below `corner` */
} extent;

static extent find_extent(const crk_plot *picture, size_t panel, const axis *across,
                          const double *places, double noise, double corner) {
    extent found = {{INFINITY, -INFINITY}, INFINITY, 0, 0};
    for (size_t series = 0; series < picture->series; series++) {
        for (size_t point = 0; point < picture->points; point++) {
            const range *values = plot_range(picture, series, point, panel);
            if (values->low > values->high ||
                (across->logarithmic && places[point] < across->low)) {
                continue;
            }
            range_include(&found.all, values->low);
            range_include(&found.all, values->high);
            const double low = values->low > noise ? values->low : values->high;
            found.least_positive = fmin(found.least_positive, low > noise ? low : INFINITY);
            const size_t next = point + 1 < picture->points ? point + 1 : point - (point > 0);
            const double length = fabs(places[next] - places[point]);
            found.length += length;
            found.small += values->high > noise && values->high < corner ? length : 0;
        }
    }
    return found;
}

axis crk_value_axis(const crk_plot *picture, size_t panel, const axis *across,
                    const double *places) {
    const char *name = crk_result_column_name(picture->model, picture->variables.numbers[panel]);
    const range all = find_extent(picture, panel, across, places, 0, 0).all;
    /* A solution that decays ends in noise of either sign. */
    const double noise = fmax(-all.low, 0);
    const extent found = find_extent(picture, panel, across, places, noise, CORNER * all.high);
    const bool logarithmic = noise < 1e-6 * all.high && found.small > MOST * found.length &&
                             all.high > LEAST_RATIO * found.least_positive;
    axis made = logarithmic ? logarithmic_axis(name, (range){found.least_positive, all.high})
                            : linear_axis(name, all);
    const double margin = picture->kind == PLOT_MAP ? 0 : 0.04 * (made.high - made.low);
    made.low -= margin;
    made.high += margin;
    return made;
}
