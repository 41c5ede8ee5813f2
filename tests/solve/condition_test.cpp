// Events whose conditions are hard to follow, and the warnings about those that mislead.
#include <cmath>

#include <gmock/gmock.h>

#include "solve/on_device.h"

namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string explain(Ensemble &made, size_t member, crk_warning warning) {
    char text[1000];
    check(crk_solver_explain(made.solver(), made.members.get(), &made.run, member, warning, text,
                             sizeof text));
    return text;
}

// A battery runs down at a constant rate, so nothing limits the step. Its voltage has a logarithm,
// a pole, or a root.
constexpr char BATTERY[] = "par slope=0, pole=0, root=0, level=0.35\ninit x=0.9\nx' = -1/3600\n"
                           "a = if(slope)then(slope*ln(x/(1 - x)))else(0)\n"
                           "b = if(root)then(sqrt(x))else(0)\n"
                           "global -1 level + a - pole/x + b {arret=1}\n";

TEST_P(OnDevice, AConditionIsFoundBeforeItTurnsNaNOrPassesAPole) {
    for (const char *method : methods({"radau5", "tsit5", "sdirk4"})) {
        Ensemble made = with_method(BATTERY, method);
        made.vary("slope", {0.05, 0.001, 0, 0, 0, 0})
            .vary("pole", {0, 0, 0.01, 1e-9, 0, 0})
            .vary("root", {0, 0, 0, 0, 1, 1})
            .vary("level", {0.35, 0.35, 0.65, 0.65, 0, 0.1});
        const Solution solution = made.span(0, 4000).solve();
        const double ends[] = {1 / (1 + std::exp(7)), 0, 0.01 / 0.65, 1e-9 / 0.65, 0};
        for (size_t i = 0; i < 5; i++) {
            EXPECT_EQ(solution.outcome(i), "stopped") << method << i;
            EXPECT_NEAR(solution.reached[i], 3600 * (0.9 - ends[i]), 1e-7) << method << i;
        }
        EXPECT_THAT(solution.warnings,
                    ElementsAre(0, 0, 0, 0, 0, CRK_WARNING_CONDITION_NOT_FINITE));
    }
}

TEST_P(OnDevice, EveryCrossingOfALongStepIsFound) {
    const std::string text =
        "par a=-5.3, b=-3.1, c=-1.9\ninit x=-8\ny(0) = (-8 - a)*(-8 - b)*(-8 - c)\n"
        "x' = 1\ny' = (x - a)*(x - b) + (x - b)*(x - c) + (x - a)*(x - c)\n"
        "n' = 0\nwhen' = 0\nglobal 1 y {n=n+1; when=when+x}\nglobal -1 y {n=n+1; when=when+x}\n";
    for (const char *method : methods({"radau5", "dopri8"})) {
        Ensemble made = with_method(text, method);
        const Solution solution =
            made.vary("b", {-3.1, -1.91, 300}).tolerances(1e-6, 1e-6).span(0, 1e4).solve();
        const double sums[] = {-10.3, -9.11, 292.8};
        for (size_t i = 0; i < 3; i++) {
            EXPECT_EQ(solution.last(2, i), 3) << method << i;
            EXPECT_NEAR(solution.last(3, i), sums[i], 1e-6) << method << i;
            EXPECT_EQ(solution.warnings[i], 0);
        }
    }
}

TEST_P(OnCpu, CloseZerosOfAConditionThatLevelsOffAreFound) {
    Ensemble made =
        ensemble("x' = 1\nn' = 0\nwhen' = 0\ng = tanh(x - 1.05)*tanh(x - 1.43)*tanh(x - 1.46)\n"
                 "global 1 g {n=n+1; when=when+t}\nglobal -1 g {n=n+1; when=when+t}\n");
    const Solution solution = made.span(0, 5000).solve();
    EXPECT_EQ(solution.last(1), 3);
    EXPECT_NEAR(solution.last(2), 3.94, 1e-9);
}

// Rounding takes each of these across zero several times within a few doubles.
TEST_P(OnCpu, AConditionInWhichTheTimeAppearsTwiceFiresOnce) {
    Ensemble made =
        ensemble("par h=0.5\na' = 0\nb' = 0\nc' = 0\nglobal 1 t/(t + 3) - h {a=a+1}\n"
                 "global 1 t - (h + 0.9*t) {b=b+1}\nglobal -1 exp(-0.1*t) - exp(-t) - h {c=c+1}\n");
    check(crk_members_sweep(made.members.get(), "h", 0.1, 0.69, 200, CRK_LINEAR));
    EXPECT_THAT(made.span(0, 100).solve().values, testing::Each(1));
}

