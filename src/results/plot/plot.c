#include "results/plot/plot.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/least.h"
#include "members/members.h"

/* Below the end, for transients that a logarithmic axis would show. */
enum { DECADES = 20 };

enum { DEFAULT_PANELS = 6, MOST_REPLAYED = 2048 };

static const size_t MOST_POINTS[] = {
    [PLOT_LINES] = 4096, [PLOT_BANDS] = 1024, [PLOT_CURVE] = 2048, [PLOT_MAP] = 100};

/* How many parameters are swept, or 0 if there are over two or anything else varies. */
static int find_sweeps(crk_plot *picture) {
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

static crk_status choose_kind(crk_plot *picture) {
    const crk_plot_names *names = picture->request->names;
    const char *asked = picture->request->options.kind;
    const int sweeps = find_sweeps(picture);
    if (asked == NULL || strcmp(asked, "auto") == 0) {
        asked = sweeps > 0 && picture->time_count == 1 ? "sweep"
                : picture->members <= MOST_LINES       ? "lines"
                                                       : "bands";
    }
    if (strcmp(asked, "sweep") == 0) {
        picture->kind = sweeps == 1 ? PLOT_CURVE : PLOT_MAP;
        return sweeps > 0 ? CRK_OK
                          : CRK_FAIL(CRK_ERROR_INPUT,
                                     "%s sweep needs one or two %s, and nothing else that varies; "
                                     "draw lines or bands",
                                     names->kind, names->sweeps);
    }
    picture->kind = strcmp(asked, "lines") == 0 ? PLOT_LINES : PLOT_BANDS;
    return picture->kind == PLOT_LINES || strcmp(asked, "bands") == 0
               ? CRK_OK
               : CRK_FAIL(CRK_ERROR_INPUT, "%s %s: it must be auto, lines, bands or sweep",
                          names->kind, asked);
}

/* The first few of the summary's, but features first for a sweep, which is what they are for. */
static void choose_by_default(crk_plot *picture) {
    const crk_model *model = picture->model;
    crk_variables *chosen = &picture->variables;
    const bool is_sweep = picture->kind == PLOT_CURVE || picture->kind == PLOT_MAP;
    const size_t all = picture->summarized != NULL ? picture->summarized->count : chosen->count;
    chosen->count = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < all && chosen->count < DEFAULT_PANELS; i++) {
            const size_t column = picture->summarized != NULL ? picture->summarized->numbers[i] : i;
            const bool leads =
                is_sweep && strchr(crk_result_column_name(model, column), '(') != NULL;
            if (leads == (pass == 0)) {
                chosen->numbers[chosen->count++] = column;
            }
        }
    }
}

static crk_status choose_variables(crk_plot *picture) {
    const char *option = picture->request->names->variables;
    const char *asked = picture->request->options.variables;
    const crk_variables *chosen = &picture->variables;
    CRK_TRY(crk_variables_choose(picture->model, option, asked, &picture->variables));
    if (asked == NULL) {
        choose_by_default(picture);
    }
    if (chosen->count > MOST_PANELS) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%s names %zu variables, and a picture holds %d; choose fewer", option,
                        chosen->count, MOST_PANELS);
    }
    if (picture->summarized == NULL || picture->replays) {
        picture->summarized = chosen;
    }
    for (size_t i = 0; i < chosen->count && picture->kind == PLOT_BANDS; i++) {
        if (crk_variables_place(picture->summarized, chosen->numbers[i]) ==
            picture->summarized->count) {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "%s: bands are drawn from the summary; add %s to --summary-of", option,
                            crk_result_column_name(picture->model, chosen->numbers[i]));
        }
    }
    return CRK_OK;
}

/* From the start of the run to `end`. */
static crk_status choose_times(crk_plot *picture, double end) {
    const double start = picture->request->plan->job.t0;
    const int parts = picture->kind == PLOT_LINES ? 3000 : 400;
    const int per_decade = picture->kind == PLOT_LINES ? 40 : 15;
    double *times = calloc((size_t)parts + 1 + DECADES * (size_t)per_decade, sizeof *times);
    if (times == NULL) {
        return CRK_FAIL_MEMORY();
    }
    size_t count = 0;
    times[count++] = start;
    int steps_down = start >= 0 && end > start ? DECADES * per_decade : 0;
    for (int part = 1; part <= parts; part++) {
        const double even = part == parts ? end : start + (end - start) * part / parts;
        for (; steps_down > 0 && end * pow(10, (double)-steps_down / per_decade) < even;
             steps_down--) {
            times[count] = end * pow(10, (double)-steps_down / per_decade);
            count += times[count] > times[count - 1];
        }
        times[count] = even;
        count += times[count] != times[count - 1];
    }
    picture->times = picture->own_times = times;
    picture->time_count = count;
    return CRK_OK;
}

