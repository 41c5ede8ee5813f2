// The explicit pairs, and the move from one to the implicit method.
#include <cmath>

#include "solve/on_device.h"

namespace {

TEST_P(OnDevice, ExplicitPairsHaveOrderFiveAndInterpolate) {
    for (const char *method : {"dopri5", "tsit5"}) {
        SCOPED_TRACE(method);
        Ensemble made = ensemble(FOLLOWER);
        made.options.method = method;
        std::vector<double> errors;
        for (const int steps : {40, 80}) {
            made.span(0, -2).run.step = 2.0 / steps;
            const Solution solution = made.solve();
            // One more is for the first slope, and one for the check where y turns negative.
            EXPECT_EQ(solution.evaluations[0], 6 * steps + 2);
            errors.push_back(relative_error(solution.last(), std::sin(-2)));
        }
        EXPECT_NEAR(std::log2(errors[0] / errors[1]), 5, 0.3);

        made.run.step = 0;
        for (const double rtol : {1e-4, 1e-9}) {
            const Solution solution =
                made.span(0, 10).tolerances(rtol, rtol).save_every(0.01).solve();
            for (size_t k = 0; k < solution.times.size(); k++) {
                ASSERT_NEAR(solution.at(0, k, 0), std::sin(solution.times[k]), 10 * rtol);
            }
            EXPECT_LT(solution.steps[0], 300);
        }
    }
}

TEST_P(OnDevice, ThePairOfOrderEightPaysForItsInterpolantOnlyWhereItIsRead) {
    Ensemble made = ensemble(FOLLOWER);
    made.options.method = "dopri8";
    std::vector<double> errors;
    for (const int steps : {10, 20}) {
        made.span(0, 5).run.step = 5.0 / steps;
        const Solution solution = made.solve();
        EXPECT_EQ(solution.evaluations[0], 12 * steps + 2);
        errors.push_back(relative_error(solution.last(), std::sin(5)));
    }
    EXPECT_NEAR(std::log2(errors[0] / errors[1]), 8, 0.5);
    EXPECT_EQ(made.save_at({0.1, 0.2, 3.1}).solve().evaluations[0], 12 * 20 + 2 + 2 * 3);

    made.run.step = 0;
    const std::vector<double> w = {1, 7, 0.3, 3, 2};
    for (const double rtol : {1e-4, 1e-11}) {
        const Solution solution =
            made.vary("w", w).span(0, 10).tolerances(rtol, rtol).save_every(0.37).solve();
        for (size_t i = 0; i < w.size(); i++) {
            for (size_t k = 0; k < solution.times.size(); k++) {
                ASSERT_NEAR(solution.at(i, k, 0), std::sin(w[i] * solution.times[k]), 10 * rtol);
            }
            EXPECT_LT(solution.steps[i], 400);
            EXPECT_EQ(made.clear().set("w", w[i]).solve().bits(0), solution.bits(i));
        }
        made.clear();
    }

    // Where stability sets the step, the interpolant needs a check of its own.
    const std::vector<double> k = {30, 50, 70, 100, 130, 200};
    const Solution stiff =
        made.vary("k", k).span(0, 2).tolerances(1e-6, 1e-6).save_every(0.01).solve();
    for (size_t i = 0; i < k.size(); i++) {
        for (size_t n = 0; n < stiff.times.size(); n++) {
            ASSERT_NEAR(stiff.at(i, n, 0), std::sin(stiff.times[n]), 1e-5) << k[i];
        }
    }
}

TEST_P(OnDevice, AutoMovesOnlyTheStiffMembers) {
    const std::vector<double> k = {0, 1e6, 1, 1e3, 1e9, 2};
    for (const crk_precision precision : PRECISIONS) {
        const double rtol = precision == CRK_DOUBLE ? 1e-7 : 1e-4;
        Ensemble made = ensemble(FOLLOWER, precision);
        made.options.method = "auto";
        const Solution solution =
            made.vary("k", k).span(0, 10).tolerances(rtol, rtol).save_every(0.3).solve();
        for (size_t i = 0; i < k.size(); i++) {
            for (size_t n = 0; n < solution.times.size(); n++) {
                ASSERT_NEAR(solution.at(i, n, 0), std::sin(solution.times[n]), 10 * rtol) << k[i];
            }
            EXPECT_EQ(solution.iterations[i] > 0, k[i] > 100) << k[i];
            EXPECT_LT(solution.steps[i], 3000) << k[i];
            EXPECT_EQ(made.clear().set("k", k[i]).solve().bits(0), solution.bits(i));
        }
    }
}

TEST_P(OnDevice, AutoSolvesKinetics) {
    Ensemble made = ensemble(example("robertson"));
    made.options.method = "auto";
    const Solution solution = made.span(0, 1e11).tolerances(1e-8, 1e-20).solve();
    EXPECT_LT(relative_error(solution.last(), 0.2083340149701255e-7), 1e-7);
    EXPECT_LT(solution.steps[0], 3000);
}

TEST_P(OnDevice, AnExplicitStepCrossesNeitherAPoleNorZero) {
    Ensemble made = ensemble("par p=0, K=1e-6, v=0\ninit y=1\ny' = p*y^2 - v*y/(K + y)");
    made.options.method = "tsit5";
    made.vary("p", {1, 0}).vary("v", {0, 1}).span(0, 1.001).tolerances(1e-4, 1e-9);
    const Solution solution = made.solve();
    EXPECT_NE(solution.outcome(0), "ok");
    EXPECT_NEAR(solution.reached[0], 1, 1e-3);
    EXPECT_NEAR(solution.last(0, 1), 0, 2e-9);
}

} // namespace
