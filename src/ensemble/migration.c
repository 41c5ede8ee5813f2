#include "ensemble/migration.h"

#include <string.h>

#include "base/number.h"

/* A rate that is proved or observed depends a little on the release. */
static const double RATE_LEEWAY = 0.05;

/* For each fact that has a default, whether the caller left it to that. */
static json_t *defaults_of(const crk_setup *setup) {
    return json_pack("{s:b, s:b, s:b, s:b, s:b, s:b}", "method",
                     setup->solver_options.method == NULL, "iteration",
                     setup->solver_options.iteration == CRK_ITERATION_AUTO, "rtol",
                     isnan(setup->run.rtol), "atol", isnan(setup->run.atol), "largest step",
                     setup->run.largest_step == 0, "max steps", setup->run.max_steps == 0);
}

json_t *crk_migration_origin(const crk_setup *setup) {
    char model[CRK_FINGERPRINT_BYTES];
    crk_model_fingerprint(setup->model, model);
    return json_pack("{s:s, s:o}", "model", model, "defaults", defaults_of(setup));
}

static double number_of(const json_t *facts, const char *name) {
    return crk_number_parse(crk_fact(facts, name), NULL);
}

/* That release stored none, but its limits on the steps show whether they were its defaults. */
static json_t *origin_in_0_1(const json_t *facts, const crk_setup *setup) {
    enum { LEAST_STEPS = 64, SPARE_STEPS = 1000000 };
    const double span = fabs(number_of(facts, "t1") - number_of(facts, "t0"));
    const double largest = number_of(facts, "largest step");
    const double step = number_of(facts, "step");
    const double forced =
        setup->plan.job.time_count + (step > 0 ? span / step : 0) + (span > 0 ? span / largest : 0);
    return json_pack("{s:{s:b, s:b}}", "defaults", "largest step",
                     isinf(largest) || largest == span / LEAST_STEPS, "max steps",
                     fabs(number_of(facts, "max steps") - SPARE_STEPS - forced) <= 1);
}

/* This and the functions that use it give false if memory runs out. */
static bool adopt(crk_checkpoint *old, const json_t *facts, const char *name) {
    json_t *value = json_object_get(facts, name);
    return value == NULL || json_object_set(old->facts, name, value) == 0;
}

/* In that release, --atol with the default's value was the same as none. */
static bool migrate_0_1(crk_checkpoint *old, const crk_setup *setup, const json_t *facts) {
    old->origin = origin_in_0_1(old->facts, setup);
    return old->origin != NULL && adopt(old, facts, "atol for all states");
}

static bool migrate_model(crk_checkpoint *old, const crk_setup *setup, const json_t *facts) {
    char model[CRK_FINGERPRINT_BYTES];
    crk_model_fingerprint(setup->model, model);
    return strcmp(model, crk_fact(old->origin, "model")) != 0 || adopt(old, facts, "model");
}

static bool migrate_defaults(crk_checkpoint *old, const crk_setup *setup, const json_t *facts) {
    json_t *defaults = defaults_of(setup);
    const json_t *before = json_object_get(old->origin, "defaults");
    bool done = defaults != NULL;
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
static bool migrate_contraction(crk_checkpoint *old, const crk_setup *setup, const json_t *facts) {
    const double change = fabs(number_of(old->facts, "contraction rate") - setup->contraction.rate);
    const bool is_found_anew = setup->contraction.source != CRK_RATE_GIVEN && change > 0 &&
                               change <= RATE_LEEWAY * fabs(setup->contraction.rate);
    return !is_found_anew ||
           (adopt(old, facts, "contraction rate") && adopt(old, facts, "contraction norm"));
}

crk_status crk_migration_apply(crk_checkpoint *old, const crk_setup *setup, const json_t *facts) {
    if (strcmp(crk_fact(old->facts, "release"), crk_version()) == 0) {
        return CRK_OK;
    }
    const bool done = (old->origin != NULL || migrate_0_1(old, setup, facts)) &&
                      migrate_model(old, setup, facts) && migrate_defaults(old, setup, facts) &&
                      migrate_contraction(old, setup, facts) && adopt(old, facts, "release");
    return done ? CRK_OK : CRK_FAIL_MEMORY();
}

void crk_migration_explain(const crk_checkpoint *old, const crk_setup *setup, const json_t *facts) {
    const json_t *last = json_array_get(old->computed_by, json_array_size(old->computed_by) - 1);
    const char *table = setup->options.table_path;
    if (table != NULL && strcmp(crk_fact(last, "version"), "0.1.0") == 0 &&
        strcmp(crk_fact(old->facts, "members"), crk_fact(facts, "members")) != 0) {
        crk_error_set(
            "%s\nnote: contrakt 0.1.0 began this run, and may have read %s differently. To get the "
            "same members, remove an unnamed index column of numbers, which now gives ids, and put "
            "quotes around ids that begin with #, %% or //, which now begin comments. Or finish "
            "the run with contrakt 0.1.0",
            crk_error_message(), table);
    }
}
