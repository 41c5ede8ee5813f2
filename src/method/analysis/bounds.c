/* docs/analyser.md states each bound, and where it differs from its source. */
#include "method/analysis/bounds.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/number.h"
#include "method/analysis/radii.h"
#include "method/analysis/stability.h"

/* So that a step of 0.1 and a constant of 10 meet a limit of 1. */
static const long double SLACK = 1e-15L;

crk_bound crk_bound_fail(const char *format, ...) {
    crk_bound bound = {.factor = NAN};
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(bound.condition, sizeof bound.condition, format, arguments);
    va_end(arguments);
    return bound;
}

/* With 6 digits. */
static crk_shown brief(long double value) {
    const long double scale = value == 0 ? 1 : powl(10, 5 - floorl(log10l(fabsl(value))));
    return crk_number_show((double)(roundl(value * scale) / scale));
}

/* The Lipschitz constant of an Euler step of `length` times h. */
static long double euler(const crk_scaled *system, long double length) {
    const long double rate = length * system->rate;
    const long double lipschitz = fabsl(length) * system->lipschitz;
    if (length < 0) {
        return 1 + lipschitz;
    }
    if (system->norm == CRK_NORM_2) {
        return sqrtl((1 - rate) * (1 - rate) + (lipschitz - rate) * (lipschitz + rate));
    }
    if (length * system->diagonal <= 1 + SLACK) {
        return fabsl(1 - rate);
    }
    return fminl(1 + lipschitz, expl(-rate) + expm1l(lipschitz) - lipschitz);
}

/* The new state is one more stage, with b as its row. */
crk_bound crk_bound_stagewise(const crk_tableau *tableau, const crk_scaled *system) {
    const int stages = tableau->A.size;
    long double factors[CRK_MAX_STAGES + 1];
    long double drifts[CRK_MAX_STAGES + 1]; /* of a stage's difference from the state's */
    for (int i = 0; i <= stages; i++) {
        const long double *row = i < stages ? tableau->A.at[i] : tableau->b;
        long double sum = 0;
        long double through_stages = 0;
        long double through_drifts = 0;
        for (int j = 0; j < i; j++) {
            sum += row[j];
            through_stages += fabsl(row[j]) * factors[j];
            through_drifts += fabsl(row[j]) * drifts[j];
        }
        if (sum == 0 && through_stages > 0) {
            return crk_bound_fail("row %d of the tableau sums to 0", i + 1);
        }
        factors[i] =
            sum == 0 ? 1 : (euler(system, sum) * through_stages + through_drifts) / fabsl(sum);
        drifts[i] = system->lipschitz * through_stages;
    }
    return (crk_bound){.factor = factors[stages]};
}

crk_bound crk_bound_mean_value(const crk_tableau *tableau, const crk_scaled *system) {
    long double drifts[CRK_MAX_STAGES];
    long double positive = 0;
    long double rest = 0;
    for (int i = 0; i < tableau->A.size; i++) {
        drifts[i] = 0;
        for (int j = 0; j < i; j++) {
            drifts[i] += system->lipschitz * fabsl(tableau->A.at[i][j]) * (1 + drifts[j]);
        }
        positive += fmaxl(tableau->b[i], 0);
        rest += fmaxl(-tableau->b[i], 0) + fabsl(tableau->b[i]) * drifts[i];
    }
    return (crk_bound){.factor = euler(system, positive) + system->lipschitz * rest};
}

/* I + h l |A| in the norm that b weights. In an algebraically stable method nothing depends on a
 * stage of weight 0, so those are left out. */
static long double stage_spread(const crk_tableau *tableau, long double lipschitz) {
    int kept[CRK_MAX_STAGES];
    long double weights[CRK_MAX_STAGES];
    crk_matrix spread = {0};
    for (int i = 0; i < tableau->A.size; i++) {
        if (tableau->b[i] > CRK_ROUNDING) {
            weights[spread.size] = tableau->b[i];
            kept[spread.size++] = i;
        }
    }
    for (int i = 0; i < spread.size; i++) {
        for (int j = 0; j < spread.size; j++) {
            spread.at[i][j] = (i == j) + lipschitz * fabsl(tableau->A.at[kept[i]][kept[j]]);
        }
    }
    const crk_matrix weighted = crk_matrix_weighted(&spread, weights);
    return fmaxl(1, crk_matrix_norm(&weighted));
}

