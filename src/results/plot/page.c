#include "results/plot/page.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "results/plot/map.h"
#include "results/plot/plplot.h"
#include "results/plot/series.h"

enum { MARGIN = 14, TITLE_HEIGHT = 36, TITLE_SIZE = 13, KEY_ROW = 17, SYMBOL_WIDTH = 22 };

/* A panel's frame, and the room around it. */
enum { FRAME_WIDTH = 320, FRAME_HEIGHT = 200, BEFORE = 70, AFTER = 18, ABOVE = 8, BELOW = 50 };
enum { COLOUR_BAR = 46, MAP_TITLE = 18 };

/* No character of the key is much wider on average. */
static const double CHARACTER_WIDTH = 0.6 * TEXT_SIZE;

typedef enum symbol { SYMBOL_LINE, SYMBOL_PATCH, SYMBOL_CROSS } symbol;

typedef struct key {
    struct entry {
        symbol sign;
        colour shade;
        caption words;
        double x;
        double y;
    } entries[MOST_LINES + 1];
    size_t count;
} key;

static caption *add_entry(key *legend, symbol sign, colour shade) {
    legend->entries[legend->count] = (struct entry){.sign = sign, .shade = shade};
    return &legend->entries[legend->count++].words;
}

static void name_member(const crk_plot *picture, size_t member, caption *words) {
    enum { MOST_INPUTS = 2, LONGEST_NAME = 24 };
    const crk_members *members = picture->request->members;
    const size_t inputs = crk_members_input_count(members);
    char id[CRK_ID_BYTES] = "";
    if (crk_members_id(members, member, id) == CRK_OK && id[0] != '\0') {
        crk_caption_quote(words, id, LONGEST_NAME);
    } else if (inputs > MOST_INPUTS) {
        crk_caption_format(words, "member %zu", member);
    }
    for (size_t i = 0; i < inputs && inputs <= MOST_INPUTS; i++) {
        crk_caption_format(words, "%s", words->characters > 0 ? ", " : "");
        crk_caption_quote(words, crk_members_input_name(members, i), LONGEST_NAME);
        crk_caption_format(words, " = %.4g", crk_members_input(members, i, member));
    }
}

static bool lacks_values(const crk_plot *picture) {
    bool lacks = false;
    for (size_t i = 0; i < picture->series * picture->points * picture->variables.count; i++) {
        lacks |= picture->ranges[i].low > picture->ranges[i].high &&
                 !picture->failure[i / picture->variables.count];
    }
    return lacks;
}

static void fill_key(const crk_plot *picture, key *legend) {
    static const char *const bands[BANDS] = {"all", "5% to 95%", "25% to 75%", "median"};
    const plot_kind kind = picture->kind;
    for (size_t i = 0; kind == PLOT_LINES && picture->members > 1 && i < picture->series; i++) {
        caption *words = add_entry(legend, SYMBOL_LINE, crk_series_colour(picture, i));
        name_member(picture, crk_plot_member(picture, i), words);
        crk_caption_format(words, "%s", picture->failure[i * picture->points] ? " (failed)" : "");
    }
    for (size_t i = BANDS; kind == PLOT_BANDS && i-- > 0;) {
        const symbol sign = i == BANDS - 1 ? SYMBOL_LINE : SYMBOL_PATCH;
        crk_caption_format(add_entry(legend, sign, crk_series_colour(picture, i)), "%s", bands[i]);
    }
    if (kind == PLOT_MAP && lacks_values(picture)) {
        crk_caption_format(add_entry(legend, SYMBOL_PATCH, NO_VALUE), "no finite value");
    }
    /* The replay of a member can fail where the run did not. */
    if (picture->failed > 0 || memchr(picture->failure, 1, picture->series * picture->points)) {
        const bool shaded = kind == PLOT_CURVE || kind == PLOT_MAP;
        caption *words = add_entry(legend, shaded ? SYMBOL_PATCH : SYMBOL_CROSS,
                                   kind == PLOT_CURVE ? PALE_RED : RED);
        if (picture->failed > 0) {
            crk_caption_format(words, "%zu of %zu ", picture->failed, picture->members);
        }
        crk_caption_format(words, kind == PLOT_BANDS ? "failed, and left out" : "failed");
    }
}

