#include "text.h"

#include <stdarg.h>
#include <stdio.h>

#include "contraction.h"

enum { MOST_LISTED = 8 };

/* An empty topic goes on with the one before. */
__attribute__((format(printf, 2, 3))) static void start(const char *topic, const char *format,
                                                        ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)printf("\n  %-12s", topic);
    (void)vprintf(format, arguments);
    va_end(arguments);
}

/* Prints what goes before an item of a list, and tells whether the item is to be shown. */
static bool next_item(size_t *count) {
    ++*count;
    if (*count <= MOST_LISTED + 1) {
        (void)fputs(*count == 1 ? "" : (*count <= MOST_LISTED ? ", " : ", ... (see --json)"),
                    stdout);
    }
    return *count <= MOST_LISTED;
}

static bool range_of(const answer *found, size_t variable, double *low, double *high) {
    const bool time = variable + 1 == variable_count(found->model);
    return crk_certificate_range(found->certificate, variable, low, high) &&
           (!time || found->findings.uses_time);
}

static void print_point(const answer *found, const char *lead, const double *point) {
    size_t count = 0;
    for (size_t v = 0; v < variable_count(found->model); v++) {
        double low = 0;
        double high = 0;
        if (range_of(found, v, &low, &high) && low < high && !isnan(point[v])) {
            (void)fputs(count == 0 ? lead : "", stdout);
            if (next_item(&count)) {
                (void)printf("%s = %s", variable_name(found->model, v), show(point[v]).text);
            }
        }
    }
}

static void print_verdict(const answer *found) {
    const crk_findings *findings = &found->findings;
    const char *norm = norm_in_words(findings->norm, findings->weights != NULL);
    (void)printf("%s: ", crk_verdict_name(findings->verdict));
    if (findings->verdict == CRK_PROVED) {
        (void)printf("the model contracts in %s, at the rate %s or faster", norm,
                     at_least(findings->rate).text);
    } else if (findings->verdict == CRK_OBSERVED) {
        (void)printf("the sampled trajectories contract in %s, at the rate %s; this is no proof",
                     norm, roughly(-found->seen.log_norm).text);
    } else if (findings->verdict == CRK_REFUTED) {
        (void)printf("the model does not contract everywhere in %s", norm);
        start("point", "the logarithmic norm is %s or more", at_least(findings->attained).text);
        print_point(found, " at ", findings->point);
        if (!found->given->contraction.norm.given && findings->weighting != CRK_WEIGHTS_MATRIX &&
            findings->obstacle == CRK_OBSTACLE_NONE) {
            start("", "the other two norms gave no proof either");
        }
    } else {
        (void)printf("contraction in %s was neither proved nor refuted", norm);
    }
    if (findings->obstacle != CRK_OBSTACLE_NONE) {
        start("no proof", "%s", obstacle_in_words(findings->obstacle));
        print_point(found, " near ", findings->place);
    }
}

static bool has_limit(double low, double high) {
    return isfinite(low) || isfinite(high);
}

/* Lists the ranges of the states or of the parameters, and gives how many have none of note. */
static size_t print_ranges(const answer *found, size_t first, size_t count, bool states) {
    size_t listed = 0;
    for (size_t v = first; v < first + count; v++) {
        double low = 0;
        double high = 0;
        if (range_of(found, v, &low, &high) && (states ? has_limit(low, high) : low < high) &&
            next_item(&listed)) {
            (void)printf("%s from %s to %s", variable_name(found->model, v), show(low).text,
                         show(high).text);
        }
    }
    (void)fputs(listed > 0 && listed < count ? "; the others " : "", stdout);
    return count - listed;
}

static void print_region(const answer *found) {
    const size_t parameters = crk_model_count(found->model, CRK_PARAMETER);
    const size_t states = crk_model_count(found->model, CRK_STATE);
    start("states", "%s", "");
    (void)fputs(print_ranges(found, parameters, states, true) > 0 ? "without limit" : "", stdout);
    if (parameters > 0) {
        start("parameters", "%s", "");
        (void)fputs(print_ranges(found, 0, parameters, false) > 0 ? "at their values" : "", stdout);
    }
    double low = 0;
    double high = 0;
    if (range_of(found, parameters + states, &low, &high)) {
        start("time", "from %s to %s", show(low).text, show(high).text);
    }
    if (found->findings.backward) {
        start("direction", "backward in time");
    }
}