crk_bound crk_bound_euclidean(const crk_tableau *tableau, long double tolerance,
                              const crk_scaled *system) {
    const crk_algebraic algebraic = crk_stability_algebraic(tableau, tolerance);
    if (algebraic.negative_weight >= 0) {
        return crk_bound_fail("the method is not algebraically stable: its weight b_%d is %s",
                              algebraic.negative_weight + 1,
                              brief(tableau->b[algebraic.negative_weight]).text);
    }
    long double total = 0;
    long double lightest = INFINITY;
    for (int i = 0; i < tableau->A.size; i++) {
        total += tableau->b[i];
        lightest = fminl(lightest, fabsl(tableau->b[i]));
    }
    /* Where short decimals leave M slightly indefinite, the rate must pay for that. */
    const long double debt = -algebraic.eigenvalue * system->lipschitz * system->lipschitz;
    const long double rate =
        system->rate - (algebraic.eigenvalue < -SLACK ? debt / (2 * lightest) : 0);
    if (!algebraic.stable || !(rate >= 0)) {
        return crk_bound_fail("the method is not algebraically stable: diag(b) A + A' diag(b) - "
                              "b b' has the eigenvalue %s",
                              brief(algebraic.eigenvalue).text);
    }
    const long double spread = stage_spread(tableau, system->lipschitz);
    return (crk_bound){.factor = sqrtl(fmaxl(0, 1 - 2 * rate * total / (spread * spread)))};
}

/* h m: the logarithmic norm of the stage equations, by columns for the 1-norm and else by rows. */
static long double stage_growth(const crk_matrix *A, const crk_scaled *system) {
    long double growth = -INFINITY;
    for (int i = 0; i < A->size; i++) {
        long double others = 0;
        for (int j = 0; j < A->size; j++) {
            others += j == i ? 0 : fabsl(system->norm == CRK_NORM_1 ? A->at[j][i] : A->at[i][j]);
        }
        growth = fmaxl(growth, system->lipschitz * others - system->rate * A->at[i][i]);
    }
    return growth;
}

/* The conditions give h m < 1, so the stage equations have one solution (Theorem 4). */
crk_bound crk_bound_polyhedral(const crk_tableau *tableau, const crk_scaled *system) {
    const int stages = tableau->A.size;
    long double sum = 0;
    long double least = INFINITY;
    long double greatest = 0;
    for (int j = 0; j < stages; j++) {
        long double v = tableau->b[j];
        for (int i = 0; i < stages; i++) {
            v -= tableau->A.at[i][j] / stages;
        }
        v = fabsl(v) < SLACK ? 0 : v;
        if (tableau->A.at[j][j] < 0) {
            return crk_bound_fail("the diagonal of A must not be negative, and is %s at stage %d",
                                  brief(tableau->A.at[j][j]).text, j + 1);
        }
        if (v < 0) {
            return crk_bound_fail("v = b - A'1/s must not be negative, and is %s at stage %d",
                                  brief(v).text, j + 1);
        }
        sum += v;
        least = fminl(least, v);
        greatest = fmaxl(greatest, v);
    }
    const long double decay = system->rate * (system->norm == CRK_NORM_1 ? stages * least : sum);
    const long double growth = stage_growth(&tableau->A, system);
    if (decay <= growth && (system->rate > 0 || growth > 0)) {
        return crk_bound_fail("h rate V = %s must exceed h m = %s, and no step makes it",
                              brief(decay).text, brief(growth).text);
    }
    /* This implies h rate V <= 1, since the diagonal is at least the rate. */
    const long double reach = stages * greatest * system->diagonal;
    if (reach > 1 + SLACK || growth >= 1) {
        return crk_bound_fail("h s max(v) max|df_i/dx_i| = %s must not exceed 1",
                              brief(reach).text);
    }
    return (crk_bound){.factor = fabsl(1 - decay) / (1 - growth)};
}

/* The other states force state i with at most |df_i/dx_i| - rate times the distance, and the proof
 * of Theorem 4.2 then gives R + u . (|X| - h rate) = 1 - h rate sum(u). */
crk_bound crk_bound_split(const crk_method *method, const crk_scaled *system) {
    const crk_relaxation *relaxation = &method->relaxation;
    if (system->norm != CRK_NORM_INFINITY) {
        return crk_bound_fail("a split method has a factor only in the maximum norm");
    }
    if (relaxation->sweeps > 0 && relaxation->window > 1) {
        return crk_bound_fail("with a fixed number of sweeps, the bound is on a whole window and "
                              "not on each of its steps");
    }
    if (relaxation->sweeps > 0 && relaxation->omega > 1) {
        return crk_bound_fail("with a fixed number of sweeps, omega must be at most 1");
    }
    const long double far = fminl(system->diagonal, CRK_FARTHEST);
    if (isnan(crk_radius_least_gain(method, 0, far))) {
        return crk_bound_fail("h max|df_i/dx_i| = %s must not exceed the semi-AN_f(0) radius",
                              brief(system->diagonal).text);
    }
    const long double gain =
        far < system->diagonal ? 0 : crk_radius_least_gain(method, system->rate, far);
    /* Each sweep of SOR keeps the part 1 - omega of the one before, and so of the constant start.
     */
    const long double kept =
        relaxation->sweeps > 0 ? powl(1 - (long double)relaxation->omega, relaxation->sweeps) : 0;
    return (crk_bound){.factor = fmaxl(0, 1 - (1 - kept) * system->rate * fmaxl(gain, 0))};
}
