#include "results/plot/map.h"

enum { SHADES = 48, BAR_GAP = 8, BAR_WIDTH = 11 };

/* From dark to light, so that it also reads in grey, and without the red of failures. */
static colour shade(int number) {
    static const colour stops[] = {0x2b1259, 0x35548f, 0x21918c, 0x6cc85e, 0xf9e84a};
    enum { STEPS = sizeof stops / sizeof *stops - 1 };
    const double place = (number + 0.5) / SHADES * STEPS;
    const int step = (int)place;
    colour mixed = 0;
    for (int bit = 0; bit < 24; bit += 8) {
        const double from = stops[step] >> bit & 0xff;
        const double to = stops[step + 1] >> bit & 0xff;
        mixed |= (colour)lround(from + (place - step) * (to - from)) << bit;
    }
    return mixed;
}

static colour colour_at(const crk_plot *picture, const axis *scale, size_t series, size_t point,
                        size_t panel) {
    const range *values = plot_range(picture, series, point, panel);
    if (picture->failure[series * picture->points + point]) {
        return RED;
    }
    if (values->low > values->high) {
        return NO_VALUE;
    }
    const double middle =
        (crk_axis_place(scale, values->low) + crk_axis_place(scale, values->high)) / 2;
    const double share = (middle - scale->low) / (scale->high - scale->low);
    return shade((int)fmin(fmax(share * SHADES, 0), SHADES - 1));
}

static void draw_row(const panels *all, const axis *scale, size_t series, size_t panel) {
    const crk_plot *picture = all->picture;
    for (size_t first = 0, end = 0; first < picture->points; first = end) {
        const colour own = colour_at(picture, scale, series, first, panel);
        while (end < picture->points && colour_at(picture, scale, series, end, panel) == own) {
            end++;
        }
        crk_canvas_pen(own, 1);
        crk_canvas_rectangle(crk_parameter_edge(picture, 0, &all->x, first),
                             crk_parameter_edge(picture, 1, &all->y, series),
                             crk_parameter_edge(picture, 0, &all->x, end),
                             crk_parameter_edge(picture, 1, &all->y, series + 1));
    }
}

void crk_draw_map(const panels *all, size_t panel, box area) {
    const axis scale = crk_value_axis(all->picture, panel, &all->x, all->places);
    crk_canvas_window(area, all->x.low, all->x.high, all->y.low, all->y.high);
    for (size_t series = 0; series < all->picture->series; series++) {
        draw_row(all, &scale, series, panel);
    }
    crk_draw_axes(area, &all->x, &all->y);

    const box bar = {area.left + area.width + BAR_GAP, area.top, BAR_WIDTH, area.height};
    crk_canvas_window(bar, 0, 1, 0, SHADES);
    for (int i = 0; i < SHADES; i++) {
        crk_canvas_pen(shade(i), 1);
        crk_canvas_rectangle(0, i, 1, i + 1);
    }
    crk_draw_scale(area, bar, &scale);
}
