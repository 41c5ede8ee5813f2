#include "ensemble/report.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "contrakt/explain.h"
#include "contrakt/writer.h"
#include "ensemble/json.h"

enum { REPORT_FORMAT = 1, CAUSE_BYTES = 2048 };

static char *cause_of(const crk_setup *setup, const crk_examples *touched, crk_warning warning) {
    char text[CAUSE_BYTES] = "";
    const bool is_known =
        touched->count > 0 &&
        crk_solver_explain(setup->solver, setup->members, &setup->run, touched->members[0], warning,
                           text, sizeof text) == CRK_OK;
    return is_known && text[0] != '\0' ? strdup(text) : NULL;
}

void crk_run_record_explain(crk_run_record *record, const crk_setup *setup) {
    const crk_counts *sums = &record->sums;
    for (int bit = 0; bit < CRK_WARNING_ROOM; bit++) {
        record->warning_causes[bit] =
            cause_of(setup, &sums->warnings[bit], crk_warning_of_bit(bit));
    }
    record->not_finite_cause = cause_of(setup, &sums->ended[CRK_OUTCOME_NOT_FINITE], 0);
}

void crk_run_record_free(crk_run_record *record) {
    for (int bit = 0; bit < CRK_WARNING_ROOM; bit++) {
        free(record->warning_causes[bit]);
    }
    free(record->not_finite_cause);
    free(record->warned.ranges.items);
    free(record->ranks);
    json_decref(record->computed_by);
}

/* A path need not be UTF-8, and then has '?' for each byte past ASCII. */
static json_t *any_text(const char *bytes) {
    json_t *string = json_string(bytes);
    char *copy = string == NULL ? strdup(bytes) : NULL;
    for (char *at = copy; at != NULL && *at != '\0'; at++) {
        *at = (char)((unsigned char)*at < 0x80 ? *at : '?');
    }
    string = copy != NULL ? json_string(copy) : string;
    free(copy);
    return string;
}

static json_t *count(size_t value) {
    return json_integer((json_int_t)value);
}

static json_t *failures_by_reason(const crk_counts *sums) {
    json_t *reasons = json_object();
    for (crk_outcome outcome = 0; (int)outcome < CRK_OUTCOMES; outcome++) {
        if (crk_outcome_failed(outcome)) {
            reasons = crk_json_with_entry(reasons, crk_outcome_name(outcome),
                                          count(sums->ended[outcome].count));
        }
    }
    return reasons;
}

static json_t *warnings_by_kind(const crk_counts *sums) {
    json_t *kinds = json_object();
    for (int bit = 0; crk_warning_name(crk_warning_of_bit(bit)) != NULL; bit++) {
        kinds = crk_json_with_entry(kinds, crk_warning_name(crk_warning_of_bit(bit)),
                                    count(sums->warnings[bit].count));
    }
    return kinds;
}

static json_t *with_cause(json_t *causes, const char *name, const char *cause) {
    return cause != NULL ? crk_json_with_entry(causes, name, any_text(cause)) : causes;
}

static json_t *causes_by_kind(const crk_run_record *record) {
    json_t *causes = json_object();
    for (int bit = 0; bit < CRK_WARNING_ROOM; bit++) {
        causes = with_cause(causes, crk_warning_name(crk_warning_of_bit(bit)),
                            record->warning_causes[bit]);
    }
    return with_cause(causes, crk_outcome_name(CRK_OUTCOME_NOT_FINITE), record->not_finite_cause);
}

static json_t *atols_by_state(const crk_setup *setup) {
    const double *given = setup->run.atols;
    const size_t states = crk_model_count(setup->model, CRK_STATE);
    double *used = calloc(states, sizeof *used);
    const bool known = used != NULL && crk_run_atols(setup->model, &setup->run,
                                                     setup->used.precision, used) == CRK_OK;
    json_t *named = known ? json_object() : NULL;
    for (size_t i = 0; known && given != NULL && i < states; i++) {
        if (!isnan(given[i])) {
            named = crk_json_with_entry(named, crk_model_name(setup->model, CRK_STATE, i),
                                        json_real(used[i]));
        }
    }
    free(used);
    return named;
}

static json_t *contraction_used(const crk_contraction *contraction) {
    static const char *const sources[] = {
        [CRK_RATE_GIVEN] = "given", [CRK_RATE_PROVED] = "proved", [CRK_RATE_OBSERVED] = "observed"};
    static const char *const norms[] = {
        [CRK_NORM_2] = "2", [CRK_NORM_1] = "1", [CRK_NORM_INFINITY] = "inf"};
    if (!isfinite(contraction->rate)) {
        return json_null();
    }
    return json_pack("{s:f, s:s, s:s, s:b}", "rate", contraction->rate, "source",
                     sources[contraction->source], "norm", norms[contraction->norm], "weighted",
                     contraction->weights != NULL);
}

static json_t *work_by_rank(const crk_run_record *record) {
    if (record->rank_count == 1) {
        return json_null();
    }
    json_t *list = json_array();
    for (const crk_rank_record *rank = record->ranks; rank < record->ranks + record->rank_count;
         rank++) {
        list = crk_json_with_item(list,
                                  json_pack("{s:s, s:s, s:o, s:o, s:o, s:f}", "host", rank->host,
                                            "device", rank->device, "members", count(rank->members),
                                            "pieces", count(rank->pieces), "bytes",
                                            count(rank->bytes), "solve_seconds", rank->seconds));
    }
    return list;
}

