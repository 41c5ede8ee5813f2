#include "tally.h"

static void add_example(ending *ended, size_t place, size_t member, double reached) {
    if (place < EXAMPLES) {
        ended->members[place] = member;
        ended->reached[place] = reached;
    }
}

void tally_outcomes(tally *sums, const crk_results *results, size_t first, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const int32_t outcome = results->outcomes[i];
        if (outcome > CRK_OUTCOME_OK && outcome < OUTCOMES) {
            ending *ended = &sums->ended[outcome];
            add_example(ended, ended->count++, first + i, results->reached[i]);
        }
        const unsigned warnings = (unsigned)results->warnings[i];
        sums->warned += warnings != 0;
        for (int bit = 0; bit < WARNINGS && warnings >> bit != 0; bit++) {
            if ((warnings >> bit & 1) != 0) {
                ending *touched = &sums->warnings[bit];
                add_example(touched, touched->count++, first + i, results->reached[i]);
            }
        }
    }
}

static void append_ending(ending *ended, const ending *more) {
    for (size_t i = 0; i < more->count && i < EXAMPLES; i++) {
        add_example(ended, ended->count + i, more->members[i], more->reached[i]);
    }
    ended->count += more->count;
}

void tally_append(tally *sums, const tally *next) {
    sums->members += next->members;
    sums->steps += next->steps;
    sums->rejections += next->rejections;
    sums->evaluations += next->evaluations;
    sums->iterations += next->iterations;
    for (int outcome = 0; outcome < OUTCOMES; outcome++) {
        append_ending(&sums->ended[outcome], &next->ended[outcome]);
    }
    sums->warned += next->warned;
    for (int bit = 0; bit < WARNINGS; bit++) {
        append_ending(&sums->warnings[bit], &next->warnings[bit]);
    }
}

size_t tally_failed(const tally *sums) {
    size_t failed = 0;
    for (int outcome = 0; outcome < OUTCOMES; outcome++) {
        failed += crk_outcome_failed((crk_outcome)outcome) ? sums->ended[outcome].count : 0;
    }
    return failed;
}
