// The constants that a kernel is generated from.
#include <array>
#include <cmath>

#include <gtest/gtest.h>

#include "support/ensemble.h"

extern "C" {
#include "codegen/lu_plan.h"
#include "method/method.h"
#include "method/scheme.h"
#include "method/tableau/order.h"
}

namespace {

crk_scheme radau5() {
    crk_method *method = nullptr;
    check(crk_method_load("radau5", &method));
    crk_scheme scheme;
    EXPECT_TRUE(crk_scheme_derive(&method->tableau, &scheme));
    crk_method_free(method);
    return scheme;
}

// Hairer and Wanner, Solving Ordinary Differential Equations II, table IV.5.6.
TEST(Radau5, HasThePublishedTableau) {
    const double r = std::sqrt(6);
    const double A[3][3] = {{(88 - 7 * r) / 360, (296 - 169 * r) / 1800, (-2 + 3 * r) / 225},
                            {(296 + 169 * r) / 1800, (88 + 7 * r) / 360, (-2 - 3 * r) / 225},
                            {(16 - r) / 36, (16 + r) / 36, 1.0 / 9}};
    const crk_tableau tableau = radau5().tableau;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            EXPECT_DOUBLE_EQ(static_cast<double>(tableau.A.at[i][j]), A[i][j]);
        }
        EXPECT_DOUBLE_EQ(static_cast<double>(tableau.b[i]), A[2][i]);
    }
}

TEST(Radau5, HasItsContractionRateAndBlockForm) {
    const crk_scheme scheme = radau5();
    EXPECT_NEAR(static_cast<double>(scheme.alpha), 0.775255, 5e-7);
    const double real = 3 + std::cbrt(9) - std::cbrt(3);
    const double re = (9 - real) / 2;
    const double im = std::sqrt(3) * (std::cbrt(9) + std::cbrt(3)) / 2;
    const double blocks[3][3] = {{real, 0, 0}, {0, re, -im}, {0, im, re}};
    const crk_matrix half = crk_matrix_product(&scheme.A_inverse, &scheme.T);
    const crk_matrix whole = crk_matrix_product(&scheme.T_inverse, &half);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            EXPECT_NEAR(static_cast<double>(whole.at[i][j]), blocks[i][j], 2e-15);
        }
    }
}

// The order of a pair's first `stages` with these weights, as a method for the share `s` of a step.
int order_with(const crk_pair &pair, int stages, const long double *weights, long double s) {
    crk_tableau tableau = {};
    tableau.A.size = stages;
    for (int i = 0; i < stages; i++) {
        for (int j = 0; j < i; j++) {
            tableau.A.at[i][j] = pair.A.at[i][j] / s;
        }
        tableau.b[i] = weights[i] / s;
        tableau.c[i] = crk_tableau_row_sum(&tableau, i);
    }
    crk_order found = {};
    EXPECT_EQ(crk_order_find(&tableau, nullptr, 1e-10L, &found), CRK_OK);
    return found.order;
}

TEST(Pairs, HaveTheirOrders) {
    // Of the step, the two estimates and the interpolant.
    const std::pair<const crk_pair *, std::array<int, 4>> cases[] = {
        {&crk_dopri5, {5, 4, 5, 4}}, {&crk_tsit5, {5, 4, 5, 4}}, {&crk_dopri8, {8, 5, 3, 7}}};
    const long double s = 0.3L;
    for (const auto &[pair, orders] : cases) {
        const crk_matrix polynomial = crk_pair_polynomial(pair);
        const int last = pair->stages - 1;
        long double rows[4][CRK_MAX_STAGES] = {};
        for (int j = 0; j < pair->A.size; j++) {
            const long double b = pair->A.at[last][j];
            long double parts[CRK_MAX_STAGES] = {j == 0 ? 1.0L : 0, j == last ? 1.0L : 0, b};
            for (int k = 0; k < pair->bulges; k++) {
                parts[CRK_PAIR_ENDS + k] = pair->bulge[k][j];
            }
            rows[0][j] = rows[3][j] = b;
            rows[1][j] = b - pair->error[j];
            rows[2][j] = b - pair->coarse_error[j];
            for (int k = 0; k < polynomial.size; k++) {
                for (int part = 0; part < polynomial.size; part++) {
                    rows[3][j] += std::pow(s - 1, k + 1) * polynomial.at[k][part] * parts[part];
                }
            }
        }
        for (size_t k = 0; k < 4; k++) {
            EXPECT_EQ(order_with(*pair, pair->A.size, rows[k], k == 3 ? s : 1), orders[k]) << k;
        }
    }
}

// State 0 meets all the others, so taking it first would fill the whole matrix.
std::string star(int states) {
    std::string hub = "x0' = -x0";
    std::string spokes;
    for (int i = 1; i < states; i++) {
        const std::string name = "x" + std::to_string(i);
        hub += " + " + name;
        spokes.append("\n").append(name).append("' = x0 - ").append(name);
    }
    return hub + spokes;
}

TEST(LuPlan, OrdersAStarWithoutFill) {
    const Ensemble made(star(30));
    crk_lu_plan plan;
    check(crk_lu_plan_make(made.model.get(), false, &plan));
    EXPECT_EQ(plan.entries, 30 + 2 * 29);
    EXPECT_EQ(plan.products, 2 * 29);
    crk_lu_plan_free(&plan);
}

TEST(LuPlan, AutoLeavesTheJacobianOnlyWhenItIsTooLarge) {
    EXPECT_EQ(crk_model_iteration(Ensemble(star(1000)).model.get()), CRK_ITERATION_JACOBIAN);
    Ensemble large(star(CRK_LU_MAX_STATES + 1));
    EXPECT_EQ(crk_model_iteration(large.model.get()), CRK_ITERATION_DIAGONAL);
    large.options.iteration = CRK_ITERATION_JACOBIAN;
    EXPECT_THROW(large.solver(), std::runtime_error);
}

} // namespace