/* The least precision from `digits` on with which %g writes `value` so that it reads back. */
static int widen(int digits, double value) {
    for (; digits < DBL_DECIMAL_DIG && !isnan(value); digits++) {
        char text[32];
        (void)snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value) {
            break;
        }
    }
    return digits;
}

/* Jansson's 17 digits would turn 1e-06 into 9.9999999999999995e-07. */
static size_t digits_needed(const crk_setup *setup) {
    const double exact[] = {setup->plan.job.t0, setup->plan.job.t1, setup->used.rtol,
                            setup->used.atol, setup->contraction.rate};
    int digits = DBL_DIG;
    for (size_t i = 0; i < sizeof exact / sizeof *exact; i++) {
        digits = widen(digits, exact[i]);
    }
    for (size_t i = 0; setup->run.atols != NULL && i < crk_model_count(setup->model, CRK_STATE);
         i++) {
        digits = widen(digits, setup->run.atols[i]);
    }
    return (size_t)digits;
}

/* Adds the last key to the text of the others. There may be millions of ranges, for each of which
 * Jansson would take four lines and ten times the memory. */
static crk_status join_warned_members(const char *others, const crk_run_record *record,
                                      crk_text *out) {
    crk_text_append(out, others, strlen(others) - strlen("\n}"));
    crk_text_add(out, ",\n  \"warned_members\": {");
    const char *gap = "";
    for (int bit = 0; bit < CRK_WARNING_ROOM; bit++) {
        if (record->sums.warnings[bit].count > 0) {
            crk_text_format(out, "%s\n    \"%s\": ", gap,
                            crk_warning_name(crk_warning_of_bit(bit)));
            crk_warned_print(&record->warned, crk_warning_of_bit(bit), out);
            gap = ",";
        }
    }
    crk_text_add(out, record->sums.warned > 0 ? "\n  }\n}" : "}\n}");
    return crk_text_status(out);
}

static json_t *pack(const crk_run_record *record, const crk_setup *setup) {
    const crk_report *used = &setup->used;
    const crk_counts *sums = &record->sums;
    const struct {
        const char *key;
        json_t *value;
    } entries[] = {
        {"format_version", json_integer(REPORT_FORMAT)},
        {"result_format", json_integer(CRK_RESULT_FORMAT)},
        {"version", json_string(crk_version())},
        {"computed_by", json_incref(record->computed_by)},
        {"device", json_string(used->device)},
        {"description", json_string(used->description)},
        {"method", any_text(used->method)},
        {"iteration", used->iteration == CRK_ITERATION_AUTO
                          ? json_null()
                          : json_string(crk_iteration_name(used->iteration))},
        {"driver", json_string(crk_driver_name(used->driver))},
        {"precision", json_string(used->precision == CRK_SINGLE ? "single" : "double")},
        {"rtol", json_real(used->rtol)},
        {"atol", json_real(used->atol)},
        {"atol_follows_size", json_boolean(isnan(setup->run.atol))},
        {"atols", atols_by_state(setup)},
        {"t0", json_real(setup->plan.job.t0)},
        {"t1", json_real(setup->plan.job.t1)},
        {"saved_times", count((size_t)setup->plan.job.time_count)},
        {"members", count(sums->members)},
        {"failed", count(crk_counts_failed(sums))},
        {"failures", failures_by_reason(sums)},
        {"stopped", count(sums->ended[CRK_OUTCOME_STOPPED].count)},
        {"steady", count(sums->ended[CRK_OUTCOME_STEADY].count)},
        {"warned", count(sums->warned)},
        {"warnings", warnings_by_kind(sums)},
        {"causes", causes_by_kind(record)},
        {"warned_members_from", count(record->warned.from)},
        {"contraction", contraction_used(&setup->contraction)},
        {"steps", json_integer(sums->steps)},
        {"rejections", json_integer(sums->rejections)},
        {"evaluations", json_integer(sums->evaluations)},
        {"iterations", json_integer(sums->iterations)},
        {"compile_seconds", json_real(used->compile_seconds)},
        {"solve_seconds", json_real(record->solve_seconds)},
        {"write_seconds", json_real(record->write_seconds)},
        {"ranks", work_by_rank(record)},
    };
    json_t *report = json_object();
    for (size_t i = 0; i < sizeof entries / sizeof *entries; i++) {
        report = crk_json_with_entry(report, entries[i].key, entries[i].value);
    }
    return report;
}

crk_status crk_run_record_json(const crk_run_record *record, const crk_setup *setup,
                               crk_text *text) {
    json_t *report = pack(record, setup);
    char *others = json_dumps(report, JSON_INDENT(2) | JSON_REAL_PRECISION(digits_needed(setup)));
    json_decref(report);
    if (others == NULL) {
        return CRK_FAIL_MEMORY();
    }
    const crk_status status = join_warned_members(others, record, text);
    free(others);
    return status;
}
