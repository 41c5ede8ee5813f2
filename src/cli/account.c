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

static void warn_if_changed(const char *name, double asked, double used, crk_precision precision) {
    if (!isnan(asked) && asked != used) {
        say("warning: %s %g is beyond %s precision; %g was used", name, asked,
            precision_name(precision), used);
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

static void print_failed_member(const crk_members *members, size_t member, double reached) {
    const size_t inputs = crk_members_input_count(members);
    (void)fprintf(stderr, "    member %zu at t = %.9g", member, reached);
    for (size_t i = 0; i < inputs && i < MOST_INPUTS_SHOWN; i++) {
        (void)fprintf(stderr, "%s%s = %g", i == 0 ? " with " : ", ",
                      crk_members_input_name(members, i), crk_members_input(members, i, member));
    }
    (void)fputs(inputs > MOST_INPUTS_SHOWN ? ", ...\n" : "\n", stderr);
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
        for (size_t i = 0; i < failed->count && i < EXAMPLES; i++) {
            print_failed_member(run->members, failed->members[i], failed->reached[i]);
        }
    }
}

void account_print(const account *books) {
    const settings *given = books->run->given;
    const crk_report *used = &books->run->used;
    warn_if_changed("--rtol", given->run.rtol, used->rtol, used->precision);
    warn_if_changed("--atol", given->run.atol, used->atol, used->precision);
    if (!given->quiet) {
        print_closing_line(books);
    }
    if (tally_failed(&books->sums) > 0) {
        print_failures(books);
    }
}