static void print_weights(const answer *found) {
    const crk_findings *findings = &found->findings;
    const size_t states = crk_model_count(found->model, CRK_STATE);
    const size_t total = findings->weighting == CRK_WEIGHTS_MATRIX ? states * states : states;
    if (findings->weights == NULL) {
        return;
    }
    start("weights", "%s", total > 2 * (size_t)MOST_LISTED ? "see --json" : "");
    for (size_t k = 0; total <= 2 * (size_t)MOST_LISTED && k < total; k++) {
        (void)printf("%s%s", k == 0 ? "" : (k % states == 0 ? ";" : ","),
                     roughly(findings->weights[k]).text);
    }
    start("", "a plain distance can overshoot by the factor %s", at_most(findings->overshoot).text);
}

static void print_box(const answer *found) {
    const crk_findings *findings = &found->findings;
    if (findings->invariance == CRK_INVARIANCE_PROVED) {
        start("box",
              "no solution leaves it; what is said of steps holds while the stages stay in it");
    } else if (findings->invariance == CRK_INVARIANCE_REFUTED) {
        start("box", "solutions leave it through %s = %s",
              crk_model_name(found->model, CRK_STATE, findings->exit_state),
              show(findings->exit_value).text);
    } else if (findings->invariance == CRK_INVARIANCE_UNKNOWN) {
        start("box", "it is not known whether solutions leave it");
    }
    if (findings->invariance == CRK_INVARIANCE_REFUTED ||
        findings->invariance == CRK_INVARIANCE_UNKNOWN) {
        start("", "all this holds only while solutions and stages stay in it");
    }
}

static void print_stages(const answer *found) {
    const crk_consequences *follows = &found->follows;
    const char *one = found->findings.invariance == CRK_INVARIANCE_GLOBAL ? "one solution"
                                                                          : "at most one solution";
    if (isinf(follows->unique_below)) {
        start("stages", "their equations have %s at every step", one);
    } else if (follows->stages == CRK_STAGES_UNIQUE) {
        start("stages", "their equations have %s at this step", one);
    } else if (follows->unique_below > 0) {
        start("stages", "their equations have %s at steps below %s", one,
              at_least(follows->unique_below).text);
    } else if (follows->stages == CRK_STAGES_UNKNOWN) {
        start("stages", "no theorem says that their equations have one solution");
    }
    if (follows->iteration != CRK_ITERATION_AUTO) {
        start("", "the %s iteration with tau = %s reaches %s within %.0f iteration%s",
              crk_iteration_name(follows->iteration), roughly(follows->tau).text,
              show(found->tolerance).text, follows->iterations,
              follows->iterations == 1 ? "" : "s");
    }
}

static void print_method(const answer *found) {
    const crk_consequences *follows = &found->follows;
    if (isinf(follows->largest_step)) {
        start("method", "%s %s at every step", found->method,
              isinf(found->findings.lipschitz) ? "keeps solutions from parting" : "contracts");
    } else if (follows->largest_step > 0) {
        start("method", "%s contracts at steps below %s", found->method,
              at_least(follows->largest_step).text);
    } else {
        start("method", "no theorem says that %s contracts in this norm", found->method);
    }
    if (!isnan(follows->factor)) {
        start("", "a step of %s multiplies a distance by at most %s", show(found->step).text,
              follows->factor > 0.9999 && follows->factor < 1 ? show(follows->factor).text
                                                              : at_most(follows->factor).text);
    } else if (!isnan(found->step)) {
        start("", "no factor for a step of %s: %s", show(found->step).text, follows->condition);
    }
    print_stages(found);
}

