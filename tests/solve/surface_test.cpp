// Jumps, kinks and narrow features in the states.
#include <cmath>

#include <gmock/gmock.h>

#include "solve/on_device.h"
#include "support/scratch.h"

namespace {

int64_t attempts(const Solution &solution, size_t member = 0) {
    return solution.steps[member] + solution.rejections[member];
}

// Each half swing loses twice the friction, until the spring cannot overcome it.
TEST_P(OnDevice, DryFrictionSticks) {
    for (const char *method : methods({"radau5", "tsit5", "sdirk4"})) {
        for (const double rtol : {1e-4, 1e-9}) {
            Ensemble made =
                with_method("par mu=0.15\ninit x=1\nx' = v\nv' = -x - mu*sign(v)\n", method);
            made.vary("mu", {0.15, 0.4, 2}).tolerances(rtol, rtol).span(0, 1e9);
            const Solution solution = made.solve();
            const double ends[] = {-0.1, -0.2, 1};
            for (size_t i = 0; i < 3; i++) {
                EXPECT_NEAR(solution.last(0, i), ends[i], 10 * rtol) << method << i;
                EXPECT_EQ(solution.last(1, i), 0) << method << i;
                EXPECT_LT(attempts(solution, i), 1500);
            }
            EXPECT_EQ(made.clear().set("mu", 0.4).solve().bits(0), solution.bits(1));
        }
    }
}

// The relay holds x on a ramp, with the duty 0.5 + t/4, until that reaches 1 at t = 2.
TEST_P(OnDevice, ARelaySlidesOnAMovingThresholdAndLetsGo) {
    for (const crk_precision precision : PRECISIONS) {
        Ensemble made = ensemble(
            "on = heav(t/4 - x)\nx' = on - x - 0.25\nused' = on\naux duty = on\n", precision);
        const Solution solution = made.span(0, 5).save_at({1, 5}).solve();
        const double allowed = precision == CRK_DOUBLE ? 1e-7 : 1e-3;
        EXPECT_NEAR(solution.at(0, 0, 0), 0.25, allowed);
        EXPECT_NEAR(solution.at(0, 0, 2), 0.75, allowed);
        EXPECT_NEAR(solution.last(0), 0.75 - 0.25 * std::exp(-3), allowed);
        EXPECT_NEAR(solution.last(1), 1.5 + 3, allowed);
        if (!is_cpu()) {
            break;
        }
    }
}

// A block lies on another, which lies on the ground and is pulled by the force t. It breaks loose
// at t = 1, and the upper one follows it up to the acceleration 0.5, at t = 2.
TEST_P(OnCpu, CoupledSurfacesSlideTogether) {
    Ensemble made = ensemble(
        "grip = 0.5*sign(lower - upper)\nlower' = t - sign(lower) - grip\nupper' = grip\n");
    const Solution solution = made.span(0, 3).save_at({0.9, 1.5, 3}).solve();
    EXPECT_THAT(solution.values, testing::Pointwise(testing::DoubleNear(1e-7),
                                                    {0.0, 0.0, 0.0625, 0.0625, 1.25, 0.75}));
}

// Three frictions of 0.2 together hold a load of 0.55, however each is written.
TEST_P(OnCpu, SurfacesThatCoincideAreOne) {
    Ensemble made = ensemble("par r=-3\ninit w=1\nw' = 0.55*heav(t - 3) - 0.2*sign(w) + "
                             "0.2*sign(r*w) - 0.2*w/abs(w)\nx' = w\n");
    EXPECT_THAT(made.span(0, 10).solve().values,
                testing::Pointwise(testing::DoubleNear(1e-9), {0.0, 1 / 1.2}));
}

// The demand swings between what one heater gives and what two do.
TEST_P(OnCpu, TwoThermostatsShareASetPoint) {
    Ensemble made =
        ensemble("par first=20, second=20\ninit a=15\n"
                 "a' = heav(first - a) + heav(second - a) - 0.08*(a - 5)*(1 + 0.5*sin(t))\n");
    const Solution solution = made.span(0, 100).solve();
    EXPECT_NEAR(solution.last(), 20, 1e-9);
    EXPECT_LT(attempts(solution), 1000);
}

TEST_P(OnCpu, ARootThatIsDrivenBelowZeroFails) {
    const Solution solution = ensemble("init h=1\nh' = -sqrt(h) - 1\n").span(0, 3).solve();
    EXPECT_EQ(solution.outcome(), "not-finite");
    EXPECT_NEAR(solution.reached[0], 2 - 2 * std::log(2), 1e-6);
}

// A tumour that has shrunk to one cell is cured, although it would grow again once the drug is
// gone.
TEST_P(OnCpu, ASideOnWhichNothingMovesKeepsItsMember) {
    for (const char *method : methods({"radau5", "tsit5"})) {
        Ensemble made = with_method(
            "par low=1\ninit n=1e6, c=5\nn' = (n > low)*(0.1 - c)*n\nc' = -0.1*c\n", method);
        const Solution solution = made.vary("low", {1, 1e-20}).span(0, 200).solve();
        EXPECT_EQ(solution.last(0, 0), 1) << method;
        const double relapse = 1e6 * std::exp(20 - 50 * (1 - std::exp(-20)));
        EXPECT_LT(relative_error(solution.last(0, 1), relapse), 1e-5) << method;
    }
}

TEST_P(OnCpu, AStartOnASurfaceHasTheValueOfItsComparison) {
    Ensemble made = ensemble("strict' = (strict > 0)\nweak' = t*heav(weak)\nboth' = sign(both)\n");
    EXPECT_THAT(made.span(0, 4).solve().values,
                testing::Pointwise(testing::DoubleNear(1e-9), {0.0, 8.0, 0.0}));
}

// The reaction is limited by the feed of one reactant, and from t = 10 by that of the other.
TEST_P(OnFusedDevice, OneSurfaceTakesOverFromAnother) {
    Ensemble made = ensemble("par p=0.3, q=0.2\nr = (a > 0)*(b > 0)\na' = p - r\nb' = q - r\n");
    made.vary("p", {0.3, 0.2}).vary("q", {0.2, 0.3}).vary("a", {1, 2}).vary("b", {2, 1});
    EXPECT_THAT(made.span(0, 100).solve().values,
                testing::Pointwise(testing::DoubleNear(1e-6), {9.0, 0.0, 0.0, 9.0}));
}

// The level falls to its threshold and stays there, so it never rises through it.
TEST_P(OnCpu, ASurfaceIsOneInAllSpellingsAndItsOvershootFiresNothing) {
    Ensemble made = ensemble("par volume=3, limit=0.1\ninit a=1\na' = 0.3 - (a > limit*volume)\n"
                             "drained' = (a/volume > limit)\nrises' = 0\nfalls' = 0\n"
                             "global 1 a - limit*volume {rises=rises + 1}\n"
                             "global -1 a - limit*volume {falls=falls + 1}\n");
    EXPECT_THAT(made.span(0, 100).solve().values,
                testing::Pointwise(testing::DoubleNear(1e-7), {0.3, 30.7, 0.0, 1.0}));
}

// The block slips forward and then sticks once in each period of the force.
TEST_P(OnCpu, LeavingRestFiresNoEventInTheOtherDirection) {
    Ensemble made =
        ensemble("init v=1\nv' = 0.7*sin(t) - 0.5*sign(v)\nn' = 0\nglobal -1 v {n=n + 1}\n");
    EXPECT_EQ(made.tolerances(1e-6, NAN).span(0, 50).solve().last(1), 8);
}

// Each argument is exactly zero on a whole side of its threshold.
TEST_P(OnCpu, AComparisonWithItsOwnClipHasASurface) {
    Ensemble made = ensemble("init x=1, h=2, u=0, p=1, q=0.5\nx' = -(max(x, 0) > 0)\n"
                             "h' = -sign(h - max(-1, min(1, h)))\nu' = (u == min(u, 3))\n"
                             "p' = 2*(p <= min(p, q)) - p\nq' = 2*(q <= min(p, q)) - 0.5*q\n"
                             "c' = 1\nwet' = (sqrt(max(4 - c, 0)) > 0)\n");
    EXPECT_THAT(made.span(0, 40).solve().values,
                testing::Pointwise(testing::DoubleNear(1e-7),
                                   {0.0, 1.0, 3.0, 4.0 / 3, 4.0 / 3, 40.0, 4.0}));
}

// The heater is on for 15% of the time. y is held at the edge of its dead band until t = 10.
TEST_P(OnCpu, AComparisonOfARelayIsMixedWithIt) {
    Ensemble made = ensemble(
        "init x=1\nheater = if(x < 1)then(2)else(0)\nx' = heater - 0.3\n"
        "hours' = (heater > 1)\n"
        "band = y - max(-1, min(1, y))\ny' = if(t < 10)then(-0.5)else(0.1) - sign(band)\n");
    const Solution solution = made.span(0, 20).solve();
    EXPECT_NEAR(solution.last(1), 3, 1e-7);
    EXPECT_NEAR(solution.last(2), 0, 1e-7);
    EXPECT_EQ(solution.warnings[0], 0);
}

// Oxygen lets the cells respire for a fifth of the time, and they ferment at 0.3 for the rest. So
// the substrate gathers once its feed exceeds 0.44.
TEST_P(OnCpu, SlidingOnTwoSurfacesEndsWhereOneShareIsSpent) {
    Ensemble made =
        ensemble("init o=0.1\nrespires = (s > 0)*(o > 0)\nferments = 0.3*(s > 0)*(o <= 0)\n"
                 "s' = 0.1*t - respires - ferments\no' = 0.4*(t > 2.5) - 2*respires\n");
    EXPECT_NEAR(made.span(0, 10).solve().last(0), 0.05 * 5.6 * 5.6, 1e-6);
}

TEST_P(OnCpu, AComparisonOfDecayedStatesFlipsOnTime) {
    Ensemble made = ensemble("init a=1, b=1e-3\na' = -5*a\nb' = -4*b\nahead' = (a > b)\n");
    EXPECT_NEAR(made.tolerances(NAN, NAN).span(0, 20).solve().last(2), std::log(1e3), 1e-4);
}

TEST_P(OnCpu, ThreeLevelsThatMeetAreReported) {
    Ensemble made = ensemble("init a=4.2, b=4.1, c=4\na' = -heav(a - b)*heav(a - c)\n"
                             "b' = -heav(b - a)*heav(b - c)\nc' = -heav(c - a)*heav(c - b)\n");
    const Solution before = made.span(0, 0.2).solve();
    EXPECT_THAT(before.values, testing::Pointwise(testing::DoubleNear(1e-9), {4.05, 4.05, 4.0}));
    EXPECT_EQ(before.warnings[0], 0);
    EXPECT_EQ(made.span(0, 3).solve().warnings[0], CRK_WARNING_SURFACES_MEET);
}

TEST_P(OnCpu, AStackOfBlocksStaysExactlyAtRest) {
    Ensemble made = ensemble("f = 2*sign(a - b)\ng = 2*sign(b - c)\n"
                             "a' = 0.5*sin(t) - f\nb' = f - g\nc' = g - sign(c)\n");
    const Solution solution = made.tolerances(NAN, NAN).span(0, 20).solve();
    EXPECT_THAT(solution.values, testing::Each(0.0));
    EXPECT_EQ(solution.warnings[0], 0);
}

// The tank is empty from t = 1 to 5, and then holds only its feed, whose concentration is 2.
TEST_P(OnCpu, AnEmptiedTankIsFilledAgain) {
    Ensemble made = ensemble("init v=1, m=0.5\nfeed = 3*(t > 5)\nv' = feed - (v > 0)\n"
                             "m' = 2*feed - if(v > 0)then(m/v)else(0)\n");
    EXPECT_THAT(made.tolerances(1e-6, NAN).span(0, 6).solve().values,
                testing::Pointwise(testing::DoubleNear(1e-5), {2.0, 4.0}));
}

TEST_P(OnCpu, ATrackerIsHeldAtItsThresholdWhileItsGateIsOpen) {
    Ensemble made = ensemble("init gate=2\ngate' = -1\n"
                             "m' = if((gate > 0)&(m < 0.98))then(50*(1 - m))else(-0.5*m)\n");
    const Solution solution = made.span(0, 4).save_at({1.9, 4}).solve();
    EXPECT_EQ(solution.at(0, 0, 1), 0.98);
    EXPECT_NEAR(solution.last(1), 0.98 * std::exp(-1), 1e-8);
    EXPECT_LT(attempts(solution), 300);
}

TEST_P(OnDevice, AnInfiniteSlopeAtRestTakesFewSteps) {
    const std::string text =
        "init a=2, g=100\nq = 0.5*sign(a - b)*sqrt(abs(a - b))\na' = -q\nb' = q\n"
        "u = max(c, 0)^0.7\ng' = -g\nc' = g - 0.3*c - 2*u/(1 + u)\n";
    for (const char *method : methods({"radau5", "tsit5"})) {
        for (const double rtol : {1e-3, 1e-8}) {
            const Solution solution =
                with_method(text, method).tolerances(rtol, NAN).span(0, 168).solve();
            EXPECT_NEAR(solution.last(0), 1, rtol) << method;
            EXPECT_NEAR(solution.last(1), 1, rtol) << method;
            EXPECT_NEAR(solution.last(3), 0, 1e-9) << method;
            EXPECT_LT(attempts(solution), 3000) << method << rtol;
        }
    }
}

// The tank is empty at 3/k. From t = 50 it is filled again, to the level at which it holds.
TEST_P(OnDevice, ATankEmptiesWithoutAGuardAndFillsAgain) {
    Ensemble made = ensemble("par k=0.5\ninit h=2.25\nh' = heav(t - 50) - k*sqrt(h)\nempty' = "
                             "0\nglobal -1 h {empty=t}\n");
    const std::vector<double> k = {0.2, 0.5, 1};
    const Solution solution = made.vary("k", k).span(0, 2000).save_at({40, 2000}).solve();
    for (size_t i = 0; i < k.size(); i++) {
        EXPECT_EQ(solution.at(i, 0, 0), 0);
        EXPECT_LT(relative_error(solution.last(1, i), 3 / k[i]), 1e-6);
        EXPECT_LT(relative_error(solution.last(0, i), 1 / (k[i] * k[i])), 1e-7);
        EXPECT_EQ(solution.warnings[i], 0);
    }
}

TEST_P(OnCpu, StickingThatIsNotLocatedFailsEarly) {
    for (const char *method : {"radau5", "tsit5"}) {
        const Solution solution =
            with_method("init x=0.5\nx' = 1 - 2*flr(x)\n", method).span(0, 100).solve();
        EXPECT_EQ(solution.report.failed, 1U);
        EXPECT_LT(attempts(solution), 150000) << method;
    }
}

// Each of the last five states integrates a narrow feature of the first, which is only a clock.
TEST_P(OnDevice, NarrowFeaturesOfAStateAreNotSteppedOver) {
    const std::string text =
        "par w=1e-4\nx' = 1\nbell' = exp(-((x - 13)/w)^2)/w\n"
        "box' = (tanh((x - 29)/w) - tanh((x - 29)/w - 2))/w\n"
        "window' = heav(x - 47)*heav(47 + w - x)/w\n"
        "tent' = max(0, 1 - abs(x - 61)/w)/w\ntrain' = (mod(x + 1, 30) < w)/w\n";
    for (const char *method : methods({"radau5", "tsit5"})) {
        Ensemble made = with_method(text, method);
        const Solution solution =
            made.vary("w", {1e-2, 1e-5}).tolerances(1e-7, 1e-8).span(0, 100).solve();
        const double areas[] = {100, std::sqrt(M_PI), 4, 1, 1, 3};
        for (size_t i = 0; i < 12; i++) {
            EXPECT_NEAR(solution.values[i], areas[i % 6], 1e-4) << method << i;
        }
    }
}

// A power of a wave, three ramps, a gamma density, and the stair of a floor.
TEST_P(OnCpu, PulsesOfOtherFormsAreNotSteppedOver) {
    Ensemble made =
        ensemble("x' = 1\nwave' = (0.5 - 0.5*cos(2*pi*x))^100\n"
                 "ramps' = (relu(x - 50.3) - 2*relu(x - 50.301) + relu(x - 50.302))*1e6\n"
                 "bell' = 10^(-((x - 70.2)/1e-3)^2)*1e3\n");
    const Solution solution = made.tolerances(1e-7, 1e-7).span(0, 100).solve();
    EXPECT_NEAR(solution.last(1),
                100 * std::exp(std::lgamma(201) - 2 * std::lgamma(101) - 100 * std::log(4)), 1e-4);
    EXPECT_NEAR(solution.last(2), 1, 1e-4);
    EXPECT_NEAR(solution.last(3), std::sqrt(M_PI / M_LN10), 1e-4);

    Ensemble doses = ensemble("s' = 1\na' = 322*exp(160*ln(322*s + 1e-12) - 322*s - lgamma(161))\n"
                              "b' = (flr((s - 50.3)/1e-4) == 0)*1e4\nglobal 1 s - 240 {s=0}\n");
    const Solution repeated = doses.tolerances(1e-7, 1e-7).span(0, 1190).solve();
    EXPECT_NEAR(repeated.last(1), 5, 1e-4);
    EXPECT_NEAR(repeated.last(2), 5, 1e-3);
}

// The substrate is no state, so nothing checks it at zero.
TEST_P(OnCpu, GrowthEndsWhereItsSubstrateDoes) {
    for (const char *method : {"radau5", "auto"}) {
        Ensemble made = with_method(
            "par k=1\ninit x=0.01\ns = 20 - (x - 0.01)/0.5\nx' = 0.4*x*s/(k + s)\n", method);
        const Solution solution =
            made.vary("k", {1e-2, 1e-4, 1e-6}).tolerances(1e-6, 1e-9).span(0, 40).solve();
        EXPECT_THAT(solution.values, testing::Each(testing::DoubleNear(10.01, 1e-4))) << method;
        // A layer as thin as the rounding of s cannot be resolved, but it is not leapt either.
        const Solution thin = made.clear().set("k", 1e-13).solve();
        EXPECT_TRUE(crk_outcome_failed(static_cast<crk_outcome>(thin.outcomes[0])) ||
                    std::abs(thin.last(0) - 10.01) < 1e-4)
            << method;
    }
}

// The zero of the numerator misses that of the divisor by a misprint, which leaves a faint pole.
TEST_P(OnCpu, AFaintPoleInAGatingRateIsSteppedOver) {
    Ensemble made = ensemble(
        "init v=-30\nv' = 1\nm' = (1 - m)/(1/(0.01*(v + 22.000001)/(1 - exp(-(v + 22)/5)) + 1))\n");
    const Solution solution = made.tolerances(1e-6, 1e-9).span(0, 20).solve();
    EXPECT_EQ(solution.outcome(), "ok");
    EXPECT_NEAR(solution.last(1), 1, 1e-6);
}

TEST_P(OnCpu, APeakInATableOfAStateIsNotSteppedOver) {
    std::string values = "10001\n0\n100\n";
    for (int i = 0; i <= 10000; i++) {
        values += i == 4321 ? "100\n" : "0\n";
    }
    const Scratch folder;
    Ensemble made =
        ensemble("table f \"" + folder.write("peak.tab", values) + "\"\nx' = 1\ny' = f(x)\n");
    EXPECT_NEAR(made.span(0, 99).solve().last(1), 1, 1e-5);
}

} // namespace