static crk_status choose_members(crk_plot *picture) {
    const bool lacks_times = picture->time_count == 1;
    picture->drawn = picture->members;
    if (picture->kind == PLOT_CURVE || picture->kind == PLOT_MAP) {
        return CRK_OK;
    }
    if (picture->kind == PLOT_LINES || lacks_times) {
        picture->drawn =
            crk_least(picture->members, picture->kind == PLOT_LINES ? MOST_LINES : MOST_REPLAYED);
    }
    picture->replays = lacks_times || picture->drawn < picture->members;
    return lacks_times ? choose_times(picture, picture->times[0]) : CRK_OK;
}

static crk_status allocate(crk_plot *picture) {
    const plot_kind kind = picture->kind;
    const bool over_time = kind == PLOT_LINES || kind == PLOT_BANDS;
    picture->points =
        crk_least(over_time ? picture->time_count : picture->sweeps[0].count, MOST_POINTS[kind]);
    picture->series = kind == PLOT_LINES   ? picture->drawn
                      : kind == PLOT_BANDS ? BANDS
                      : kind == PLOT_MAP   ? crk_least(picture->sweeps[1].count, MOST_POINTS[kind])
                                           : 1;
    const size_t places = picture->series * picture->points;
    /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): no model is without states */
    picture->ranges = calloc(places * picture->variables.count, sizeof *picture->ranges);
    picture->failure = calloc(places, sizeof *picture->failure);
    if (picture->ranges == NULL || picture->failure == NULL) {
        return CRK_FAIL_MEMORY();
    }
    crk_plot_clear(picture);
    return CRK_OK;
}

crk_status crk_plot_open(const crk_plot_request *request, const crk_variables *summarized,
                         crk_plot **opened) {
    crk_plot *picture = *opened = malloc(sizeof *picture);
    if (picture == NULL) {
        return CRK_FAIL_MEMORY();
    }
    *picture = (crk_plot){.request = request,
                          .model = request->members->model,
                          .summarized = summarized,
                          .times = request->plan->times,
                          .time_count = (size_t)request->plan->job.time_count,
                          .members = crk_members_count(request->members)};
    CRK_TRY(choose_kind(picture));
    CRK_TRY(choose_members(picture));
    CRK_TRY(choose_variables(picture));
    return allocate(picture);
}

bool crk_plot_needs_values(const crk_plot *picture) {
    return picture != NULL && !picture->replays && picture->kind != PLOT_BANDS;
}

bool crk_plot_needs_summary(const crk_plot *picture) {
    return !picture->replays && picture->kind == PLOT_BANDS;
}

static size_t range_count(const crk_plot *picture) {
    return picture->series * picture->points * picture->variables.count;
}

size_t crk_plot_saved_bytes(const crk_plot *picture) {
    return crk_plot_needs_values(picture)
               ? range_count(picture) * sizeof(range) + picture->series * picture->points
               : 0;
}

/* The inverse of first_on. */
static size_t point_of(size_t item, size_t points, size_t count) {
    return (size_t)(__extension__(unsigned __int128) item * points / count);
}

static void add_values(crk_plot *picture, const crk_chunk *chunk, size_t row, size_t time,
                       range *ranges) {
    const crk_results *results = chunk->results;
    const size_t start = (row * chunk->time_count + time) * crk_result_column_count(picture->model);
    for (size_t i = 0; i < picture->variables.count; i++) {
        const size_t place = start + picture->variables.numbers[i];
        range_include(&ranges[i], results->values != NULL ? results->values[place]
                                                          : results->values_single[place]);
    }
}

void crk_plot_add(crk_plot *picture, const crk_chunk *chunk) {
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

void crk_plot_save(const crk_plot *picture, char *bytes) {
    const size_t length = range_count(picture) * sizeof(range);
    memcpy(bytes, picture->ranges, length);
    memcpy(bytes + length, picture->failure, picture->series * picture->points);
}

void crk_plot_merge(crk_plot *picture, const char *bytes) {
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

void crk_plot_clear(crk_plot *picture) {
    for (size_t i = 0; i < range_count(picture); i++) {
        picture->ranges[i] = (range){INFINITY, -INFINITY};
    }
    memset(picture->failure, 0, picture->series * picture->points);
}

size_t crk_plot_member(const crk_plot *picture, size_t index) {
    const size_t first = first_on(index, picture->drawn, picture->members);
    const size_t count = first_on(index + 1, picture->drawn, picture->members) - first;
    /* Lines reach both ends. For bands the golden ratio keeps out of step with any sweep. */
    const double share = picture->kind == PLOT_LINES
                             ? (double)index / fmax((double)picture->drawn - 1, 1)
                             : fmod((double)index * 0.6180339887498949, 1);
    const size_t offset = (size_t)(share * (double)count);
    return first + (offset < count ? offset : count - 1);
}

void crk_plot_free(crk_plot *picture) {
    if (picture != NULL) {
        free(picture->variables.numbers);
        free(picture->own_times);
        free(picture->ranges);
        free(picture->failure);
        free(picture);
    }
}