static void print_gain(const input_gain *input) {
    const crk_gain *gain = &input->gain;
    if (isinf(gain->states)) {
        start("input", "the effect of %s could not be bounded; give it and the states a --box",
              input->name);
        return;
    }
    start("input", "%s of %s%s moves the states by at most %s times its size",
          gain->any_change ? "any change" : "a change", input->name,
          gain->any_change ? "" : " within its range", at_most(gain->states).text);
    if (isfinite(gain->outputs)) {
        start("", "and the aux outputs by at most %s times", at_most(gain->outputs).text);
    }
}

static void print_consequences(const answer *found) {
    const crk_findings *findings = &found->findings;
    if (findings->verdict != CRK_PROVED) {
        if (isfinite(findings->rate)) {
            start("bounds", "the logarithmic norm is at most %s", at_most(0 - findings->rate).text);
            if (isfinite(findings->lipschitz)) {
                (void)printf(", and the Lipschitz constant %s", at_most(findings->lipschitz).text);
            }
        }
        if (isfinite(found->follows.growth)) {
            start("", "over the span, solutions in the region part by at most the factor %s",
                  at_most(found->follows.growth).text);
        }
        return;
    }
    print_box(found);
    start("Lipschitz", "%s%s",
          isinf(findings->lipschitz) ? "no finite constant was found" : "at most ",
          isinf(findings->lipschitz) ? "" : at_most(findings->lipschitz).text);
    start("forgetting", "a difference of starts shrinks to %s of itself within the time %s",
          show(found->tolerance).text, at_most(found->follows.forgetting_time).text);
    double first = 0;
    double last = 0;
    if (range_of(found, variable_count(found->model) - 1, &first, &last) &&
        last - first < found->follows.forgetting_time) {
        start("", "if the rate holds that long, which a wider --box for t can show");
    }
    for (size_t k = 0; k < found->gain_count; k++) {
        print_gain(&found->gains[k]);
    }
    print_method(found);
}

static void print_observation(const answer *found) {
    const crk_observation_report *seen = &found->seen;
    if (seen->members > 0) {
        start("observation", "%zu of %zu member%s contracted at every sample", seen->contracting,
              seen->members, plural(seen->members));
        if (seen->failed > 0) {
            (void)printf("; %zu failed", seen->failed);
        }
    }
    if (seen->samples > 0) {
        start("", "the lowest rate is %s, in member %zu at t = %s",
              roughly(0 - seen->log_norm).text, seen->worst_member, roughly(seen->worst_time).text);
    }
    if (!found->findings.holds_members) {
        start("note", "the members' parameters, starts or span are not all in the box");
    }
}

static void print_hints(const answer *found) {
    const crk_findings *findings = &found->findings;
    const bool sought =
        found->has_searched || found->given->contraction.weighting == CRK_WEIGHTS_SEARCH;
    if (found->searched.verdict == CRK_PROVED) {
        start("hint", "with --weights auto it is proved in %s, at the rate %s",
              norm_in_words(found->searched.norm, found->searched.weights != NULL),
              at_least(found->searched.rate).text);
        return;
    }
    if (findings->verdict == CRK_PROVED && findings->norm != CRK_NORM_2 &&
        !(found->follows.largest_step > 0)) {
        start("hint", "most methods have a factor only in the 2-norm: try --norm 2 --weights auto");
    }
    const bool few = found->given->contraction.side_count == 0;
    if (findings->obstacle == CRK_OBSTACLE_BUDGET) {
        start("hint", "try a smaller --box, or --effort 10");
    } else if (findings->obstacle == CRK_OBSTACLE_JUMP) {
        start("hint", "write a kink with min, max or abs, or keep the --box clear of the jump");
    } else if (findings->verdict != CRK_PROVED && findings->obstacle != CRK_OBSTACLE_EVENTS &&
               findings->obstacle != CRK_OBSTACLE_SIZE) {
        start("hint", "%s%s", sought ? "a search for weights gave no proof; " : "",
              few ? "a --box can confine the question to the states that occur"
                  : "a smaller --box may help");
    }
}

void answer_print(const answer *found) {
    print_verdict(found);
    print_region(found);
    print_weights(found);
    print_consequences(found);
    print_observation(found);
    print_hints(found);
    (void)putchar('\n');
}
