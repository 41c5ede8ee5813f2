#include "report.h"

#include <stdio.h>
#include <stdlib.h>

#include "../flags/values.h"
#include "../terminal/message.h"

enum { MOST_INPUTS_SHOWN = 4 };

static const char *const remedies[] = {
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

static crk_group group_of(const crk_ensemble *ensemble, crk_outcome outcome, crk_warning warning) {
    crk_group group = CRK_GROUP_INIT;
    (void)crk_ensemble_group(ensemble, outcome, warning, &group);
    return group;
}

static void warn_if_changed(const char *name, double asked, double used, crk_precision precision) {
    if (!isnan(asked) && asked != used) {
        say("warning: %s %g is beyond %s precision; %g was used", name, asked,
            precision_name(precision), used);
    }
}

static void warn_of_raised_atol(const job *run, crk_precision precision) {
    const size_t states = crk_model_count(run->model, CRK_STATE);
    double *used = run->atols != NULL ? calloc(states, sizeof *used) : NULL;
    const bool known =
        used != NULL && crk_run_atols(run->model, &run->given.run, precision, used) == CRK_OK;
    for (size_t i = 0; known && i < states; i++) {
        if (run->atols[i] < used[i]) {
            say("warning: --atol %s=%g is beyond %s precision; %g was used, as for any other below "
                "that",
                crk_model_name(run->model, CRK_STATE, i), run->atols[i], precision_name(precision),
                used[i]);
            break;
        }
    }
    free(used);
}

static void print_closing_line(const job *run, const crk_ensemble *ensemble,
                               const crk_report *totals) {
    const int ranks = crk_ranks_count(run->given.ensemble.ranks);
    const size_t stopped = group_of(ensemble, CRK_OUTCOME_STOPPED, 0).count;
    (void)fprintf(stderr, "%zu member%s on ", totals->members, plural(totals->members));
    if (ranks > 1) {
        (void)fprintf(stderr, "%d ranks, the first on ", ranks);
    }
    (void)fprintf(stderr, "%s (%s) in %.3g s", totals->device, totals->description,
                  totals->solve_seconds);
    if (totals->solve_seconds > 0) {
        const double rate = (double)totals->members / totals->solve_seconds;
        (void)fprintf(stderr, rate >= 100 ? ": %.0f members/s" : ": %.3g members/s", rate);
    }
    if (stopped > 0) {
        (void)fprintf(stderr, "; %zu stopped by an event", stopped);
    }
    if (run->options.until_steady) {
        (void)fprintf(stderr, "; %zu came to rest",
                      group_of(ensemble, CRK_OUTCOME_STEADY, 0).count);
    }
    if (totals->compile_seconds > 0) {
        (void)fprintf(stderr, "; compiling %.2f s", totals->compile_seconds);
    }
    if (crk_ensemble_write_seconds(ensemble) >= 0.01) {
        (void)fprintf(stderr, "; writing %.2f s", crk_ensemble_write_seconds(ensemble));
    }
    (void)fputc('\n', stderr);
}

static void print_id(const crk_members *members, size_t member) {
    char id[CRK_ID_BYTES];
    if (crk_members_id(members, member, id) == CRK_OK && id[0] != '\0') {
        for (char *at = id; *at != '\0'; at++) {
            *at = (char)((unsigned char)*at < ' ' || *at == '\x7f' ? ' ' : *at);
        }
        (void)fprintf(stderr, " (id %s)", id);
    }
}

/* `reached` is NaN if it is of no interest. */
static void print_member(const crk_members *members, size_t member, double reached) {
    const size_t inputs = crk_members_input_count(members);
    (void)fprintf(stderr, "    member %zu", member);
    print_id(members, member);
    if (!isnan(reached)) {
        (void)fprintf(stderr, " at t = %.9g", reached);
    }
    for (size_t i = 0; i < inputs && i < MOST_INPUTS_SHOWN; i++) {
        (void)fprintf(stderr, "%s%s = %g", i == 0 ? " with " : ", ",
                      crk_members_input_name(members, i), crk_members_input(members, i, member));
    }
    (void)fputs(inputs > MOST_INPUTS_SHOWN ? ", ...\n" : "\n", stderr);
}

static void print_examples(const job *run, const crk_group *group, bool failed) {
    for (size_t i = 0; i < group->count && i < CRK_EXAMPLES; i++) {
        print_member(run->members, group->members[i], failed ? group->reached[i] : NAN);
        if (i == 0 && group->cause != NULL) {
            say("      %s", group->cause);
        }
    }
}

static void print_warnings(const job *run, const crk_ensemble *ensemble, const crk_report *totals) {
    const char *report = run->given.ensemble.report;
    const bool shows_all = totals->warned <= CRK_EXAMPLES;
    say("warning: %zu of %zu member%s may not be what the model meant%s%s%s", totals->warned,
        totals->members, plural(totals->members), shows_all ? "" : "; ",
        shows_all ? "" : (report != NULL ? report : "--report FILE"),
        shows_all ? "" : " lists them");
    for (crk_warning warning = 1; crk_warning_name(warning) != NULL; warning <<= 1) {
        const crk_group touched = group_of(ensemble, CRK_OUTCOME_OK, warning);
        if (touched.count > 0) {
            say("  %zu %s: %s", touched.count, crk_warning_name(warning),
                crk_warning_meaning(warning));
            print_examples(run, &touched, false);
        }
    }
}

/* Explicit and split methods have no weight to choose. */
static const char *remedy_for_stiffness(const crk_report *used) {
    if (used->iteration == CRK_ITERATION_AUTO) {
        return "; a stiff model needs --method radau5 or auto";
    }
    return used->iteration != CRK_ITERATION_JACOBIAN ? "; a stiff model needs --iteration jacobian"
                                                     : "";
}

static void print_failures(const job *run, const crk_ensemble *ensemble, const crk_report *totals) {
    const settings *given = &run->given;
    const bool has_results =
        given->out != NULL || (given->ensemble.summary == NULL && given->ensemble.plot == NULL);
    say("%zu of %zu member%s failed; %s", totals->failed, totals->members, plural(totals->members),
        has_results ? "the times that they did not reach hold NaN" : "they are left out");
    for (crk_outcome outcome = CRK_OUTCOME_INVALID_INPUT; crk_outcome_name(outcome) != NULL;
         outcome++) {
        const crk_group failed = group_of(ensemble, outcome, 0);
        if (failed.count == 0 || !crk_outcome_failed(outcome)) {
            continue;
        }
        const bool diverged = outcome == CRK_OUTCOME_NO_CONVERGENCE;
        say("  %zu %s: %s%s%s", failed.count, crk_outcome_name(outcome), remedies[outcome],
            diverged && given->run.step != 0 ? ", or take a smaller --step or none" : "",
            diverged || outcome == CRK_OUTCOME_MAX_STEPS ? remedy_for_stiffness(totals) : "");
        print_examples(run, &failed, true);
    }
}

void print_report(const job *run, const crk_ensemble *ensemble, const crk_report *totals) {
    warn_if_changed("--rtol", run->given.run.rtol, totals->rtol, totals->precision);
    warn_if_changed("--atol", run->given.run.atol, totals->atol, totals->precision);
    warn_of_raised_atol(run, totals->precision);
    if (!run->given.quiet) {
        print_closing_line(run, ensemble, totals);
    }
    if (totals->warned > 0) {
        print_warnings(run, ensemble, totals);
    }
    if (totals->failed > 0) {
        print_failures(run, ensemble, totals);
    }
}