// The first zero of Lane and Emden's equation of index 3/2.
TEST_P(OnDevice, AStopAtTheEdgeOfTheDomainIsAStop) {
    for (const char *method : methods({"radau5", "tsit5"})) {
        Ensemble made =
            with_method("init u=1\nu' = w\nw' = -u^1.5 - 2*w/t\nglobal -1 u {arret=1}\n", method);
        const Solution solution = made.span(0, 20).solve();
        EXPECT_EQ(solution.outcome(), "stopped") << method;
        EXPECT_NEAR(solution.reached[0], 3.65375374, 2e-8) << method;
    }
}

// The rate overflows 15 mV below the threshold.
TEST_P(OnDevice, AVerySharpSpikeIsAnEvent) {
    const std::string text =
        "init v=-70.6\nv' = (-30*(v + 70.6) + 1.5*exp((v + 50.4)/0.05) - w + 1000)/281\n"
        "w' = (4*(v + 70.6) - w)/144\nn' = 0\nglobal 1 v {v=-60; w=w+80.5; n=n+1}\n";
    for (const char *method : methods({"radau5", "tsit5"})) {
        const Solution solution =
            with_method(text, method).tolerances(1e-6, 1e-9).span(0, 500).solve();
        EXPECT_EQ(solution.last(2), 18) << method;
        EXPECT_NEAR(solution.last(1), 373.958, 3e-3) << method;
        EXPECT_LT(solution.steps[0], 3000);
    }
}

// The state is a tangent, and comes back from its reset as fast as it left.
TEST_P(OnCpu, AStateThatSlowsDownIsNotExtrapolated) {
    Ensemble made =
        ensemble("init v=-1\nv' = v^2 + 1\nn' = 0\nglobal 1 v - 1e12 {v=-1e12; n=n+1}\n");
    const Solution solution = made.span(0, 20).solve();
    EXPECT_EQ(solution.last(1), 6);
    EXPECT_NEAR(solution.last(0), std::tan(20 - M_PI / 4), 1e-6);
}

// Rayleigh's time for an empty bubble.
TEST_P(OnCpu, ACollapseIsAStop) {
    Ensemble made = ensemble("init r=1\nr' = v\nv' = (-1 - 1.5*v^2)/r\nglobal -1 r {arret=1}\n");
    const Solution solution = made.tolerances(1e-6, NAN).span(0, 2).solve();
    EXPECT_EQ(solution.outcome(), "stopped");
    EXPECT_NEAR(solution.reached[0], 0.914681, 1e-5);
}

constexpr char DOSES[] =
    "par lag=0, n=0, least=-1\ng' = -g\nc' = g - 0.1*c\n"
    "global 1 t - lag - 12*n {g=g+100; n=n+1}\nglobal -1 c - least {arret=1}\n";

TEST_P(OnDevice, AConditionThatStartsAtOrBeyondZeroIsReported) {
    Ensemble made = ensemble(DOSES);
    made.vary("lag", {1e-9, 0, -1, 1}).vary("least", {-1, -1, -1, 0.5});
    const Solution solution = made.span(0, 100).solve();
    EXPECT_NEAR(solution.last(1, 0), 104.5446, 1e-4);
    EXPECT_EQ(solution.last(1, 1), 0);
    constexpr int warned = CRK_WARNING_EVENT_AT_START;
    EXPECT_THAT(solution.warnings, ElementsAre(0, warned, warned, warned));
    EXPECT_THAT(explain(made, 1, CRK_WARNING_EVENT_AT_START), HasSubstr("t-lag-12*n"));
    EXPECT_THAT(explain(made, 3, CRK_WARNING_EVENT_AT_START), HasSubstr("c-least"));
}

TEST_P(OnCpu, TheRemedyForAConditionAtZeroSilencesItsWarning) {
    Ensemble made = ensemble(
        "par lag=0, n=0\ng' = -g\nc' = g - 0.1*c\nglobal 1 t - lag - 12*n {g=g+100; n=n+1}\n"
        "global 0 if(t - lag - 12*n >= 0)then(t)else(1) {g=g+100; n=n+1}\n");
    const Solution solution = made.vary("lag", {0, 1e-9}).span(0, 100).solve();
    EXPECT_NEAR(solution.last(1, 0), 104.5446, 1e-4);
    EXPECT_NEAR(solution.last(1, 1), 104.5446, 1e-4);
    EXPECT_THAT(solution.warnings, ElementsAre(0, 0));
}

TEST_P(OnDevice, AnAsymptoteFiresOnlyWithAWarning) {
    for (const char *method : methods({"radau5", "tsit5"})) {
        Ensemble made =
            with_method("par level=1\nx' = 1 - x\nglobal 1 x - level {arret=1}\n", method);
        const Solution solution = made.vary("level", {1, 0.999}).span(0, 1000).solve();
        EXPECT_EQ(solution.warnings[0],
                  solution.outcome(0) == "stopped" ? CRK_WARNING_EVENT_UNCERTAIN : 0)
            << method;
        EXPECT_NEAR(solution.reached[1], std::log(1000), 1e-4) << method;
        EXPECT_EQ(solution.warnings[1], 0) << method;
    }
}

} // namespace
