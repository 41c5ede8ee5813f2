/* Decides what a picture shows, and gathers its points. */
#include "results/plot/plot.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/message.h"
#include "results/plot/plplot.h"

enum { DEFAULT_PANELS = 6, MOST_REPLAYED = 2048 };

static const size_t MOST_POINTS[] = {
    [PLOT_LINES] = 4096, [PLOT_BANDS] = 1024, [PLOT_CURVE] = 2048, [PLOT_MAP] = 100};

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool check_name(const char *path) {
    const char *ending = strrchr(path, '.');
    return (ending != NULL && strcasecmp(ending, ".svg") == 0) ||
           FAIL("--plot %s: pictures are SVG; give a name that ends in .svg", path);
}

/* How many parameters are swept, or 0 if there are over two or anything else varies. */
static int find_sweeps(plot *picture) {
    const crk_members *members = picture->request->members;
    sweep_axis axis = {0};
    size_t input = 0;
    size_t grid = 1;
    int found = 0;
    for (size_t i = 0;
         crk_members_axis(members, i, &input, &axis.count, &axis.low, &axis.high, &axis.spacing);
         i++) {
        if (axis.count > 1) {
            axis.name = crk_members_input_name(members, input);
            picture->sweeps[1] = picture->sweeps[0];
            picture->sweeps[0] = axis;
            grid *= axis.count;
            found++;
        }
    }
    return found <= 2 && grid == picture->members ? found : 0;
}

static bool choose_kind(plot *picture) {
    const char *asked = picture->request->given->plot_as;
    const int sweeps = find_sweeps(picture);
    if (asked == NULL || strcmp(asked, "auto") == 0) {
        asked = sweeps > 0 && picture->time_count == 1 ? "sweep"
                : picture->members <= MOST_LINES       ? "lines"
                                                       : "bands";
    }
    if (strcmp(asked, "sweep") == 0) {
        picture->kind = sweeps == 1 ? PLOT_CURVE : PLOT_MAP;
        return sweeps > 0 || FAIL("--plot-as sweep needs one or two --sweep flags, and nothing "
                                  "else that varies; draw lines or bands");
    }
    picture->kind = strcmp(asked, "lines") == 0 ? PLOT_LINES : PLOT_BANDS;
    return picture->kind == PLOT_LINES || strcmp(asked, "bands") == 0 ||
           FAIL("--plot-as %s: it must be auto, lines, bands or sweep", asked);
}

/* The first few of the summary's, but features first for a sweep, which is what they are for. */
static void choose_by_default(plot *picture) {
    const crk_model *model = picture->request->model;
    column_choice *chosen = &picture->variables;
    const bool is_sweep = picture->kind == PLOT_CURVE || picture->kind == PLOT_MAP;
    const size_t all = picture->summarized != NULL ? picture->summarized->count : chosen->count;
    chosen->count = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < all && chosen->count < DEFAULT_PANELS; i++) {
            const size_t column = picture->summarized != NULL ? picture->summarized->numbers[i] : i;
            const bool leads = is_sweep && strchr(column_name(model, column), '(') != NULL;
            if (leads == (pass == 0)) {
                chosen->numbers[chosen->count++] = column;
            }
        }
    }
}

static bool choose_variables(plot *picture) {
    const digest_request *request = picture->request;
    const column_choice *chosen = &picture->variables;
    if (!choose_columns(request->model, "--plot-of", request->given->plot_of,
                        &picture->variables)) {
        return false;
    }
    if (request->given->plot_of == NULL) {
        choose_by_default(picture);
    }
    if (chosen->count > MOST_PANELS) {
        return FAIL("--plot-of names %zu variables, and a picture holds %d; choose fewer",
                    chosen->count, MOST_PANELS);
    }
    if (picture->summarized == NULL || picture->replays) {
        picture->summarized = chosen;
    }
    for (size_t i = 0; i < chosen->count && picture->kind == PLOT_BANDS; i++) {
        if (place_among(picture->summarized, chosen->numbers[i]) == picture->summarized->count) {
            return FAIL("--plot-of: bands are drawn from the summary; add %s to --summary-of",
                        column_name(request->model, chosen->numbers[i]));
        }
    }
    return true;
}

static bool choose_members(plot *picture) {
    const bool lacks_times = picture->time_count == 1;
    picture->drawn = picture->members;
    if (picture->kind == PLOT_CURVE || picture->kind == PLOT_MAP) {
        return true;
    }
    if (picture->kind == PLOT_LINES || lacks_times) {
        picture->drawn =
            least(picture->members, picture->kind == PLOT_LINES ? MOST_LINES : MOST_REPLAYED);
    }
    picture->replays = lacks_times || picture->drawn < picture->members;
    return !lacks_times || plot_choose_times(picture, picture->times[0]);
}

