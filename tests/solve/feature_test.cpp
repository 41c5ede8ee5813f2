// Features, steady states and the global error.
#include <cmath>

#include <gmock/gmock.h>

#include "solve/on_device.h"

namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST_P(OnDevice, FeaturesAreThoseOfTheWholeSolution) {
    Ensemble made =
        ensemble("par k=2\ninit a=1\na' = -a\nb' = a - k*b\nphase' = 1\naux wave = sin(9*phase)\n");
    check(crk_model_add_feature(made.model.get(), CRK_FEATURE_MAXIMUM, "b"));
    check(crk_model_add_feature(made.model.get(), CRK_FEATURE_TIME_OF_MAXIMUM, "b"));
    check(crk_model_add_feature(made.model.get(), CRK_FEATURE_MEAN, "a"));
    check(crk_model_add_feature(made.model.get(), CRK_FEATURE_MINIMUM, "wave"));
    check(crk_model_add_feature(made.model.get(), CRK_FEATURE_MEAN, "wave"));
    const std::vector<double> k = {2, 0.5, 40};
    const Solution solution = made.vary("k", k).span(0, 12).save_at({0, 0.05, 12}).solve();
    for (size_t i = 0; i < k.size(); i++) {
        const double peak = std::log(k[i]) / (k[i] - 1);
        EXPECT_NEAR(solution.last(4, i), std::exp(-peak) / k[i], 1e-8);
        EXPECT_NEAR(solution.last(5, i), peak, 1e-5);
        EXPECT_NEAR(solution.last(6, i), -std::expm1(-12) / 12, 1e-9);
        EXPECT_NEAR(solution.last(7, i), -1, 1e-9);
        EXPECT_NEAR(solution.last(8, i), (1 - std::cos(108)) / 108, 1e-9);
        EXPECT_EQ(solution.at(i, 0, 6), 1);
        EXPECT_NEAR(solution.at(i, 1, 4), solution.at(i, 1, 1), 1e-15);
        EXPECT_NEAR(solution.at(i, 1, 5), 0.05, 1e-15);
    }
    EXPECT_EQ(made.clear().set("k", 0.5).solve().bits(0), solution.bits(1));
}

TEST_P(OnCpu, FeaturesSeeBothSidesOfAReset) {
    Ensemble made = ensemble("x' = 1\nglobal 1 x - 1 {x=-2}\nglobal 0 t {x=0.5}\n");
    for (const crk_feature kind : {CRK_FEATURE_MAXIMUM, CRK_FEATURE_MINIMUM, CRK_FEATURE_MEAN}) {
        check(crk_model_add_feature(made.model.get(), kind, "x"));
    }
    const Solution solution = made.span(0, 2.5).save_at({0.25, 2.5}).solve();
    EXPECT_NEAR(solution.at(0, 0, 2), 0.5, 1e-15);
    EXPECT_NEAR(solution.last(1), 1, 1e-14);
    EXPECT_NEAR(solution.last(2), -2, 1e-14);
    EXPECT_NEAR(solution.last(3), (0.375 - 2) / 2.5, 1e-14);
}

// It contracts at the rate min(k, 1), and comes to rest at (1, u) where u + u^3 = 2.
constexpr char SETTLING[] = "par k=1\nx' = k*(1 - x)\nu' = 2 - u - u^3\n";

TEST_P(OnDevice, AMemberStopsOnceItIsNearItsEquilibrium) {
    crk_contraction contraction = CRK_CONTRACTION_INIT;
    contraction.rate = 1e-3;
    Ensemble made = ensemble(SETTLING);
    made.options.contraction = &contraction;
    made.options.until_steady = true;
    const Solution ends = made.vary("k", {1, 1e-2, 1e-3}).span(0, 1e4).solve();
    for (size_t i = 0; i < 2; i++) {
        EXPECT_EQ(ends.outcome(i), "steady");
        EXPECT_NEAR(ends.last(0, i), 1, 1e-8);
        EXPECT_NEAR(ends.last(1, i), 1, 1e-8);
    }
    EXPECT_LT(ends.reached[0], 60);
    EXPECT_GT(ends.reached[1], 1800);
    EXPECT_EQ(ends.outcome(2), "ok");
    EXPECT_EQ(ends.report.failed, 0U);
    EXPECT_NEAR(made.save_at({1, 5000, 1e4}).solve().at(0, 1, 0), 1, 1e-8);

    Ensemble driven = ensemble(FOLLOWER);
    driven.options = made.options;
    EXPECT_THAT([&] { driven.solve(); },
                ThrowsMessage<std::exception>(HasSubstr("depends on the time")));
}

TEST_P(OnDevice, TheGlobalErrorIsCoveredAndForgotten) {
    for (const char *method : {"radau5", "tsit5", "sdirk2"}) {
        crk_contraction contraction = CRK_CONTRACTION_INIT;
        contraction.rate = 1;
        Ensemble made = with_method(FOLLOWER, method);
        made.options.contraction = &contraction;
        check(crk_model_add_feature(made.model.get(), CRK_FEATURE_ERROR, nullptr));
        made.vary("k", {1, 30}).set("w", 3).tolerances(1e-5, 1e-5).span(0, 20).save_every(0.9);
        const Solution solution = made.solve();
        for (size_t i = 0; i < 2; i++) {
            EXPECT_EQ(solution.at(i, 0, 2), 0);
            for (size_t k = 1; k < solution.times.size(); k++) {
                ASSERT_LE(std::abs(solution.at(i, k, 1)), solution.at(i, k, 2)) << method << k;
            }
            // Without damping it would be the sum over all steps.
            EXPECT_LT(solution.last(2, i), 2e-5 * static_cast<double>(solution.steps[i]) / 10)
                << method;
        }
        made.run.step = 0.1;
        EXPECT_THAT([&] { made.solve(); },
                    ThrowsMessage<std::exception>(HasSubstr("fixed steps have none")));
        if (!is_cpu()) {
            break;
        }
    }
}

TEST_P(OnDevice, IdleLanesAreCounted) {
    Ensemble made = ensemble(OSCILLATOR);
    made.options.threads = 1;
    const double alone = made.span(0, 1).solve().report.lanes_busy;
    const double full = made.vary("w", std::vector<double>(64, 1)).solve().report.lanes_busy;
    if (is_cpu()) {
        EXPECT_THAT(alone, testing::AnyOf(0.5, 0.25, 0.125));
        EXPECT_EQ(full, 1);
    } else {
        EXPECT_TRUE(std::isnan(alone) && std::isnan(full));
    }
}

} // namespace