/* Gives the height of the title and the key. */
static double arrange_key(key *legend, double width) {
    double x = BEFORE;
    double y = TITLE_HEIGHT;
    for (size_t i = 0; i < legend->count; i++) {
        struct entry *next = &legend->entries[i];
        const double room =
            SYMBOL_WIDTH + CHARACTER_WIDTH * (double)next->words.characters + MARGIN;
        if (i > 0 && x + room > width) {
            x = BEFORE;
            y += KEY_ROW;
        }
        next->x = x;
        next->y = y + KEY_ROW / 3.0;
        x += room;
    }
    return legend->count > 0 ? y + KEY_ROW : y;
}

static void draw_key(const key *legend) {
    for (const struct entry *at = legend->entries; at < legend->entries + legend->count; at++) {
        const double end = at->x + SYMBOL_WIDTH - 6;
        crk_canvas_pen(at->shade, 2);
        if (at->sign == SYMBOL_LINE) {
            crk_pl.c_plline(2, (double[]){at->x, end}, (double[]){at->y, at->y});
        } else if (at->sign == SYMBOL_PATCH) {
            crk_canvas_rectangle(at->x + 1, at->y - 4, end - 1, at->y + 4);
        } else {
            crk_canvas_cross((at->x + end) / 2, at->y);
        }
        crk_canvas_pen(INK, 1);
        crk_canvas_text(&at->words, at->x + SYMBOL_WIDTH, at->y, LEFT, false, TEXT_SIZE);
    }
}

static void draw_title(const crk_plot *picture) {
    const char *name = picture->request->options.title;
    caption title = {0};
    crk_caption_quote(&title, name != NULL ? name : "model", 32);
    if (picture->drawn < picture->members) {
        crk_caption_format(&title, ": %zu of %zu members", picture->drawn, picture->members);
    } else if (picture->members > 1) {
        crk_caption_format(&title, ": %zu members", picture->members);
    }
    if (picture->kind == PLOT_CURVE || picture->kind == PLOT_MAP) {
        crk_caption_format(&title, " at t = %g", picture->times[picture->time_count - 1]);
    }
    crk_canvas_pen(INK, 1);
    crk_canvas_text(&title, BEFORE, TITLE_HEIGHT / 2.0, LEFT, false, TITLE_SIZE);
}

typedef struct page {
    panels all;
    char **svg;
} page;

static crk_status draw_page(void *context) {
    const page *drawn = context;
    const panels *all = &drawn->all;
    const crk_plot *picture = all->picture;
    const bool is_map = picture->kind == PLOT_MAP;
    const size_t count = picture->variables.count;
    const size_t columns = count == 1 ? 1 : count == 2 || count == 4 ? 2 : 3;
    const size_t rows = (count + columns - 1) / columns;
    const double zoom = count == 1 ? 1.6 : 1;
    box frame = {.width = zoom * (FRAME_WIDTH - (is_map ? COLOUR_BAR : 0)),
                 .height = zoom * FRAME_HEIGHT};
    const double pitch = BEFORE + frame.width + (is_map ? COLOUR_BAR : 0) + AFTER;
    const double above = ABOVE + (is_map ? MAP_TITLE : 0);
    const double row_pitch = above + frame.height + BELOW;
    key legend = {0};
    fill_key(picture, &legend);
    const double top = arrange_key(&legend, (double)columns * pitch);
    CRK_TRY(crk_canvas_open(ceil((double)columns * pitch), top + (double)rows * row_pitch));
    draw_title(picture);
    draw_key(&legend);
    for (size_t panel = 0; panel < count; panel++) {
        const size_t row = panel / columns;
        frame.left = (double)(panel % columns) * pitch + BEFORE;
        frame.top = top + (double)row * row_pitch + above;
        (is_map ? crk_draw_map : crk_draw_series)(all, panel, frame);
    }
    return crk_canvas_close(drawn->svg);
}

crk_status crk_plot_draw(const crk_plot *picture, char **svg) {
    const size_t points = picture->points;
    double *numbers = calloc(5 * points + picture->series, sizeof *numbers);
    if (numbers == NULL) {
        return CRK_FAIL_MEMORY();
    }
    panels all = {.picture = picture,
                  .places = numbers,
                  .outline_x = numbers + points,
                  .outline_y = numbers + 3 * points};
    all.x = picture->kind == PLOT_LINES || picture->kind == PLOT_BANDS
                ? crk_time_axis(picture, all.places)
                : crk_parameter_axis(picture, 0, all.places);
    if (picture->kind == PLOT_MAP) {
        all.y = crk_parameter_axis(picture, 1, numbers + 5 * points);
    }
    const crk_status status =
        crk_plplot_call(picture->request->names->plot, draw_page, &(page){all, svg});
    free(numbers);
    return status;
}
