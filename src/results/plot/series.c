#include "results/plot/series.h"

#include "results/plot/plplot.h"

/* A line may leave its points by this many points of the page. */
static const double TOLERANCE = 0.1;

/* Up to this many points, each has a dot. */
enum { MOST_DOTS = 30 };

typedef struct viewport {
    const panels *all;
    size_t panel;
    box area;
    axis y;
} viewport;

colour crk_series_colour(const crk_plot *picture, size_t series) {
    static const colour bands[BANDS] = {0xe3edf7, 0xb4cfea, 0x7aa9d8, BLUE};
    static const colour lines[MOST_LINES] = {BLUE,     0xe69f00, 0x009e73, 0xcc79a7,
                                             0x56b4e9, 0x8c510a, 0x6a3d9a, 0x7f7f7f,
                                             0xa6b81f, 0x000000, 0x17becf, 0xf4a582};
    return picture->kind == PLOT_BANDS ? bands[series] : lines[series];
}

/* The two coordinates within the panel, in points from its bottom left corner. */
static double across(const viewport *on, size_t point) {
    const axis *x = &on->all->x;
    return (on->all->places[point] - x->low) / (x->high - x->low) * on->area.width;
}

static double up(const viewport *on, double value) {
    const double share = (crk_axis_place(&on->y, value) - on->y.low) / (on->y.high - on->y.low);
    return fmin(fmax(share, -1), 2) * on->area.height;
}

static const range *range_at(const viewport *on, size_t series, size_t point) {
    return plot_range(on->all->picture, series, point, on->panel);
}

static bool is_drawn(const viewport *on, size_t series, size_t point) {
    const range *values = range_at(on, series, point);
    /* A time of 0 has no place on a logarithmic axis. */
    const bool has_place = across(on, point) > -TOLERANCE || on->all->picture->kind == PLOT_CURVE;
    return has_place && values->low <= values->high;
}

static double distance_from_chord(const double *x, const double *y, size_t first, size_t last,
                                  size_t i) {
    const double dx = x[last] - x[first];
    const double dy = y[last] - y[first];
    const double along = ((x[i] - x[first]) * dx + (y[i] - y[first]) * dy) / (dx * dx + dy * dy);
    const double share = fmin(fmax(along, 0), 1);
    const double off_x = x[first] + share * dx - x[i];
    const double off_y = y[first] + share * dy - y[i];
    return sqrt(off_x * off_x + off_y * off_y);
}

/* Drops the corners that the line can do without, and gives how many are left. */
static int32_t simplify(double *x, double *y, size_t count) {
    enum { LONGEST_CHORD = 256 };
    size_t kept = 1;
    for (size_t first = 0, last = 1; last < count; last++) {
        bool reaches_next = last + 1 < count && last - first < LONGEST_CHORD;
        for (size_t i = first + 1; i <= last && reaches_next; i++) {
            reaches_next = distance_from_chord(x, y, first, last + 1, i) <= TOLERANCE;
        }
        if (!reaches_next) {
            x[kept] = x[last];
            y[kept++] = y[last];
            first = last;
        }
    }
    return (int32_t)kept;
}

static void draw_dot(double x, double y) {
    enum { CORNERS = 8 };
    double xs[CORNERS];
    double ys[CORNERS];
    for (int i = 0; i < CORNERS; i++) {
        xs[i] = x + 1.5 * cos(2 * M_PI * i / CORNERS);
        ys[i] = y + 1.5 * sin(2 * M_PI * i / CORNERS);
    }
    crk_pl.c_plfill(CORNERS, xs, ys);
}

/* A line passes through both ends of each point's range, from half way to the point before to half
 * way to the next. */
