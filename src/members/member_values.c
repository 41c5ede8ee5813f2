#include "members/member_values.h"

#include "base/error.h"
#include "base/least.h"
#include "base/spacing.h"

size_t crk_members_input_count(const crk_members *members) {
    return members->varying_count;
}

const char *crk_members_input_name(const crk_members *members, size_t input) {
    return input < members->varying_count ? members->varying[input].name : NULL;
}

static double value_at(const crk_varying *varying, size_t place) {
    switch (varying->origin) {
    case CRK_FROM_ARRAY:
        return ((const double *)varying->array.values)[(ptrdiff_t)place * varying->array.stride];
    case CRK_FROM_SAMPLE:
        return crk_sampler_draw(&varying->sample, place);
    case CRK_FROM_SWEEP:
        return crk_spacing_point(varying->sweep.spacing, varying->sweep.low, varying->sweep.high,
                                 place, varying->count - 1);
    default:
        return NAN;
    }
}

crk_status crk_varying_read(const crk_varying *varying, size_t first, size_t count, double *out) {
    if (varying->origin == CRK_FROM_FILE) {
        return crk_table_column(varying->file.table, varying->file.column, first, count, out);
    }
    for (size_t i = 0; i < count; i++) {
        out[i] = value_at(varying, first + i);
    }
    return CRK_OK;
}

double crk_members_input(const crk_members *members, size_t input, size_t member) {
    if (input >= members->varying_count || member >= crk_members_count(members)) {
        return NAN;
    }
    const crk_varying *varying = &members->varying[input];
    double value = 0;
    const size_t place = member / varying->period % varying->count;
    return crk_varying_read(varying, place, 1, &value) == CRK_OK ? value : NAN;
}

/* For members within one cycle of the input's values. Each is read once, and then spread from the
 * back over the members that share it. */
static crk_status fill_in_cycle(const crk_varying *varying, size_t first, size_t count,
                                double *out) {
    const size_t period = varying->period;
    const size_t skipped = first % period;
    const size_t distinct = (skipped + count - 1) / period + 1;
    CRK_TRY(crk_varying_read(varying, first / period % varying->count, distinct, out));
    for (size_t i = distinct, end = count; period > 1 && i-- > 0;) {
        const double value = out[i];
        for (const size_t start = i > 0 ? i * period - skipped : 0; end > start;) {
            out[--end] = value;
        }
    }
    return CRK_OK;
}

static crk_status fill(const crk_varying *varying, size_t first, size_t count, double *out) {
    const size_t cycle = varying->period * varying->count;
    size_t done = 0;
    while (done < crk_least(count, cycle)) {
        const size_t piece =
            crk_least(crk_least(count, cycle) - done, cycle - (first + done) % cycle);
        CRK_TRY(fill_in_cycle(varying, first + done, piece, out + done));
        done += piece;
    }
    for (; done < count; done++) {
        out[done] = out[done - cycle];
    }
    return CRK_OK;
}

/* A file's columns go together, a tile of rows at a time, so that it is read once. */
crk_status crk_members_fill(const crk_members *members, size_t first, size_t count,
                            crk_place_callback *place, void *context) {
    for (size_t start = 0, end = 0; start < members->varying_count; start = end) {
        const crk_varying *leader = &members->varying[start];
        const crk_table *table = leader->origin == CRK_FROM_FILE ? leader->file.table : NULL;
        const size_t tile =
            table != NULL ? crk_least(crk_table_tile(table), table->rows) * leader->period : count;
        end = start + (table != NULL ? table->columns : 1);
        for (size_t done = 0; done < count; done += tile) {
            for (size_t i = start; i < end; i++) {
                double *out = place(context, i);
                if (out != NULL) {
                    CRK_TRY(fill(&members->varying[i], first + done, crk_least(tile, count - done),
                                 out + done));
                }
            }
        }
    }
    return CRK_OK;
}

static crk_status check_range(const crk_members *members, size_t first, size_t count) {
    const size_t total = crk_members_count(members);
    if (first > total || count > total - first) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "%zu members from number %zu are asked for, but there are %zu in all",
                        count, first, total);
    }
    return CRK_OK;
}

typedef struct block {
    double *values;
    size_t count;
} block;

static double *place_in_block(void *context, size_t varying) {
    const block *out = context;
    return out->values + varying * out->count;
}

crk_status crk_members_values(const crk_members *members, size_t first, size_t count,
                              double *values) {
    CRK_TRY(check_range(members, first, count));
    block out = {.count = count};
    out.values = values;
    return crk_members_fill(members, first, count, place_in_block, &out);
}

bool crk_members_have_ids(const crk_members *members) {
    return members->ids != NULL;
}

crk_status crk_members_id(const crk_members *members, size_t member, char id[CRK_ID_BYTES]) {
    id[0] = '\0';
    CRK_TRY(check_range(members, member, 1));
    return members->ids != NULL
               ? crk_table_id(members->ids, member / crk_members_per_row(members), id)
               : CRK_OK;
}

bool crk_members_axis(const crk_members *members, size_t axis, size_t *input, size_t *count,
                      double *low, double *high, crk_spacing *spacing) {
    for (size_t i = 0; i < members->varying_count; i++) {
        const crk_varying *varying = &members->varying[i];
        if (varying->origin != CRK_FROM_SWEEP || axis-- > 0) {
            continue;
        }
        *(input != NULL ? input : &(size_t){0}) = i;
        *(count != NULL ? count : &(size_t){0}) = varying->count;
        *(low != NULL ? low : &(double){0}) = varying->sweep.low;
        *(high != NULL ? high : &(double){0}) = varying->sweep.high;
        *(spacing != NULL ? spacing : &(crk_spacing){CRK_LINEAR}) = varying->sweep.spacing;
        return true;
    }
    return false;
}

crk_status crk_members_check_on_host(const crk_members *members) {
    for (size_t i = 0; i < members->varying_count; i++) {
        if (members->varying[i].origin == CRK_FROM_DEVICE) {
            return CRK_FAIL(CRK_ERROR_INPUT,
                            "the values of '%s' are on a GPU, and the host needs to read them; "
                            "give them as an ordinary array",
                            members->varying[i].name);
        }
    }
    return CRK_OK;
}
