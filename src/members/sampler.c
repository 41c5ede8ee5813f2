/* Philox4x64-10 (Salmon, Moraes, Dror and Shaw, 2011), with the draw's number as its counter.
 * The functions are SLEEF's without fused multiply-adds, whose bits are the same on all machines.
 */
#include "members/sampler.h"

#include <Random123/philox.h>
#include <sleef.h>
#include <xxhash.h>

#include "base/error.h"
#include "base/number.h"
#include "base/slice.h"

enum { ROUNDS = 10 };

/* No normal variable here goes beyond sqrt(2 ln 2^53) = 8.572. */
static const double MOST_DEVIATIONS = 8.6;

static double logarithm(double x) {
    return Sleef_cinz_logd1_u10purec(x);
}

static double exponential(double x) {
    return Sleef_cinz_expd1_u10purec(x);
}

const char *crk_distribution_name(crk_distribution distribution) {
    static const char *const names[] = {"uniform", "log-uniform", "normal", "log-normal"};
    return (size_t)distribution < sizeof names / sizeof *names ? names[distribution] : NULL;
}

static const char *broken_rule(crk_distribution distribution, double first, double second) {
    if (!isfinite(first) || !isfinite(second)) {
        return "both must be finite";
    }
    if (distribution == CRK_UNIFORM || distribution == CRK_LOG_UNIFORM) {
        if (distribution == CRK_LOG_UNIFORM && !(first > 0 && second > 0) &&
            !(first < 0 && second < 0)) {
            return "it needs ends of one sign, and neither 0";
        }
        return first > second              ? "the low end comes first"
               : !isfinite(second - first) ? "the distance between the ends must be finite"
                                           : NULL;
    }
    if (second < 0) {
        return "the second is a standard deviation, and cannot be negative";
    }
    if (distribution == CRK_LOG_NORMAL && first <= 0) {
        return "the first is the median, exp(mu), and must be above 0";
    }
    const double farthest = distribution == CRK_NORMAL
                                ? fabs(first) + MOST_DEVIATIONS * second
                                : first * exponential(MOST_DEVIATIONS * second);
    return isfinite(farthest) ? NULL : "its values could overflow; lessen the standard deviation";
}

crk_status crk_sampler_start(crk_sampler *sampler, const char *name, crk_distribution distribution,
                             double first, double second, uint64_t seed) {
    if (crk_distribution_name(distribution) == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "%d is not a crk_distribution", (int)distribution);
    }
    const char *rule = broken_rule(distribution, first, second);
    if (rule != NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the %s sample of '%s' has the parameters %s and %s; %s",
                        crk_distribution_name(distribution), name, crk_number_show(first).text,
                        crk_number_show(second).text, rule);
    }
    crk_text lower = {0};
    for (const char *at = name; *at != '\0'; at++) {
        crk_text_append(&lower, (char[]){crk_ascii_lower(*at)}, 1);
    }
    const bool logarithmic = distribution == CRK_LOG_UNIFORM;
    const double start = logarithmic ? logarithm(fabs(first)) : first;
    *sampler = (crk_sampler){.distribution = distribution,
                             .first = first,
                             .second = second,
                             .start = start,
                             .width = (logarithmic ? logarithm(fabs(second)) : second) - start,
                             .key = {seed, XXH64(lower.bytes, lower.length, 0)}};
    const crk_status status = crk_text_status(&lower);
    crk_text_free(&lower);
    return status;
}

/* The middle of one of 2^52 equal parts of (0, 1). */
static double unit(uint64_t bits) {
    return ((double)(bits >> 12) + 0.5) * 0x1p-52;
}

/* Box and Muller's transformation. */
static double standard_normal(double u, double v) {
    return sqrt(-2 * logarithm(u)) * Sleef_cinz_cospid1_u05purec(2 * v);
}

double crk_sampler_draw(const crk_sampler *sampler, uint64_t draw) {
    const philox4x64_ctr_t bits =
        philox4x64_R(ROUNDS, (philox4x64_ctr_t){{draw, 0, 0, 0}},
                     (philox4x64_key_t){{sampler->key[0], sampler->key[1]}});
    const double u = unit(bits.v[0]);
    const double first = sampler->first;
    const double second = sampler->second;
    if (sampler->distribution == CRK_NORMAL || sampler->distribution == CRK_LOG_NORMAL) {
        const double deviation = second * standard_normal(u, unit(bits.v[1]));
        return sampler->distribution == CRK_NORMAL ? first + deviation
                                                   : first * exponential(deviation);
    }
    double value = sampler->start + sampler->width * u;
    if (sampler->distribution == CRK_LOG_UNIFORM) {
        value = copysign(exponential(value), first);
    }
    return value < first ? first : value > second ? second : value;
}
