#include "progress.h"

#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define ERASE_TO_END "\033[K"

enum { BAR_CELLS = 24, LINE_BYTES = 160, USUAL_WIDTH = 80 };

static const double redraw_seconds = 0.08;

static bool enabled;
static size_t before;
static atomic_bool visible;
static atomic_bool disturbed;

double seconds_now(void) {
    struct timespec now = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void progress_enable(void) {
    const char *terminal = getenv("TERM");
    enabled = isatty(STDERR_FILENO) && (terminal == NULL || strcmp(terminal, "dumb") != 0);
}

static int terminal_width(void) {
    struct winsize size = {0};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col
                                                                           : USUAL_WIDTH;
}

static bool in_background(void) {
    const pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

void progress_stage(const char *text) {
    if (enabled && !in_background()) {
        /* A line that wraps cannot be erased, and the terminal needs room to echo "^C". */
        const int room = terminal_width() - 3;
        visible = true;
        (void)fprintf(stderr, "\r%.*s" ERASE_TO_END, room > 0 ? room : 0, text);
        (void)fflush(stderr);
    }
}

static void draw_bar(size_t done, size_t total, double elapsed) {
    const double share = (double)done / (double)total;
    char cells[BAR_CELLS + 1] = "";
    for (int i = 0; i < BAR_CELLS; i++) {
        cells[i] = i + 1 <= share * BAR_CELLS ? '#' : '.';
    }
    char left[LINE_BYTES / 4] = "";
    if (done > before && done < total) {
        const double seconds = ceil(elapsed * (double)(total - done) / (double)(done - before));
        (void)snprintf(left, sizeof left, ", %.0f:%02.0f left", floor(seconds / 60),
                       fmod(seconds, 60));
    }
    char line[LINE_BYTES];
    (void)snprintf(line, sizeof line, "%3.0f%% [%s] %zu/%zu members%s", floor(100 * share), cells,
                   done, total, left);
    progress_stage(line);
}

void progress_bar(size_t done, size_t total, double start) {
    static double due;
    const double now = seconds_now();
    if (atomic_exchange(&disturbed, false)) {
        due = now + redraw_seconds;
    }
    if (now >= due) {
        due = now + redraw_seconds;
        draw_bar(done, total, now - start);
    }
}

void progress_resume(size_t done) {
    before = done;
}

void progress_clear(void) {
    static const char erase[] = "\r" ERASE_TO_END;
    disturbed = true;
    if (atomic_exchange(&visible, false)) {
        (void)!write(STDERR_FILENO, erase, sizeof erase - 1);
    }
}