static void trace_line(const viewport *on, size_t series, size_t first, size_t end) {
    double *x = on->all->outline_x;
    double *y = on->all->outline_y;
    for (size_t point = first; point < end; point++, x += 2, y += 2) {
        const size_t before = point - (point > first);
        const size_t after = point + (point + 1 < end);
        const range *values = range_at(on, series, point);
        const bool falls = range_at(on, series, after)->low < range_at(on, series, before)->low;
        const bool is_wide = values->low < values->high;
        x[0] = (across(on, point) + across(on, is_wide ? before : point)) / 2;
        x[1] = (across(on, point) + across(on, is_wide ? after : point)) / 2;
        y[0] = up(on, falls ? values->high : values->low);
        y[1] = up(on, falls ? values->low : values->high);
    }
}

static void trace_band(const viewport *on, size_t series, size_t first, size_t end) {
    for (size_t point = first, out = 0, back = 2 * (end - first) - 1; point < end;
         point++, out++, back--) {
        on->all->outline_x[out] = on->all->outline_x[back] = across(on, point);
        on->all->outline_y[out] = up(on, range_at(on, series, point)->low);
        on->all->outline_y[back] = up(on, range_at(on, series, point)->high);
    }
}

/* Draws the points from `first` to before `end`. */
static void draw_stretch(const viewport *on, size_t series, size_t first, size_t end) {
    const crk_plot *picture = on->all->picture;
    const bool is_band = picture->kind == PLOT_BANDS && series < BANDS - 1;
    const bool has_dots = !is_band && (picture->points <= MOST_DOTS || end - first == 1);
    double *x = on->all->outline_x;
    double *y = on->all->outline_y;
    crk_canvas_pen(crk_series_colour(picture, series), is_band ? 0.5 : 1.5);
    for (size_t point = first; point < end && has_dots; point++) {
        draw_dot(across(on, point), up(on, range_at(on, series, point)->low));
    }
    (is_band ? trace_band : trace_line)(on, series, first, end);
    const int32_t corners = simplify(x, y, 2 * (end - first));
    (is_band && corners > 2 ? crk_pl.c_plfill : crk_pl.c_plline)(corners, x, y);
}

static void draw_one(const viewport *on, size_t series) {
    const size_t points = on->all->picture->points;
    for (size_t first = 0; first < points; first++) {
        size_t end = first;
        while (end < points && is_drawn(on, series, end)) {
            end++;
        }
        if (end > first) {
            draw_stretch(on, series, first, end);
        }
        first = end;
    }
}

static void shade_failures(const viewport *on) {
    const crk_plot *picture = on->all->picture;
    crk_canvas_pen(PALE_RED, 1);
    for (size_t first = 0; first < picture->points; first++) {
        size_t end = first;
        while (end < picture->points && picture->failure[end]) {
            end++;
        }
        if (end > first) {
            crk_canvas_rectangle(crk_parameter_edge(picture, 0, &on->all->x, first), on->y.low,
                                 crk_parameter_edge(picture, 0, &on->all->x, end), on->y.high);
        }
        first = end;
    }
}

/* At the last saved time that the member reached, or in the corner if there is none. */
static void mark_failure(const viewport *on, size_t series) {
    size_t end = on->all->picture->points;
    while (end > 0 && !is_drawn(on, series, end - 1)) {
        end--;
    }
    const double x = end > 0 ? across(on, end - 1) : 0;
    const double y = end > 0 ? up(on, range_at(on, series, end - 1)->high) : 0;
    crk_canvas_cross(on->area.left + x,
                     on->area.top + fmin(fmax(on->area.height - y, 0), on->area.height));
}

void crk_draw_series(const panels *all, size_t panel, box area) {
    const crk_plot *picture = all->picture;
    const viewport on = {all, panel, area, crk_value_axis(picture, panel, &all->x, all->places)};
    crk_draw_grid(area, &all->x, &on.y);
    if (picture->kind == PLOT_CURVE) {
        shade_failures(&on);
    }
    crk_canvas_window(area, 0, area.width, 0, area.height);
    for (size_t series = 0; series < picture->series; series++) {
        draw_one(&on, series);
    }
    crk_draw_axes(area, &all->x, &on.y);
    crk_canvas_page();
    for (size_t series = 0; series < picture->series && picture->kind == PLOT_LINES; series++) {
        if (picture->failure[series * picture->points]) {
            mark_failure(&on, series);
        }
    }
}
