/* The file of --report. docs/files.md describes its keys. */
#include <stdlib.h>
#include <string.h>

#include "account.h"
#include "document.h"
#include "message.h"
#include "values.h"

enum { REPORT_FORMAT = 1 };

static json_t *count(size_t value) {
    return json_integer((json_int_t)value);
}

static json_t *failures_by_reason(const tally *sums) {
    json_t *reasons = json_object();
    for (crk_outcome outcome = 0; (int)outcome < OUTCOMES; outcome++) {
        if (crk_outcome_failed(outcome)) {
            reasons =
                with_entry(reasons, crk_outcome_name(outcome), count(sums->ended[outcome].count));
        }
    }
    return reasons;
}

static json_t *warnings_by_kind(const tally *sums) {
    json_t *kinds = json_object();
    for (int bit = 0; crk_warning_name(warning_of_bit(bit)) != NULL; bit++) {
        kinds = with_entry(kinds, crk_warning_name(warning_of_bit(bit)),
                           count(sums->warnings[bit].count));
    }
    return kinds;
}

static json_t *with_cause(json_t *causes, const char *name, const char *cause) {
    return cause != NULL ? with_entry(causes, name, text_or_null(cause)) : causes;
}

static json_t *causes_by_kind(const account *books) {
    json_t *causes = json_object();
    for (int bit = 0; bit < WARNINGS; bit++) {
        causes =
            with_cause(causes, crk_warning_name(warning_of_bit(bit)), books->warning_causes[bit]);
    }
    return with_cause(causes, crk_outcome_name(CRK_OUTCOME_NOT_FINITE), books->not_finite_cause);
}

static json_t *atols_by_state(const job *run) {
    json_t *named = json_object();
    for (size_t i = 0; run->atols != NULL && i < crk_model_count(run->model, CRK_STATE); i++) {
        if (!isnan(run->atols[i])) {
            named = with_entry(named, crk_model_name(run->model, CRK_STATE, i),
                               json_real(run->used_atols[i]));
        }
    }
    return named;
}

static json_t *contraction_used(const crk_contraction *contraction) {
    static const char *const sources[] = {
        [CRK_RATE_GIVEN] = "given", [CRK_RATE_PROVED] = "proved", [CRK_RATE_OBSERVED] = "observed"};
    if (isnan(contraction->rate)) {
        return json_null();
    }
    return json_pack("{s:f, s:s, s:s, s:b}", "rate", contraction->rate, "source",
                     sources[contraction->source], "norm", norm_name(contraction->norm), "weighted",
                     contraction->weights != NULL);
}

static json_t *work_by_rank(const account *books) {
    if (books->rank_count == 1) {
        return json_null();
    }
    json_t *list = json_array();
    for (const rank_record *rank = books->ranks; rank < books->ranks + books->rank_count; rank++) {
        list = with_item(list, json_pack("{s:s, s:s, s:o, s:o, s:o, s:f}", "host", rank->host,
                                         "device", rank->device, "members", count(rank->members),
                                         "pieces", count(rank->pieces), "bytes", count(rank->bytes),
                                         "solve_seconds", rank->seconds));
    }
    return list;
}

/* Jansson's 17 digits would turn 1e-06 into 9.9999999999999995e-07. */
static size_t digits_needed(const job *run) {
    const double exact[] = {run->t0, run->t1, run->used.rtol, run->used.atol,
                            isnan(run->contraction.rate) ? 0 : run->contraction.rate};
    int most = 0;
    for (size_t i = 0; i < sizeof exact / sizeof *exact; i++) {
        const int digits = exact_digits(exact[i]);
        most = digits > most ? digits : most;
    }
    for (size_t i = 0; i < run->given->atol_count; i++) {
        const int digits = exact_digits(run->given->atols[i].value);
        most = digits > most ? digits : most;
    }
    return (size_t)most;
}

/* Adds the last key to the text of the others. There may be millions of ranges, for each of which
 * Jansson would take four lines and ten times the memory. */
static char *with_warned_members(const char *others, const account *books) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = others != NULL ? open_memstream(&text, &length) : NULL;
    if (out == NULL) {
        return NULL;
    }
    (void)fwrite(others, 1, strlen(others) - strlen("\n}"), out);
    (void)fputs(",\n  \"warned_members\": {", out);
    const char *gap = "";
    for (int bit = 0; bit < WARNINGS; bit++) {
        if (books->sums.warnings[bit].count > 0) {
            (void)fprintf(out, "%s\n    \"%s\": ", gap, crk_warning_name(warning_of_bit(bit)));
            warned_print(&books->warned, warning_of_bit(bit), out);
            gap = ",";
        }
    }
    (void)fputs(books->sums.warned > 0 ? "\n  }\n}" : "}\n}", out);
    return close_text(out, &text);
}

char *account_json(const account *books) {
    const job *run = books->run;
    const crk_report *used = &run->used;
    const tally *sums = &books->sums;
    const keyed entries[] = {
        {"format_version", json_integer(REPORT_FORMAT)},
        {"result_format", json_integer(CRK_RESULT_FORMAT)},
        {"version", json_string(crk_version())},
        {"computed_by", json_incref(books->computed_by)},
        {"device", json_string(used->device)},
        {"description", json_string(used->description)},
        {"method", text_or_null(used->method)},
        {"iteration", used->iteration == CRK_ITERATION_AUTO
                          ? json_null()
                          : json_string(crk_iteration_name(used->iteration))},
        {"driver", json_string(crk_driver_name(used->driver))},
        {"precision", json_string(precision_name(used->precision))},
        {"rtol", json_real(used->rtol)},
        {"atol", json_real(used->atol)},
        {"atol_follows_size", json_boolean(isnan(run->given->run.atol))},
        {"atols", atols_by_state(run)},
        {"t0", json_real(run->t0)},
        {"t1", json_real(run->t1)},
        {"saved_times", count(run->time_count)},
        {"members", count(sums->members)},
        {"failed", count(tally_failed(sums))},
        {"failures", failures_by_reason(sums)},
        {"stopped", count(sums->ended[CRK_OUTCOME_STOPPED].count)},
        {"steady", count(sums->ended[CRK_OUTCOME_STEADY].count)},
        {"warned", count(sums->warned)},
        {"warnings", warnings_by_kind(sums)},
        {"causes", causes_by_kind(books)},
        {"warned_members_from", count(books->warned.from)},
        {"contraction", contraction_used(&run->contraction)},
        {"steps", json_integer(sums->steps)},
        {"rejections", json_integer(sums->rejections)},
        {"evaluations", json_integer(sums->evaluations)},
        {"iterations", json_integer(sums->iterations)},
        {"compile_seconds", json_real(used->compile_seconds)},
        {"solve_seconds", json_real(books->solve_seconds)},
        {"write_seconds", json_real(books->write_seconds)},
        {"ranks", work_by_rank(books)},
    };
    json_t *report = with_entries(json_object(), entries, sizeof entries / sizeof *entries);
    char *others = json_dumps(report, JSON_INDENT(2) | JSON_REAL_PRECISION(digits_needed(run)));
    json_decref(report);
    char *text = with_warned_members(others, books);
    free(others);
    return text;
}
