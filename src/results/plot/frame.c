#include "results/plot/frame.h"

#include "results/plot/plplot.h"

/* PLplot's own logarithmic axis labels every decade, which is too many beyond this. */
enum { MOST_LABELS = 8 };

enum { X_AXIS = 1 };

enum { TITLE_ABOVE = 12, TITLE_BELOW = 33, TITLE_BESIDE = 50, TITLE_SIZE = 12 };

typedef struct ticks {
    char options[16];
    double spacing; /* 0 leaves it to PLplot, as with the next */
    int32_t parts;
} ticks;

static ticks ticks_of(const axis *along, const char *options) {
    ticks chosen = {0};
    const double span = along->high - along->low;
    const bool every_decade = along->logarithmic && span <= MOST_LABELS;
    (void)snprintf(chosen.options, sizeof chosen.options, "%s%s", options, every_decade ? "l" : "");
    if (along->logarithmic && !every_decade) {
        static const int32_t spacings[] = {2, 3, 5, 10, 20, 50, 100};
        size_t i = 0;
        while (span > MOST_LABELS * spacings[i]) {
            i++;
        }
        chosen.spacing = spacings[i];
        chosen.parts = spacings[i] <= 5 ? spacings[i] : 2;
    }
    return chosen;
}

static void label_tick(int32_t direction, double place, char *label, int32_t room, void *context) {
    const axis *along = ((const axis **)context)[direction == X_AXIS ? 0 : 1];
    const bool is_zero = fabs(place) < 1e-9 * (along->high - along->low);
    const char *sign = place < 0 && !is_zero ? "−" : "";
    (void)snprintf(label, (size_t)room, along->logarithmic ? "10#u%s%g#d" : "%s%g", sign,
                   is_zero ? 0 : fabs(place));
}

static caption title_of(const axis *along) {
    caption title = {0};
    crk_caption_quote(&title, along->name, 24);
    if (along->offset != 0) {
        const double size = fabs(along->offset);
        const bool is_power = size >= 1e6 && size == pow(10, round(log10(size)));
        crk_caption_format(&title, " %s ", along->offset > 0 ? "−" : "+");
        crk_caption_format(&title, is_power ? "10#u%.0f#d" : "%.15g",
                           is_power ? log10(size) : size);
    }
    if (along->exponent != 0) {
        crk_caption_format(&title, " (×10#u%s%d#d)", along->exponent < 0 ? "−" : "",
                           along->exponent < 0 ? -along->exponent : along->exponent);
    }
    return title;
}

static void draw_box(box area, const axis *x, const char *x_options, const axis *y,
                     const char *y_options) {
    const axis *both[] = {x, y};
    const ticks across = x != NULL ? ticks_of(x, x_options) : (ticks){.options = "bc"};
    const ticks up = ticks_of(y, y_options);
    crk_canvas_window(area, x != NULL ? x->low : 0, x != NULL ? x->high : 1, y->low, y->high);
    crk_pl.c_plslabelfunc(label_tick, both);
    crk_pl.c_plbox(across.options, across.spacing, across.parts, up.options, up.spacing, up.parts);
    crk_pl.c_plslabelfunc(NULL, NULL);
}

void crk_draw_grid(box area, const axis *x, const axis *y) {
    crk_canvas_pen(FAINT, 0.6);
    draw_box(area, x, "g", y, "g");
}

void crk_draw_axes(box area, const axis *x, const axis *y) {
    const caption below = title_of(x);
    const caption beside = title_of(y);
    crk_canvas_page();
    crk_canvas_pen(INK, 0.8);
    crk_canvas_text(&below, area.left + area.width / 2, area.top + area.height + TITLE_BELOW,
                    CENTRED, false, TITLE_SIZE);
    crk_canvas_text(&beside, area.left - TITLE_BESIDE, area.top + area.height / 2, CENTRED, true,
                    TITLE_SIZE);
    draw_box(area, x, "bcnost", y, "bcnostv");
}

void crk_draw_scale(box area, box bar, const axis *scale) {
    const caption above = title_of(scale);
    crk_canvas_page();
    crk_canvas_pen(INK, 0.8);
    crk_canvas_text(&above, area.left + area.width / 2, area.top - TITLE_ABOVE, CENTRED, false,
                    TITLE_SIZE);
    draw_box(bar, NULL, NULL, scale, "bcmotv");
}
