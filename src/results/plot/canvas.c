#include "results/plot/canvas.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "results/plot/plplot.h"

/* The svg driver's font size for a character height of 1. */
static const double POINTS_PER_UNIT = 3.68;

/* PLplot's own state is global too. */
static struct {
    double width;
    double height;
    char *text;
    size_t length;
} page;

static void append(caption *words, const char *bytes, size_t length) {
    const size_t used = strlen(words->text);
    if (used + length < sizeof words->text) {
        memcpy(words->text + used, bytes, length);
        words->text[used + length] = '\0';
    }
}

/* The length of the UTF-8 character at `text`, or 0 if it is none that XML takes. */
static size_t character_length(const unsigned char *text) {
    static const unsigned least[] = {0, ' ', 0xa0, 0x800, 0x10000};
    const size_t length = *text < 0x7f   ? 1
                          : *text < 0xc0 ? 0
                          : *text < 0xe0 ? 2
                          : *text < 0xf0 ? 3
                          : *text < 0xf8 ? 4
                                         : 0;
    unsigned code = length > 1 ? *text & 0x7fU >> length : *text;
    for (size_t i = 1; i < length; i++) {
        if (text[i] >> 6 != 2) {
            return 0;
        }
        code = code << 6 | (text[i] & 0x3fU);
    }
    const bool is_reserved = code >> 11 == 0x1b || code >> 1 == 0x7fff || code > 0x10ffff;
    return code >= least[length] && !is_reserved ? length : 0;
}

void crk_caption_quote(caption *words, const char *text, size_t most) {
    for (size_t count = 0; *text != '\0'; count++) {
        const size_t length = character_length((const unsigned char *)text);
        words->characters++;
        if (count == most) {
            append(words, "…", strlen("…"));
            return;
        }
        if (length == 0 || *text == '#') {
            append(words, length == 0 ? "?" : "##", length == 0 ? 1 : 2);
        } else {
            append(words, text, length);
        }
        text += length > 0 ? length : 1;
    }
}

void crk_caption_format(caption *words, const char *format, ...) {
    char text[sizeof words->text];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    append(words, text, strlen(text));
    words->characters += strlen(text);
}

crk_status crk_canvas_open(double width, double height) {
    FILE *stream = open_memstream(&page.text, &page.length);
    if (stream == NULL) {
        return CRK_FAIL_MEMORY();
    }
    page.width = width;
    page.height = height;
    crk_pl.c_plsdev("svg");
    crk_pl.plsfile(stream);
    crk_pl.c_plspage(0, 0, (int32_t)width, (int32_t)height, 0, 0);
    crk_pl.c_plscolbg(0xff, 0xff, 0xff);
    crk_pl.c_plinit();
    crk_pl.c_pladv(0);
    crk_pl.c_plsmaj(1.2, 1);
    crk_pl.c_plsmin(0.6, 1);
    crk_canvas_page();
    return CRK_OK;
}

/* How much of the text says nothing: the driver indents every attribute, and repeats defaults. */
static size_t idle_length(const char *text) {
    static const char *const defaults[] = {
        "stroke-opacity=\"1.000000\"\n", "fill-opacity=\"1.000000\"\n", "fill-rule=\"nonzero\"\n"};
    const size_t indent = strspn(text, " ");
    for (size_t i = 0; i < sizeof defaults / sizeof *defaults; i++) {
        const size_t length = indent + strlen(defaults[i]);
        if (strncmp(text + indent, defaults[i], length - indent) == 0) {
            return length + idle_length(text + length);
        }
    }
    return indent;
}

/* Shortens the file. Plain characters, which the driver writes as "&#x61;", become searchable. */
static void tidy(char *text) {
    char *out = text;
    for (char *in = text; *in != '\0';) {
        char *end = NULL;
        const long code = strncmp(in, "&#x", 3) == 0 ? strtol(in + 3, &end, 16) : 0;
        if (code >= ' ' && code <= 'z' && strchr("&<>", (int)code) == NULL) {
            *out++ = (char)code;
            in = end + 1;
        } else {
            *out++ = *in++;
            in += out[-1] == '\n' ? idle_length(in) : 0;
        }
    }
    out -= out > text && out[-1] == '\n';
    *out = '\0';
}

crk_status crk_canvas_close(char **svg) {
    crk_pl.c_plend(); /* closes the stream */
    if (page.text == NULL || strstr(page.text, "</svg>") == NULL) {
        free(page.text);
        return CRK_FAIL_MEMORY();
    }
    tidy(page.text);
    *svg = page.text;
    return CRK_OK;
}

void crk_canvas_window(box area, double left, double right, double bottom, double top) {
    crk_pl.c_plvpor(area.left / page.width, (area.left + area.width) / page.width,
                    1 - (area.top + area.height) / page.height, 1 - area.top / page.height);
    crk_pl.c_plwind(left, right, bottom, top);
    crk_pl.c_plschr(TEXT_SIZE / POINTS_PER_UNIT, 1);
}

void crk_canvas_page(void) {
    crk_canvas_window((box){0, 0, page.width, page.height}, 0, page.width, page.height, 0);
}

void crk_canvas_pen(colour shade, double width) {
    crk_pl.c_plscol0a(1, (int32_t)(shade >> 16), (int32_t)(shade >> 8 & 0xff),
                      (int32_t)(shade & 0xff), 1);
    crk_pl.c_plcol0(1);
    crk_pl.c_plwidth(width);
}

void crk_canvas_rectangle(double x0, double y0, double x1, double y1) {
    crk_pl.c_plfill(4, (double[]){x0, x1, x1, x0}, (double[]){y0, y0, y1, y1});
}

void crk_canvas_text(const caption *words, double x, double y, int alignment, bool upright,
                     double size) {
    crk_pl.c_plschr(size / POINTS_PER_UNIT, 1);
    crk_pl.c_plptex(x, y, upright ? 0 : 1, upright ? -1 : 0, alignment / 2.0, words->text);
}

void crk_canvas_cross(double x, double y) {
    const double arm = 3.5;
    crk_canvas_pen(RED, 1.8);
    crk_pl.c_plline(2, (double[]){x - arm, x + arm}, (double[]){y - arm, y + arm});
    crk_pl.c_plline(2, (double[]){x - arm, x + arm}, (double[]){y + arm, y - arm});
}
