#include "ensemble/counts.h"

static void add_example(crk_examples *ended, size_t place, size_t member, double reached) {
    if (place < CRK_EXAMPLES) {
        ended->members[place] = member;
        ended->reached[place] = reached;
    }
}

void crk_counts_add(crk_counts *sums, const crk_results *results, size_t first, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const int32_t outcome = results->outcomes[i];
        if (outcome > CRK_OUTCOME_OK && outcome < CRK_OUTCOMES) {
            crk_examples *ended = &sums->ended[outcome];
            add_example(ended, ended->count++, first + i, results->reached[i]);
        }
        const unsigned warnings = (unsigned)results->warnings[i];
        sums->warned += warnings != 0;
        for (int bit = 0; bit < CRK_WARNING_ROOM && warnings >> bit != 0; bit++) {
            if ((warnings >> bit & 1) != 0) {
                crk_examples *touched = &sums->warnings[bit];
                add_example(touched, touched->count++, first + i, results->reached[i]);
            }
        }
    }
}

static void append_examples(crk_examples *ended, const crk_examples *more) {
    for (size_t i = 0; i < more->count && i < CRK_EXAMPLES; i++) {
        add_example(ended, ended->count + i, more->members[i], more->reached[i]);
    }
    ended->count += more->count;
}

void crk_counts_append(crk_counts *sums, const crk_counts *next) {
    sums->members += next->members;
    sums->steps += next->steps;
    sums->rejections += next->rejections;
    sums->evaluations += next->evaluations;
    sums->iterations += next->iterations;
    for (int outcome = 0; outcome < CRK_OUTCOMES; outcome++) {
        append_examples(&sums->ended[outcome], &next->ended[outcome]);
    }
    sums->warned += next->warned;
    for (int bit = 0; bit < CRK_WARNING_ROOM; bit++) {
        append_examples(&sums->warnings[bit], &next->warnings[bit]);
    }
}

size_t crk_counts_failed(const crk_counts *sums) {
    size_t failed = 0;
    for (int outcome = 0; outcome < CRK_OUTCOMES; outcome++) {
        failed += crk_outcome_failed((crk_outcome)outcome) ? sums->ended[outcome].count : 0;
    }
    return failed;
}
