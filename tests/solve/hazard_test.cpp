// Faults that batch solvers are known for.
#include <algorithm>
#include <cmath>
#include <random>

#include <gmock/gmock.h>

#include "solve/on_device.h"

namespace {

using testing::DoubleNear;
using testing::Each;

TEST_P(OnDevice, OneFailureLeavesTheOthersAlone) {
    std::vector<double> p(1025, -1);
    Ensemble made = ensemble(QUADRATIC);
    const Solution clean = made.vary("p", p).span(0, 2).save_at({0.5, 1.001, 2}).solve();
    p[5] = 1;
    p.back() = NAN;
    const Solution mixed = made.clear().vary("p", p).solve();

    EXPECT_NEAR(clean.last(), 1.0 / 3, 1e-9);
    for (size_t i = 0; i < 1024; i++) {
        ASSERT_TRUE(i == 5 || mixed.bits(i) == clean.bits(i)) << i;
    }
    EXPECT_EQ(mixed.report.failed, 2U);
    EXPECT_EQ(mixed.outcome(5), "step-too-small");
    EXPECT_NEAR(mixed.reached[5], 1, 1e-7);
    EXPECT_NEAR(mixed.at(5, 0, 0), 2, 2e-8);
    EXPECT_TRUE(std::isnan(mixed.at(5, 1, 0)) && std::isnan(mixed.at(5, 2, 0)));
    EXPECT_EQ(mixed.outcome(1024), "invalid-input");
    EXPECT_TRUE(std::isnan(mixed.at(1024, 0, 0)));
}

TEST_P(OnDevice, NoToleranceCrossesAPole) {
    for (const crk_precision precision : PRECISIONS) {
        for (const double tolerance : {0.3, 1e-2, 1e-5}) {
            Ensemble made = ensemble(QUADRATIC, precision);
            made.vary("p", {1, -1}).vary("y", {1, -1}).span(0, 2).tolerances(tolerance, tolerance);
            const Solution solution = made.solve();
            EXPECT_EQ(solution.report.failed, 2U);
            EXPECT_NEAR(solution.reached[0], 1, tolerance);
        }
    }
}

TEST_P(OnDevice, AResultDoesNotDependOnTheBatch) {
    Ensemble made = ensemble(OSCILLATOR);
    const Solution alone = made.set("w", 100).span(0, 1).solve();
    EXPECT_NEAR(alone.last(), 0.8623189, 1e-7);

    std::vector<double> w(65536, 0);
    for (const size_t place : {0U, 40001U}) {
        std::fill(w.begin(), w.end(), 0);
        w[place] = 100;
        Ensemble batch = ensemble(OSCILLATOR);
        batch.options.threads = place == 0 ? 1 : 2;
        const Solution solution = batch.vary("w", w).span(0, 1).solve();
        EXPECT_EQ(solution.bits(place), alone.bits(0));
        EXPECT_EQ(std::count(solution.values.begin(), solution.values.end(), 1.0), 2 * 65535);
    }
}

TEST_P(OnDevice, ShuffledMembersKeepTheirBits) {
    std::mt19937 random(1);
    std::vector<double> k(67);
    for (double &value : k) {
        value = std::pow(10, std::uniform_real_distribution<>(-1, 7)(random));
    }
    for (const crk_precision precision : PRECISIONS) {
        Ensemble made = ensemble(FOLLOWER, precision);
        const Solution ordered = made.vary("k", k).set("y", 1).span(0, 3).save_every(0.7).solve();
        std::vector<double> shuffled = k;
        std::shuffle(shuffled.begin(), shuffled.end(), random);
        const Solution solution = made.clear().vary("k", shuffled).set("y", 1).solve();
        EXPECT_EQ(solution.report.failed, 0U);
        for (size_t i = 0; i < k.size(); i++) {
            const auto place =
                static_cast<size_t>(std::find(k.begin(), k.end(), shuffled[i]) - k.begin());
            ASSERT_EQ(solution.bits(i), ordered.bits(place));
        }
    }
}

TEST_P(OnDevice, KineticsDoesNotStall) {
    const Solution solution = ensemble(example("robertson")).save_at({40, 1e4, 1e8, 1e11}).solve();
    EXPECT_NEAR(solution.at(0, 0, 0), 0.715827069, 1e-8);
    EXPECT_NEAR(solution.at(0, 0, 1), 9.18553476e-6, 1e-12);
    EXPECT_NEAR(solution.at(0, 0, 2), 0.284163746, 1e-8);
    for (size_t k = 0; k < 4; k++) {
        EXPECT_NEAR(solution.at(0, k, 3), 1, 1e-12);
    }
    EXPECT_LT(solution.steps[0], 2000);
}

// Once `a` is negative by less than the tolerance, the equations themselves run away.
TEST_P(OnDevice, KineticsSurvivesALooseTolerance) {
    Ensemble made = ensemble(example("robertson"));
    check(crk_members_sweep(made.members.get(), "k1", 0.02, 0.08, 20, CRK_LINEAR));
    for (const double atol : {1e-3, 1e-6}) {
        const Solution solution = made.span(0, 1e14).tolerances(1e-2, atol).solve();
        for (size_t i = 0; i < 20; i++) {
            ASSERT_NEAR(solution.last(2, i), 1, 10 * atol);
        }
    }
}

TEST_P(OnDevice, ALateStartLosesNoTime) {
    Ensemble made = ensemble(QUADRATIC, CRK_SINGLE);
    const Solution solution = made.set("a", -100).span(1e6, 1e6 + 0.0625).solve();
    EXPECT_LT(relative_error(solution.last(), 0.00193045), 1e-4);

    // Here every step is shorter than the spacing of doubles.
    const Solution later = ensemble(QUADRATIC).set("a", -1).span(1e16, 1e16 + 4).solve();
    EXPECT_LT(relative_error(later.last(), std::exp(-4)), 1e-8);
}

TEST_P(OnDevice, SinglePrecisionSeesTheTimeInDouble) {
    const double start = 1e6 + 0.01;
    Ensemble made = ensemble(FOLLOWER, CRK_SINGLE);
    const Solution solution = made.set("s", start).set("w", 100).span(start, start + 0.1).solve();
    EXPECT_NEAR(solution.last(), std::sin(10), 1e-4);
}

// Each step's change is below half the spacing of floats at 1.
TEST_P(OnDevice, SinglePrecisionAddsUpSmallChanges) {
    Ensemble made = ensemble(QUADRATIC, CRK_SINGLE);
    made.set("b", 1e-4).span(0, 1).run.step = 1e-4;
    EXPECT_NEAR(made.solve().last(), 1.0001, 2e-7);
}

TEST_P(OnDevice, NoScaleOfTimeIsSpecial) {
    for (const crk_precision precision : PRECISIONS) {
        for (const double unit : {1e-25, 1.0, 1e25}) {
            const Solution solution =
                ensemble(QUADRATIC, precision).set("p", -1 / unit).span(0, 2 * unit).solve();
            EXPECT_NEAR(solution.last(), 1.0 / 3, precision == CRK_DOUBLE ? 1e-8 : 1e-4) << unit;
        }
    }
}

TEST_P(OnDevice, AnEmptySpanGivesTheInitialState) {
    for (const double step : {0.0, 0.1}) {
        Ensemble made = ensemble(OSCILLATOR);
        made.vary("x", {3, 5}).span(7, 7).save_every(1).run.step = step;
        const Solution solution = made.solve();
        EXPECT_EQ(solution.values, (std::vector<double>{3, 0, 9, 5, 0, 25}));
        EXPECT_EQ(solution.outcome(1), "ok");
        EXPECT_EQ(solution.report.evaluations, 0);
    }
}

TEST_P(OnDevice, TheLastOutputIsKept) {
    Ensemble made = ensemble(QUADRATIC, CRK_SINGLE);
    const Solution solution =
        made.set("a", -1).span(0, 1).tolerances(1e-8, 1e-12).save_every(0.1).solve();
    ASSERT_EQ(solution.times, (std::vector<double>{0, .1, .2, .3, .4, .5, .6, .7, .8, .9, 1}));
    for (size_t k = 0; k < 11; k++) {
        EXPECT_LT(relative_error(solution.at(0, k, 0), std::exp(-solution.times[k])), 2e-6);
    }
    EXPECT_EQ(solution.report.rtol, 1e-6);
}

TEST_P(OnDevice, TimeRunsBackward) {
    const Solution solution =
        ensemble(QUADRATIC).set("a", -1).span(-1, -3).save_at({-1, -2, -2, -3}).solve();
    EXPECT_EQ(solution.at(0, 0, 0), 1);
    EXPECT_NEAR(solution.at(0, 1, 0), M_E, 3e-8);
    EXPECT_EQ(solution.at(0, 1, 0), solution.at(0, 2, 0));
    EXPECT_NEAR(solution.last(), 7.389056099, 1e-8);
    EXPECT_EQ(solution.reached[0], -3);
}

// The second form has no pole, and the third runs backward.
TEST_P(OnDevice, AConcentrationStaysAtZero) {
    const std::vector<double> widths = {1e-3, 1e-6, 1e-9, 1e-14};
    const std::string text =
        "par K=1e-6, v=1, w=0\ninit C=1\nC' = -v*C/(K + C) - w*C^2/(K^2 + C^2)";
    for (const double rtol : {1e-3, 1e-8}) {
        for (const auto &[v, w, end] : {std::tuple{1, 0, 2}, {0, 1, 2}, {-1, 0, -2}}) {
            Ensemble made = ensemble(text);
            made.vary("K", widths).set("v", v).set("w", w).span(0, end).tolerances(rtol, 1e-12);
            const Solution solution = made.solve();
            for (size_t i = 0; i < widths.size(); i++) {
                const double exact = w * widths[i] * widths[i];
                EXPECT_NEAR(solution.last(0, i), exact, 1e-12 + 0.01 * exact)
                    << widths[i] << " " << v << " " << rtol;
            }
        }
    }
}

// From rest, and with one state dragging the next, all of them may and must turn negative.
TEST_P(OnDevice, StatesCrossZeroWhereTheEquationsSaySo) {
    const std::string text = "par a=-1\nx' = a\ny' = x\nz' = y\nu' = -1e6*(u - x)";
    const Solution down = ensemble(text).span(0, 3).solve();
    const Solution up = ensemble(text).set("a", 1).span(0, 3).solve();
    EXPECT_NEAR(down.last(2), -4.5, 1e-12);
    for (size_t i = 0; i < 4; i++) {
        EXPECT_EQ(down.last(i), -up.last(i));
    }
}

// The rate is NaN just outside the span, and its slope is infinite where y starts.
TEST_P(OnDevice, TheModelIsNotCalledOutsideItsSpan) {
    const std::string text =
        "par from=0.1, to=0.7\nx' = sqrt((t - from)*(to - t))\ny' = 1 + sqrt(y)";
    for (const crk_precision precision : PRECISIONS) {
        const double tolerance = precision == CRK_DOUBLE ? 1e-7 : 1e-4;
        const Solution solution = ensemble(text, precision).span(0.1, 0.7).solve();
        EXPECT_NEAR(solution.last(0), M_PI * 0.09 / 2, tolerance);
        const double root = std::sqrt(solution.last(1));
        EXPECT_NEAR(2 * (root - std::log1p(root)), 0.6, tolerance);

        const Solution beyond = ensemble(text, precision).span(0.1, 1).solve();
        EXPECT_EQ(beyond.outcome(), "not-finite");
        EXPECT_NEAR(beyond.reached[0], 0.7, 1e-6);
    }
}

// With k = 0 a smooth pulse comes to a system at rest. Otherwise the solution is cos t, and the
// stiffness falls by many orders within what would be one step.
TEST_P(OnDevice, ChangesWithinAStepAreSeen) {
    Ensemble made = ensemble(
        "par k=0, at=50, width=1, f=0\n"
        "y' = exp(-((t - at)/width)^2)/width - k/(1 + exp(5*(t - 30)))*(y - cos(t)) - f*sin(t)");
    made.span(0, 100).tolerances(1e-6, 1e-9);
    check(crk_members_sweep(made.members.get(), "at", 10, 90, 41, CRK_LINEAR));
    EXPECT_THAT(made.solve().values, Each(DoubleNear(std::sqrt(M_PI), 1e-5)));
    made.clear().set("width", 0.01).run.largest_step = 0.05;
    EXPECT_NEAR(made.solve().last(), std::sqrt(M_PI), 1e-5);

    made.clear().set("at", -100).set("f", 1).set("y", 1).run.largest_step = 100;
    check(crk_members_sweep(made.members.get(), "k", 1e2, 1e12, 41, CRK_LOGARITHMIC));
    EXPECT_THAT(made.solve().values, Each(DoubleNear(std::cos(100), 1e-4)));
}

// A half-wave rectifier. The values are from SciPy's Radau.
// In free flight no error shows, so the steps would grow until they pass the wall.
TEST_P(OnCpu, AParticleIsReflectedByAWallWithFlatTails) {
    std::vector<double> starts(100);
    for (size_t i = 0; i < starts.size(); i++) {
        starts[i] = -10 - 0.5 * static_cast<double>(i);
    }
    Ensemble made = ensemble("init p=1\nq' = p\np' = 2*q*exp(-q^2)");
    const Solution solution = made.vary("q", starts).span(0, 100).solve();
    for (size_t i = 0; i < starts.size(); i++) {
        ASSERT_NEAR(solution.last(1, i), -1, 1e-4) << starts[i];
    }
}

TEST_P(OnDevice, ADiodeDoesNotPassForConverged) {
    Ensemble made = ensemble("par a=5\nv' = 1e-8*(exp((a*sin(100*pi*t) - v)/0.026) - 1) - 10*v");
    made.vary("a", {6, 9, 11.5}).span(0, 0.2);
    const double exact[] = {4.666885, 7.245756, 9.395862};
    for (const double step : {0.0, 1e-3}) {
        made.tolerances(1e-5, 1e-8).run.step = step;
        const Solution solution = made.solve();
        for (size_t i = 0; i < 3; i++) {
            EXPECT_TRUE(relative_error(solution.last(0, i), exact[i]) < (step == 0 ? 1e-4 : 0.1) ||
                        (step > 0 && solution.outcome(i) != "ok"))
                << solution.last(0, i);
        }
    }
}

TEST_P(OnDevice, GrowthFromBelowTheToleranceIsKept) {
    Ensemble made = ensemble(QUADRATIC);
    made.set("a", 1).set("p", -1).vary("y", {1e-20, 0}).span(0, 46).tolerances(1e-6, 1e-9);
    const Solution solution = made.solve();
    EXPECT_NEAR(solution.last(0, 0), 1 / (1 + 1e20 * std::exp(-46)), 1e-2);
    EXPECT_EQ(solution.last(0, 1), 0);
    EXPECT_LT(solution.steps[1], 10);
}

TEST_P(OnDevice, SavedConcentrationsAreNotNegative) {
    Ensemble made = ensemble(QUADRATIC);
    check(crk_members_sweep(made.members.get(), "a", -0.5, -3, 20, CRK_LINEAR));
    EXPECT_THAT(made.span(0, 240).tolerances(1e-6, 1e-9).save_every(1).solve().values,
                Each(testing::Ge(0)));
}

TEST_P(OnDevice, OverflowIsAFailure) {
    for (const crk_precision precision : PRECISIONS) {
        for (const double step : {0.0, 1.0}) {
            Ensemble made = ensemble(QUADRATIC, precision);
            made.set("a", 1).span(0, 1000).tolerances(1e-3, 1e-6).run.step = step;
            EXPECT_EQ(made.solve().outcome(), "not-finite");
        }
    }
}

TEST_P(OnDevice, TheLimitOnStepsCountsEveryAttempt) {
    Ensemble made = ensemble(OSCILLATOR);
    made.vary("w", {1000, 0.1}).span(0, 1).run.max_steps = 50;
    const Solution solution = made.solve();
    EXPECT_EQ(solution.outcome(0), "max-steps");
    EXPECT_EQ(solution.steps[0] + solution.rejections[0], 50);
    EXPECT_EQ(solution.outcome(1), "ok");
    EXPECT_EQ(solution.report.steps, solution.steps[0] + solution.steps[1]);
    EXPECT_GT(solution.evaluations[1], 3 * solution.iterations[1]);
}

} // namespace
