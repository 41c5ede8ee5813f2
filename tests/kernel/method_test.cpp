// The constants that a kernel is generated from.
#include <cmath>

#include <gtest/gtest.h>

#include "support/ensemble.h"

extern "C" {
#include "codegen/lu_plan.h"
#include "method/method.h"
#include "method/scheme.h"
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

// The interpolant must meet the conditions of order 4 all along the step, and so must the weights
// behind the error estimate.
TEST(Pairs, HaveTheirOrders) {
    for (const crk_pair *pair : {&crk_dopri5, &crk_tsit5}) {
        long double c[CRK_MAX_STAGES];
        crk_pair_nodes(pair, c);
        const crk_matrix polynomial = crk_pair_polynomial(pair);
        for (int power = 0; power <= 4; power++) {
            long double step = 0;
            long double error = 0;
            long double inside = 0; // at s = 0.3
            for (int j = 0; j < 7; j++) {
                const long double term = std::pow(c[j], power);
                step += pair->A.at[6][j] * term;
                error += pair->error[j] * term;
                inside += pair->A.at[6][j] * term;
                for (int k = 0; k < CRK_PAIR_DEGREE; k++) {
                    inside += polynomial.at[k][j] * std::pow(-0.7L, k + 1) * term;
                }
            }
            EXPECT_NEAR(static_cast<double>(step), 1.0 / (power + 1), 1e-16);
            if (power < 4) {
                EXPECT_NEAR(static_cast<double>(error), 0, 1e-16);
                EXPECT_NEAR(static_cast<double>(inside), std::pow(0.3, power + 1) / (power + 1),
                            1e-15);
            }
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
