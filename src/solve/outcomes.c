/* The names of outcomes and warnings. */
#include "contrakt/run.h"
#include "kernels/job.h"

_Static_assert((int)CRK_MEMBER_OK == (int)CRK_OUTCOME_OK &&
                   (int)CRK_MEMBER_STEADY == (int)CRK_OUTCOME_STEADY,
               "the kernel numbers the outcomes as the API does");

_Static_assert((int)CRK_WARNS_EVENT_AT_START == (int)CRK_WARNING_EVENT_AT_START &&
                   (int)CRK_WARNS_SURFACES_MEET == (int)CRK_WARNING_SURFACES_MEET &&
                   CRK_WARNING_BITS == CRK_WARNING_ROOM,
               "the kernel numbers the warnings as the API does");

const char *crk_outcome_name(crk_outcome outcome) {
    static const char *const names[] = {
        "ok",         "invalid-input", "max-steps", "step-too-small", "no-convergence",
        "not-finite", "chattering",    "stopped",   "steady"};
    return (size_t)outcome < sizeof names / sizeof *names ? names[outcome] : NULL;
}

bool crk_outcome_failed(crk_outcome outcome) {
    return outcome != CRK_OUTCOME_OK && outcome != CRK_OUTCOME_STOPPED &&
           outcome != CRK_OUTCOME_STEADY;
}

typedef struct Wording {
    crk_warning warning;
    const char *name;
    const char *meaning;
} Wording;

static Wording wording_of(crk_warning warning) {
    static const Wording all[] = {
        {CRK_WARNING_EVENT_AT_START, "event-at-start",
         "an event did not fire, because its condition started at or beyond zero"},
        {CRK_WARNING_CONDITION_NOT_FINITE, "condition-not-finite",
         "an event's condition had no value for a time, in which the event could not fire"},
        {CRK_WARNING_EVENT_UNCERTAIN, "event-uncertain",
         "an event's condition came so slowly to zero that the tolerances do not tell when, or "
         "whether"},
        {CRK_WARNING_OUTPUT_NOT_FINITE, "output-not-finite",
         "a saved aux output is NaN or infinite"},
        {CRK_WARNING_BELOW_ZERO, "below-zero",
         "a fixed step took a state below zero, where its rate cannot take it"},
        {CRK_WARNING_UNRESOLVED, "unresolved",
         "a state was too small to be followed to its own digits"},
        {CRK_WARNING_SWITCH_UNCERTAIN, "switch-uncertain",
         "a formula of the time stayed so near a switch that a brief pulse may have been missed"},
        {CRK_WARNING_UNSTABLE, "unstable",
         "long implicit steps held it at an unstable equilibrium, which the solution would leave"},
        {CRK_WARNING_SURFACES_MEET, "surfaces-meet",
         "it slid where more switching surfaces meet than are independent"}};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
        if (all[i].warning == warning) {
            return all[i];
        }
    }
    return (Wording){warning, NULL, NULL};
}

const char *crk_warning_name(crk_warning warning) {
    return wording_of(warning).name;
}

const char *crk_warning_meaning(crk_warning warning) {
    return wording_of(warning).meaning;
}
