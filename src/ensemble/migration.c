#include "migration.h"

#include <stdlib.h>
#include <string.h>

#include "message.h"

/* A rate that is proved or observed depends a little on the release. */
static const double RATE_LEEWAY = 0.05;

/* For each fact that has a default, whether the command left it to that. */
static json_t *defaults_of(const settings *given) {
    return json_pack("{s:b, s:b, s:b, s:b, s:b, s:b}", "method", given->solver.method == NULL,
                     "iteration", given->solver.iteration == CRK_ITERATION_AUTO, "rtol",
                     isnan(given->run.rtol), "atol", isnan(given->run.atol), "largest step",
                     given->run.largest_step == 0, "max steps", given->run.max_steps == 0);
}

json_t *job_origin(const job *run) {
    char model[CRK_FINGERPRINT_BYTES];
    crk_model_fingerprint(run->model, model);
    return json_pack("{s:s, s:o}", "model", model, "defaults", defaults_of(run->given));
}

static double number_of(const json_t *facts, const char *name) {
    return strtod(fact_of(facts, name), NULL);
}

/* That release stored none, but its limits on the steps show whether they were its defaults. */
static json_t *origin_in_0_1(const json_t *facts, const job *run) {
    enum { LEAST_STEPS = 64, SPARE_STEPS = 1000000 };
    const double span = fabs(number_of(facts, "t1") - number_of(facts, "t0"));
    const double largest = number_of(facts, "largest step");
    const double step = number_of(facts, "step");
    const double forced =
        (double)run->time_count + (step > 0 ? span / step : 0) + (span > 0 ? span / largest : 0);
    return json_pack("{s:{s:b, s:b}}", "defaults", "largest step",
                     isinf(largest) || largest == span / LEAST_STEPS, "max steps",
                     fabs(number_of(facts, "max steps") - SPARE_STEPS - forced) <= 1);
}

static bool adopt(checkpoint *old, const json_t *facts, const char *name) {
    json_t *value = json_object_get(facts, name);
    return value == NULL || json_object_set(old->facts, name, value) == 0 || FAIL("out of memory");
}

/* In that release, --atol with the default's value was the same as none. */
static bool migrate_0_1(checkpoint *old, const job *run, const json_t *facts) {
    old->origin = origin_in_0_1(old->facts, run);
    return (old->origin != NULL || FAIL("out of memory")) &&
           adopt(old, facts, "atol for all states");
}

static bool migrate_model(checkpoint *old, const job *run, const json_t *facts) {
    char model[CRK_FINGERPRINT_BYTES];
    crk_model_fingerprint(run->model, model);
    return strcmp(model, fact_of(old->origin, "model")) != 0 || adopt(old, facts, "model");
}

static bool migrate_defaults(checkpoint *old, const job *run, const json_t *facts) {
    json_t *defaults = defaults_of(run->given);
    const json_t *before = json_object_get(old->origin, "defaults");
    bool done = defaults != NULL || FAIL("out of memory");
    const char *name = NULL;
    const json_t *is_default = NULL;
    json_object_foreach(defaults, name, is_default) {
        if (json_is_true(is_default) && json_is_true(json_object_get(before, name))) {
            done = done && adopt(old, facts, name);
        }
    }
    json_decref(defaults);
    return done;
}

/* A rate that is the same comes with the same norm. */
static bool migrate_contraction(checkpoint *old, const job *run, const json_t *facts) {
    const double change = fabs(number_of(old->facts, "contraction rate") - run->contraction.rate);
    const bool is_found_anew = !run->given->contraction.has_rate && change > 0 &&
                               change <= RATE_LEEWAY * fabs(run->contraction.rate);
    return !is_found_anew ||
           (adopt(old, facts, "contraction rate") && adopt(old, facts, "contraction norm"));
}

bool migrate_facts(checkpoint *old, const job *run, const json_t *facts) {
    if (strcmp(fact_of(old->facts, "release"), crk_version()) == 0) {
        return true;
    }
    return (old->origin != NULL || migrate_0_1(old, run, facts)) &&
           migrate_model(old, run, facts) && migrate_defaults(old, run, facts) &&
           migrate_contraction(old, run, facts) && adopt(old, facts, "release");
}

void explain_members(const checkpoint *old, const job *run, const json_t *facts) {
    const json_t *last = json_array_get(old->computed_by, json_array_size(old->computed_by) - 1);
    const char *table = run->given->members.table;
    if (table != NULL && strcmp(fact_of(last, "version"), "0.1.0") == 0 &&
        strcmp(fact_of(old->facts, "members"), fact_of(facts, "members")) != 0) {
        say("note: contrakt 0.1.0 began this run, and may have read %s differently. To get the "
            "same members, remove an unnamed index column of numbers, which now gives ids, and put "
            "quotes around ids that begin with #, %% or //, which now begin comments. Or finish "
            "the run with contrakt 0.1.0",
            table);
    }
}
