/* An SVG page to draw on, one at a time. Lengths are in points, from its top left corner. */
#ifndef CRK_RESULTS_PLOT_CANVAS_H
#define CRK_RESULTS_PLOT_CANVAS_H

#include "contrakt/base.h"

typedef struct box {
    double left;
    double top;
    double width;
    double height;
} box;

/* 0xRRGGBB */
typedef unsigned colour;

enum { INK = 0x222222, FAINT = 0xe4e4e4, BLUE = 0x0b5394, RED = 0xd7191c, PALE_RED = 0xf9c9c9 };

enum { TEXT_SIZE = 11, LEFT = 0, CENTRED = 1 };

/* Text for PLplot, in which '#' begins a command. Starts as {0}, and drops what does not fit. */
typedef struct caption {
    char text[512];
    size_t characters;
} caption;

/* Appends up to `most` characters of a user's text, so that they show as they are. */
void crk_caption_quote(caption *words, const char *text, size_t most);

void crk_caption_format(caption *words, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

crk_status crk_canvas_open(double width, double height);

/* Gives the SVG without its last line end. The caller frees it. */
crk_status crk_canvas_close(char **svg);

/* What follows is drawn within `area`, whose edges have these coordinates. */
void crk_canvas_window(box area, double left, double right, double bottom, double top);

/* Goes back to the whole page. */
void crk_canvas_page(void);

void crk_canvas_pen(colour shade, double width);
void crk_canvas_rectangle(double x0, double y0, double x1, double y1);

/* These two are for the whole page. `upright` text reads from the bottom up. */
void crk_canvas_text(const caption *words, double x, double y, int alignment, bool upright,
                     double size);
void crk_canvas_cross(double x, double y);

#endif
