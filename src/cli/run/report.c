#include "account.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "interrupt.h"
#include "message.h"
#include "values.h"

enum { MOST_INPUTS_SHOWN = 4, CAUSE_BYTES = 2048 };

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

static char *cause_of(const job *run, const ending *touched, crk_warning warning) {
    char text[CAUSE_BYTES] = "";
    crk_run_options options = run->given->run;
    options.progress = until_interrupted;
    const bool is_known =
        touched->count > 0 &&
        crk_solver_explain(run->solver, run->members, &options, touched->members[0], warning, text,
                           sizeof text) == CRK_OK;
    return is_known && text[0] != '\0' ? strdup(text) : NULL;
}

void account_explain(account *books) {
    const tally *sums = &books->sums;
    for (int bit = 0; bit < WARNINGS; bit++) {
        books->warning_causes[bit] =
            cause_of(books->run, &sums->warnings[bit], warning_of_bit(bit));
    }
    books->not_finite_cause = cause_of(books->run, &sums->ended[CRK_OUTCOME_NOT_FINITE], 0);
}

void account_free(account *books) {
    for (int bit = 0; bit < WARNINGS; bit++) {
        free(books->warning_causes[bit]);
    }
    free(books->not_finite_cause);
    free(books->warned.ranges);
    free(books->ranks);
    json_decref(books->computed_by);
}

static void warn_if_changed(const char *name, double asked, double used, crk_precision precision) {
    if (!isnan(asked) && asked != used) {
        say("warning: %s %g is beyond %s precision; %g was used", name, asked,
            precision_name(precision), used);
    }
}

static void warn_of_raised_atol(const job *run) {
    for (size_t i = 0; run->atols != NULL && i < crk_model_count(run->model, CRK_STATE); i++) {
        if (run->atols[i] < run->used_atols[i]) {
            say("warning: --atol %s=%g is beyond %s precision; %g was used, as for any other below "
                "that",
                crk_model_name(run->model, CRK_STATE, i), run->atols[i],
                precision_name(run->used.precision), run->used_atols[i]);
            return;
        }
    }
}

static void print_closing_line(const account *books) {
    const crk_report *used = &books->run->used;
    const size_t members = books->sums.members;
    (void)fprintf(stderr, "%zu member%s on ", members, plural(members));
    if (books->rank_count > 1) {
        (void)fprintf(stderr, "%zu ranks, the first on ", books->rank_count);
    }
    (void)fprintf(stderr, "%s (%s) in %.3g s", used->device, used->description,
                  books->solve_seconds);
    if (books->solve_seconds > 0) {
        const double rate = (double)members / books->solve_seconds;
        (void)fprintf(stderr, rate >= 100 ? ": %.0f members/s" : ": %.3g members/s", rate);
    }
    if (books->sums.ended[CRK_OUTCOME_STOPPED].count > 0) {
        (void)fprintf(stderr, "; %zu stopped by an event",
                      books->sums.ended[CRK_OUTCOME_STOPPED].count);
    }
    if (books->run->options.until_steady) {
        (void)fprintf(stderr, "; %zu came to rest", books->sums.ended[CRK_OUTCOME_STEADY].count);
    }
    if (used->compile_seconds > 0) {
        (void)fprintf(stderr, "; compiling %.2f s", used->compile_seconds);
    }
    if (books->write_seconds >= 0.01) {
        (void)fprintf(stderr, "; writing %.2f s", books->write_seconds);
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

/* `cause` is that of the first, or NULL. */
static void print_examples(const job *run, const ending *group, bool failed, const char *cause) {
    for (size_t i = 0; i < group->count && i < EXAMPLES; i++) {
        print_member(run->members, group->members[i], failed ? group->reached[i] : NAN);
        if (i == 0 && cause != NULL) {
            say("      %s", cause);
        }
    }
}

static void print_warnings(const account *books) {
    const tally *sums = &books->sums;
    const char *report = books->run->given->report;
    const bool shows_all = sums->warned <= EXAMPLES;
    say("warning: %zu of %zu member%s may not be what the model meant%s%s%s", sums->warned,
        sums->members, plural(sums->members), shows_all ? "" : "; ",
        shows_all ? "" : (report != NULL ? report : "--report FILE"),
        shows_all ? "" : " lists them");
    for (int bit = 0; bit < WARNINGS; bit++) {
        const ending *touched = &sums->warnings[bit];
        if (touched->count > 0) {
            say("  %zu %s: %s", touched->count, crk_warning_name(warning_of_bit(bit)),
                crk_warning_meaning(warning_of_bit(bit)));
            print_examples(books->run, touched, false, books->warning_causes[bit]);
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

static void print_failures(const account *books) {
    const job *run = books->run;
    say("%zu of %zu member%s failed; %s", tally_failed(&books->sums), books->sums.members,
        plural(books->sums.members),
        wants_results(run->given) ? "the times that they did not reach hold NaN"
                                  : "they are left out");
    for (int outcome = 0; outcome < OUTCOMES; outcome++) {
        const ending *failed = &books->sums.ended[outcome];
        if (failed->count == 0 || !crk_outcome_failed((crk_outcome)outcome)) {
            continue;
        }
        const bool diverged = outcome == CRK_OUTCOME_NO_CONVERGENCE;
        say("  %zu %s: %s%s%s", failed->count, crk_outcome_name((crk_outcome)outcome),
            remedies[outcome],
            diverged && run->given->run.step != 0 ? ", or take a smaller --step or none" : "",
            diverged || outcome == CRK_OUTCOME_MAX_STEPS ? remedy_for_stiffness(&run->used) : "");
        print_examples(run, failed, true,
                       outcome == CRK_OUTCOME_NOT_FINITE ? books->not_finite_cause : NULL);
    }
}

void account_print(const account *books) {
    const settings *given = books->run->given;
    const crk_report *used = &books->run->used;
    warn_if_changed("--rtol", given->run.rtol, used->rtol, used->precision);
    warn_if_changed("--atol", given->run.atol, used->atol, used->precision);
    warn_of_raised_atol(books->run);
    if (!given->quiet) {
        print_closing_line(books);
    }
    if (books->sums.warned > 0) {
        print_warnings(books);
    }
    if (tally_failed(&books->sums) > 0) {
        print_failures(books);
    }
}
