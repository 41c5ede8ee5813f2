#include "contraction.h"

#include <fenv.h>
#include <stdlib.h>

#include "../terminal/progress.h"

bool contraction_options(const contraction_settings *given, const crk_model *model,
                         crk_certify_options *options) {
    const size_t states = crk_model_count(model, CRK_STATE);
    if (given->weights != NULL && (given->weight_columns != states ||
                                   (given->weight_rows > 1 && given->weight_rows != states))) {
        return FAIL(
            "--weights has %zu row%s of %zu, and the model has %zu state%s; give a weight for "
            "each state, or a square matrix",
            given->weight_rows, plural(given->weight_rows), given->weight_columns, states,
            plural(states));
    }
    *options = (crk_certify_options)CRK_CERTIFY_OPTIONS_INIT;
    options->box = given->box;
    options->side_count = given->side_count;
    options->fixes_norm = given->norm.given;
    options->norm = given->norm.value;
    options->weighting = given->weighting;
    options->weights = given->weights;
    options->effort = given->effort > 0 ? given->effort : 1;
    return true;
}

const char *norm_in_words(crk_norm norm, bool weighted) {
    static const char *const names[][2] = {
        [CRK_NORM_2] = {"the 2-norm", "a weighted 2-norm"},
        [CRK_NORM_1] = {"the 1-norm", "a weighted 1-norm"},
        [CRK_NORM_INFINITY] = {"the maximum norm", "a weighted maximum norm"}};
    return names[norm][weighted];
}

/* printf heeds the rounding mode. */
static shown rounded(double value, int direction) {
    if (strtod(roughly(value).text, NULL) == value) {
        return roughly(value);
    }
    (void)fesetround(direction);
    const shown number = roughly(value);
    (void)fesetround(FE_TONEAREST);
    return number;
}

shown at_least(double bound) {
    return rounded(bound, FE_DOWNWARD);
}

shown at_most(double bound) {
    return rounded(bound, FE_UPWARD);
}

const char *obstacle_in_words(crk_obstacle obstacle) {
    switch (obstacle) {
    case CRK_OBSTACLE_EVENTS:
        return "the model has events";
    case CRK_OBSTACLE_JUMP:
        return "a rate may jump as a state changes";
    case CRK_OBSTACLE_DOMAIN:
        return "a rate or its slope may be undefined";
    case CRK_OBSTACLE_BOUNDS:
        return "the bounds stay too wide";
    case CRK_OBSTACLE_BUDGET:
        return "the bounds were too wide when the budget ran out";
    default:
        return "the model is too large for a proof";
    }
}

static const char *why_unproved(const crk_findings *findings) {
    if (findings->verdict == CRK_PROVED) {
        return findings->holds_members ? "solutions may leave the box"
                                       : "the members are not all in the box";
    }
    return findings->verdict == CRK_REFUTED && findings->obstacle == CRK_OBSTACLE_NONE
               ? "no norm was found in which all of the region contracts"
               : obstacle_in_words(findings->obstacle);
}

static bool check_unused(const contraction_settings *given) {
    const char *proof = given->side_count > 0 ? "--box" : (given->effort > 0 ? "--effort" : NULL);
    const char *norm = given->norm.given ? "--norm" : (given->has_weights ? "--weights" : NULL);
    const char *any = !isnan(given->rate) ? "--rate" : (proof != NULL ? proof : norm);
    if (!given->until_steady && !given->error_estimate) {
        return any == NULL ||
               FAIL("%s has an effect only with --until-steady or --error-estimate; add one", any);
    }
    if (!isnan(given->rate) && (proof != NULL || given->weighting == CRK_WEIGHTS_SEARCH)) {
        return FAIL("--rate takes the place of a proof, so %s has no effect; keep one",
                    proof != NULL ? proof : "--weights auto");
    }
    return true;
}

static bool announce(const settings *given, const crk_contraction *found,
                     const crk_findings *findings) {
    const char *norm = norm_in_words(found->norm, found->weights != NULL);
    if (found->source == CRK_RATE_GIVEN && given->contraction.until_steady && found->rate <= 0) {
        return FAIL("--until-steady needs a --rate above 0");
    }
    if (isinf(found->rate)) {
        return FAIL("no contraction rate was proved (%s), and along the members' trajectories the "
                    "Jacobian is not finite; give one with --rate",
                    why_unproved(findings));
    }
    if (given->contraction.until_steady && found->rate <= 0) {
        return FAIL("--until-steady needs a positive contraction rate. None was proved (%s), and "
                    "the members' trajectories show %s in %s; see 'contrakt certify', or give one "
                    "with --rate",
                    why_unproved(findings), roughly(found->rate).text, norm);
    }
    if (given->quiet) {
        return true;
    }
    if (found->source == CRK_RATE_OBSERVED) {
        say("contraction rate %s in %s: observed, not proved (%s)", roughly(found->rate).text, norm,
            why_unproved(findings));
    } else if (found->source == CRK_RATE_PROVED) {
        say("contraction rate %s in %s: proved %s", at_least(found->rate).text, norm,
            findings->invariance == CRK_INVARIANCE_GLOBAL ? "for all states" : "on the box");
    } else {
        say("contraction rate %s in %s: given", show(found->rate).text, norm);
    }
    return true;
}

bool settle_contraction(const settings *given, const crk_model *model, const crk_members *members,
                        crk_contraction *contraction, crk_certificate **holder) {
    const contraction_settings *asked = &given->contraction;
    crk_certify_options options;
    *holder = NULL;
    *contraction = (crk_contraction)CRK_CONTRACTION_INIT;
    if (!check_unused(asked) || !contraction_options(asked, model, &options)) {
        return false;
    }
    if (!asked->until_steady && !asked->error_estimate) {
        return true;
    }
    if (!asked->has_weights && isnan(asked->rate)) {
        options.weighting = CRK_WEIGHTS_SEARCH;
    }
    /* The rate must hold between the saved times too, so the observer chooses its own. */
    crk_run_options run = given->run;
    if (run.save == CRK_SAVE_TIMES && isnan(run.t1)) {
        run.t1 = run.times[run.time_count - 1];
    }
    run.save = CRK_SAVE_END;
    run.times = NULL;
    run.time_count = 0;
    run.interval = 0;
    crk_findings findings = CRK_FINDINGS_INIT;
    progress_stage("finding the contraction rate");
    const crk_status status = crk_contraction_settle(model, members, &given->solver, &run, &options,
                                                     asked->rate, contraction, holder);
    progress_clear();
    return succeeded(status) && succeeded(crk_certificate_findings(*holder, &findings)) &&
           announce(given, contraction, &findings);
}
