#include "account.h"

#include <stdio.h>

#include "message.h"
#include "values.h"

enum { MOST_INPUTS_SHOWN = 4 };

static const char *const remedies[OUTCOMES] = {
    [CRK_OUTCOME_INVALID_INPUT] = "an input is NaN, infinite or too large for the precision; "
                                  "correct it",
    [CRK_OUTCOME_MAX_STEPS] = "the steps ran out; raise --max-steps or loosen --rtol",
    [CRK_OUTCOME_STEP_TOO_SMALL] = "no step meets the tolerance, as where a solution blows up; "
                                   "check the model there, end earlier or loosen --rtol and --atol",
    [CRK_OUTCOME_NO_CONVERGENCE] = "the stage iteration does not converge; look for a jump or an "
                                   "infinite slope in the model there",
    [CRK_OUTCOME_NOT_FINITE] = "the equations give NaN or infinity; look for a division by zero, "
                               "an overflow or a root or logarithm of a negative number",
    [CRK_OUTCOME_CHATTERING] = "events follow each other ever faster; give the event a dead band, "
                               "or stop the member with arret=1",
};

void account_add(account *run, const crk_chunk *chunk) {
    for (size_t i = 0; i < chunk->count; i++) {
        const int32_t outcome = chunk->results->outcomes[i];
        if (outcome > CRK_OUTCOME_OK && outcome < OUTCOMES) {
            failures *failed = &run->failed[outcome];
            if (failed->count < EXAMPLES) {
                failed->members[failed->count] = chunk->first + i;
                failed->reached[failed->count] = chunk->results->reached[i];
            }
            failed->count++;
        }
    }
}

static void warn_if_changed(const char *name, double asked, double used, crk_precision precision) {
    if (!isnan(asked) && asked != used) {
        say("warning: %s %g is beyond %s precision; %g was used", name, asked,
            precision_name(precision), used);
    }
}

static void print_closing_line(const account *run) {
    const crk_report *totals = &run->totals;
    (void)fprintf(stderr, "%zu member%s on %s (%s) in %.3g s", totals->members,
                  plural(totals->members), totals->device, totals->description,
                  totals->solve_seconds);
    if (totals->solve_seconds > 0) {
        const double rate = (double)totals->members / totals->solve_seconds;
        (void)fprintf(stderr, rate >= 100 ? ": %.0f members/s" : ": %.3g members/s", rate);
    }
    if (totals->compile_seconds > 0) {
        (void)fprintf(stderr, "; compiling %.2f s", totals->compile_seconds);
    }
    if (run->write_seconds >= 0.01) {
        (void)fprintf(stderr, "; writing %.2f s", run->write_seconds);
    }
    (void)fputc('\n', stderr);
}

static void print_failed_member(const crk_members *members, size_t member, double reached) {
    const size_t inputs = crk_members_input_count(members);
    (void)fprintf(stderr, "    member %zu at t = %.9g", member, reached);
    for (size_t i = 0; i < inputs && i < MOST_INPUTS_SHOWN; i++) {
        (void)fprintf(stderr, "%s%s = %g", i == 0 ? " with " : ", ",
                      crk_members_input_name(members, i), crk_members_input(members, i, member));
    }
    (void)fputs(inputs > MOST_INPUTS_SHOWN ? ", ...\n" : "\n", stderr);
}

static void print_failures(const account *run, const crk_members *members, bool fixed_steps) {
    say("%zu of %zu member%s failed; the times that they did not reach hold NaN",
        run->totals.failed, run->totals.members, plural(run->totals.members));
    for (int outcome = 0; outcome < OUTCOMES; outcome++) {
        const failures *failed = &run->failed[outcome];
        if (failed->count > 0) {
            const bool weight_may_help =
                run->totals.iteration != CRK_ITERATION_JACOBIAN &&
                (outcome == CRK_OUTCOME_MAX_STEPS || outcome == CRK_OUTCOME_NO_CONVERGENCE);
            const bool is_explicit = run->totals.iteration == CRK_ITERATION_AUTO;
            const char *for_stiffness = is_explicit
                                            ? "; a stiff model needs --method radau5 or auto"
                                            : "; a stiff model needs --iteration jacobian";
            const bool step_may_help = fixed_steps && outcome == CRK_OUTCOME_NO_CONVERGENCE;
            say("  %zu %s: %s%s%s", failed->count, crk_outcome_name((crk_outcome)outcome),
                remedies[outcome], step_may_help ? ", or take a smaller --step or none" : "",
                weight_may_help ? for_stiffness : "");
        }
        for (size_t i = 0; i < failed->count && i < EXAMPLES; i++) {
            print_failed_member(members, failed->members[i], failed->reached[i]);
        }
    }
}

void account_print(const account *run, const settings *given, const crk_members *members) {
    warn_if_changed("--rtol", given->run.rtol, run->totals.rtol, run->totals.precision);
    warn_if_changed("--atol", given->run.atol, run->totals.atol, run->totals.precision);
    if (!given->quiet) {
        print_closing_line(run);
    }
    if (run->totals.failed > 0) {
        print_failures(run, members, given->run.step != 0);
    }
}
