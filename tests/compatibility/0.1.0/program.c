/* A user's program for release 0.1.0. It is never changed.
 * Usage: program [store], in the folder of the stored files. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <contrakt.h>

enum { MEMBERS = 3, TIMES = 2, GUARD_BYTES = 256, GUARD = 0x5a };

static const double rates[MEMBERS] = {0.5, 1, 2};
static const double times[TIMES] = {1, 2};
static int failures;

static void expect(bool holds, int line) {
    if (!holds) {
        (void)fprintf(stderr, "line %d failed; the last error was: %s\n", line,
                      crk_error_message());
        failures++;
    }
}

#define EXPECT(condition) expect(condition, __LINE__)
#define CALL(call) EXPECT((call) == CRK_OK)

/* A struct with other data behind it, which the library must neither use nor change. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a declarator takes none */
#define GUARDED(type, name, initial)                                                               \
    struct {                                                                                       \
        type value;                                                                                \
        unsigned char guard[GUARD_BYTES];                                                          \
    } name = {initial, {0}};                                                                       \
    memset((name).guard, GUARD, GUARD_BYTES)
/* NOLINTEND(bugprone-macro-parentheses) */

static bool is_intact(const unsigned char *guard) {
    return guard[0] == GUARD && memcmp(guard, guard + 1, GUARD_BYTES - 1) == 0;
}

static bool is_near(double value, double exact) {
    return fabs(value - exact) <= 1e-5 * fabs(exact);
}

static crk_run_options two_times(void) {
    crk_run_options run = CRK_RUN_OPTIONS_INIT;
    run.save = CRK_SAVE_TIMES;
    run.times = times;
    run.time_count = TIMES;
    run.atol = 1e-10;
    return run;
}

static void solve_into_arrays(crk_solver *solver, const crk_members *members) {
    double values[MEMBERS][TIMES] = {{0}};
    int32_t outcomes[MEMBERS] = {-1, -1, -1};
    GUARDED(crk_run_options, run, two_times());
    GUARDED(crk_results, results, CRK_RESULTS_INIT);
    GUARDED(crk_report, report, CRK_REPORT_INIT);
    results.value.values = &values[0][0];
    results.value.outcomes = outcomes;
    CALL(crk_solver_run(solver, members, &run.value, &results.value, &report.value));
    for (int i = 0; i < MEMBERS; i++) {
        EXPECT(outcomes[i] == CRK_OUTCOME_OK && is_near(values[i][1], exp(-2 * rates[i])));
    }
    EXPECT(report.value.members == MEMBERS && report.value.failed == 0 &&
           report.value.atol == 1e-10);
    EXPECT(is_intact(run.guard) && is_intact(results.guard) && is_intact(report.guard));
}

static crk_status write_chunk(void *writer, const crk_chunk *chunk) {
    EXPECT(chunk->results->steps[0] > 0 && chunk->results->reached[0] == 2);
    return crk_writer_write(writer, chunk);
}

static void write_and_summarize(const crk_model *model, crk_solver *solver,
                                const crk_members *members, crk_summary *summary) {
    GUARDED(crk_run_options, run, two_times());
    crk_writer *writer = NULL;
    CALL(crk_writer_open("program.csv", model, members, TIMES, CRK_DOUBLE, &writer));
    CALL(crk_solver_summarize(solver, members, &run.value, summary, write_chunk, writer, NULL));
    CALL(crk_writer_commit(writer));
    crk_writer_free(writer);
    EXPECT(remove("program.csv") == 0);
}

static void store_summary(const crk_summary *summary) {
    void *bytes = NULL;
    size_t length = 0;
    CALL(crk_summary_save(summary, &bytes, &length));
    FILE *file = fopen("summary.bin", "wb");
    EXPECT(file != NULL && fwrite(bytes, 1, length, file) == length && fclose(file) == 0);
    free(bytes);
}

static void merge_stored_summary(crk_summary *summary) {
    char bytes[4096];
    FILE *file = fopen("summary.bin", "rb");
    const size_t length = file != NULL ? fread(bytes, 1, sizeof bytes, file) : 0;
    EXPECT(file != NULL && fclose(file) == 0);
    CALL(crk_summary_merge_saved(summary, bytes, length));
    GUARDED(crk_statistics, found, CRK_STATISTICS_INIT);
    CALL(crk_summary_statistics(summary, 0, 0, &found.value));
    EXPECT(found.value.count == 2 * (size_t)MEMBERS && is_intact(found.guard));
    EXPECT(is_near(found.value.mean, (exp(-0.5) + exp(-1) + exp(-2)) / 3));
}

static void certify_and_observe(const crk_model *model, const crk_members *members) {
    GUARDED(crk_run_options, run, two_times());
    GUARDED(crk_findings, findings, CRK_FINDINGS_INIT);
    GUARDED(crk_observation_report, seen, CRK_OBSERVATION_REPORT_INIT);
    crk_certificate *certificate = NULL;
    CALL(crk_certify(model, members, &run.value, NULL, &certificate));
    CALL(crk_certificate_findings(certificate, &findings.value));
    EXPECT(findings.value.verdict == CRK_PROVED && is_near(findings.value.rate, 0.5));
    CALL(crk_certificate_observe(certificate, members, NULL, &run.value, NULL, NULL, &seen.value));
    EXPECT(seen.value.contracting == MEMBERS && is_intact(findings.guard) && is_intact(seen.guard));
    crk_certificate_free(certificate);
}

int main(int count, char **arguments) {
    crk_model *model = NULL;
    crk_members *members = NULL;
    crk_solver *solver = NULL;
    crk_summary *summary = NULL;
    GUARDED(crk_solver_options, options, CRK_SOLVER_OPTIONS_INIT);
    options.value.device = "cpu";
    CALL(crk_model_parse("par k=1\ninit y=1\ny' = -k*y", NULL, &model));
    CALL(crk_members_create(model, &members));
    CALL(crk_members_array(members, "k", rates, MEMBERS, 1));
    CALL(crk_solver_create(model, &options.value, &solver));
    CALL(crk_summary_create(TIMES, 1, NULL, &summary));
    if (failures == 0) {
        solve_into_arrays(solver, members);
        write_and_summarize(model, solver, members, summary);
        if (count > 1 && strcmp(arguments[1], "store") == 0) {
            store_summary(summary);
        }
        merge_stored_summary(summary);
        certify_and_observe(model, members);
    }
    crk_summary_free(summary);
    crk_solver_free(solver);
    crk_members_free(members);
    crk_model_free(model);
    return failures > 0;
}
