/* crk_method_analyse */
#include "base/error.h"
#include "base/sized.h"
#include "method/analysis/radii.h"
#include "method/analysis/stability.h"
#include "method/method.h"
#include "method/tableau/assumptions.h"
#include "method/tableau/families.h"
#include "method/tableau/moebius.h"
#include "method/tableau/order.h"

_Static_assert(2 * CRK_MAX_STAGES <= CRK_METHOD_ROOM, "E has an entry for up to twice the stages");

static void analyse_orders(const crk_method *method, crk_analysis *found) {
    const crk_tableau *tableau = &method->tableau;
    found->b = crk_assumption_b(tableau, CRK_HOLDS);
    found->c = crk_assumption_c(tableau, CRK_HOLDS);
    found->d = crk_assumption_d(tableau, CRK_HOLDS);
    for (int eta = 1; eta <= 2 * tableau->A.size; eta++) {
        found->e[eta - 1] = crk_assumption_e(tableau, eta, CRK_HOLDS);
    }
    const crk_linear_orders orders = crk_order_linear(tableau, method->order);
    found->order_linear = orders.varying;
    found->order_constant = orders.constant;
    found->order_homogeneous = orders.homogeneous;
}

static void analyse_function(const crk_tableau *tableau, long double tolerance,
                             crk_analysis *found) {
    const crk_stability function = crk_stability_function(tableau);
    found->numerator_degree = function.numerator.degree;
    found->denominator_degree = function.denominator.degree;
    crk_vector_round(function.numerator.at, function.numerator.degree + 1, found->numerator);
    crk_vector_round(function.denominator.at, function.denominator.degree + 1, found->denominator);
    found->at_infinity = (double)crk_stability_at_infinity(&function);
    found->a_stable = crk_stability_is_a(&function, tolerance);
    found->l_stable = found->a_stable && fabsl(found->at_infinity) <= tolerance;
}

/* Whether row i of A is b in its first `count` entries. */
static bool repeats_weights(const crk_tableau *tableau, int i, int count) {
    for (int j = 0; j < count; j++) {
        if (fabsl(tableau->A.at[i][j] - tableau->b[j]) > CRK_ROUNDING) {
            return false;
        }
    }
    return true;
}

static void analyse_moebius(const crk_tableau *tableau, crk_analysis *found) {
    const int stages = tableau->A.size;
    const long double gamma = tableau->A.at[0][0];
    crk_tableau below = *tableau;
    bool one_gamma = gamma > 0;
    bool weights_fit = true;
    found->elementary = true;
    for (int i = 0; i < stages; i++) {
        const long double diagonal = tableau->A.at[i][i];
        one_gamma = one_gamma && fabsl(diagonal - gamma) <= CRK_ROUNDING;
        weights_fit = weights_fit && fabsl(tableau->b[i] - diagonal) <= diagonal + CRK_ROUNDING;
        found->elementary = found->elementary && repeats_weights(tableau, i, i);
        below.A.at[i][i] = 0;
    }
    found->b_stable = found->elementary ? weights_fit : found->algebraically_stable;
    if (one_gamma) {
        long double laguerre[CRK_MAX_STAGES + 2];
        crk_moebius_laguerre(gamma, stages + 2, laguerre);
        crk_vector_round(laguerre, stages + 2, found->laguerre);
        const crk_stability in_w = crk_stability_function(&below);
        crk_vector_round(in_w.numerator.at, stages + 1, found->moebius);
        found->gamma = (double)gamma;
    }
}

static void analyse_tableau(const crk_method *method, crk_analysis *found) {
    const crk_tableau *tableau = &method->tableau;
    const long double tolerance = crk_stability_tolerance(method->defect);
    analyse_orders(method, found);
    analyse_function(tableau, tolerance, found);
    found->algebraically_stable = crk_stability_algebraic(tableau, tolerance).stable;
    found->stiffly_accurate = repeats_weights(tableau, tableau->A.size - 1, tableau->A.size);
    found->af_radius = (double)crk_radius_af(method);
    found->anf_radius = (double)crk_radius_anf(method);
    if (crk_method_kind_of(method) == CRK_METHOD_DIAGONALLY_IMPLICIT) {
        analyse_moebius(tableau, found);
    }
}

/* On x' = zx / h, Sottas's x + g1^2 / (2 g1 - g2) is x / (1 - z), as for backward Euler. */
static void analyse_rational(crk_analysis *found) {
    const crk_tableau backward_euler = crk_family_tableau(CRK_RADAU_IIA, 1);
    analyse_function(&backward_euler, CRK_ROUNDING, found);
    found->b = found->c = found->d = -1;
    for (int k = 0; k < CRK_METHOD_ROOM; k++) {
        found->e[k] = -1;
    }
    found->order_linear = found->order_constant = found->order_homogeneous = -1;
    found->af_radius = found->anf_radius = NAN;
}

crk_status crk_method_analyse(const crk_method *method, crk_analysis *analysis) {
    crk_analysis found = CRK_ANALYSIS_INIT;
    CRK_TRY(crk_method_check_answer(method, analysis, &found,
                                    CRK_SIZE_THROUGH(crk_analysis, laguerre), "CRK_ANALYSIS_INIT"));
    found = (crk_analysis){.gamma = NAN};
    if (method->form == CRK_FORM_RATIONAL) {
        analyse_rational(&found);
    } else {
        analyse_tableau(method, &found);
    }
    crk_sized_write(analysis, &found);
    return CRK_OK;
}