static bool allocate(plot *picture) {
    const plot_kind kind = picture->kind;
    const bool over_time = kind == PLOT_LINES || kind == PLOT_BANDS;
    picture->points =
        least(over_time ? picture->time_count : picture->sweeps[0].count, MOST_POINTS[kind]);
    picture->series = kind == PLOT_LINES   ? picture->drawn
                      : kind == PLOT_BANDS ? BANDS
                      : kind == PLOT_MAP   ? least(picture->sweeps[1].count, MOST_POINTS[kind])
                                           : 1;
    const size_t places = picture->series * picture->points;
    /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): no model is without states */
    picture->ranges = calloc(places * picture->variables.count, sizeof *picture->ranges);
    picture->failure = calloc(places, sizeof *picture->failure);
    if (picture->ranges == NULL || picture->failure == NULL) {
        return FAIL("out of memory");
    }
    plot_clear(picture);
    return true;
}

bool plot_open(const digest_request *request, const double *times, size_t time_count,
               const column_choice *summarized, plot **opened) {
    plot *picture = *opened = malloc(sizeof *picture);
    if (picture == NULL) {
        return FAIL("out of memory");
    }
    *picture = (plot){.request = request,
                      .summarized = summarized,
                      .times = times,
                      .time_count = time_count,
                      .members = crk_members_count(request->members)};
    return check_name(request->given->plot) && choose_kind(picture) && choose_members(picture) &&
           choose_variables(picture) && allocate(picture) && (!request->writes || plplot_load());
}

bool plot_needs_values(const plot *picture) {
    return picture != NULL && !picture->replays && picture->kind != PLOT_BANDS;
}

bool plot_needs_summary(const plot *picture) {
    return picture != NULL && !picture->replays && picture->kind == PLOT_BANDS;
}

static size_t range_count(const plot *picture) {
    return picture->series * picture->points * picture->variables.count;
}

size_t plot_saved_bytes(const plot *picture) {
    return plot_needs_values(picture)
               ? range_count(picture) * sizeof(range) + picture->series * picture->points
               : 0;
}

/* The inverse of first_on. */
static size_t point_of(size_t item, size_t points, size_t count) {
    return (size_t)(__extension__(unsigned __int128) item * points / count);
}

static void add_values(plot *picture, const crk_chunk *chunk, size_t row, size_t time,
                       range *ranges) {
    const crk_results *results = chunk->results;
    const size_t start = (row * chunk->time_count + time) * column_count(picture->request->model);
    for (size_t i = 0; i < picture->variables.count; i++) {
        const size_t place = start + picture->variables.numbers[i];
        range_include(&ranges[i], results->values != NULL ? results->values[place]
                                                          : results->values_single[place]);
    }
}

void plot_add(plot *picture, const crk_chunk *chunk) {
    const sweep_axis *sweeps = picture->sweeps;
    for (size_t row = 0; row < chunk->count; row++) {
        const size_t member = chunk->first + row;
        const bool failed = crk_outcome_failed((crk_outcome)chunk->results->outcomes[row]);
        if (picture->kind == PLOT_LINES) {
            picture->failure[member * picture->points] = failed;
            for (size_t time = 0; time < chunk->time_count; time++) {
                const size_t point = point_of(time, picture->points, chunk->time_count);
                add_values(picture, chunk, row, time, plot_range(picture, member, point, 0));
            }
            continue;
        }
        const size_t point = point_of(member % sweeps[0].count, picture->points, sweeps[0].count);
        const size_t series =
            point_of(member / sweeps[0].count, picture->series, picture->members / sweeps[0].count);
        picture->failure[series * picture->points + point] |= failed;
        if (!failed) {
            add_values(picture, chunk, row, chunk->time_count - 1,
                       plot_range(picture, series, point, 0));
        }
    }
}

void plot_save(const plot *picture, char *bytes) {
    const size_t length = range_count(picture) * sizeof(range);
    memcpy(bytes, picture->ranges, length);
    memcpy(bytes + length, picture->failure, picture->series * picture->points);
}

void plot_merge(plot *picture, const char *bytes) {
    for (size_t i = 0; i < range_count(picture); i++, bytes += sizeof(range)) {
        range saved;
        memcpy(&saved, bytes, sizeof saved);
        range_include(&picture->ranges[i], saved.low);
        range_include(&picture->ranges[i], saved.high);
    }
    for (size_t i = 0; i < picture->series * picture->points; i++) {
        picture->failure[i] |= bytes[i] != 0;
    }
}

void plot_clear(plot *picture) {
    for (size_t i = 0; i < range_count(picture); i++) {
        picture->ranges[i] = (range){INFINITY, -INFINITY};
    }
    memset(picture->failure, 0, picture->series * picture->points);
}

void plot_free(plot *picture) {
    if (picture != NULL) {
        free(picture->variables.numbers);
        free(picture->own_times);
        free(picture->ranges);
        free(picture->failure);
        free(picture);
    }
}
