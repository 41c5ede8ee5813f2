// Switches in time, tables and events.
#include <cmath>

#include <gmock/gmock.h>

#include "solve/on_device.h"
#include "support/scratch.h"

namespace {

// x has a single pulse, p counts the time in a pulse train, s that in the crests of a sine, and r
// integrates a staircase and a corner.
constexpr char PULSES[] = "par at=50, width=0.01, period=1e9, level=2, k=0.1, stair=1e9\n"
                          "x' = -k*x + 100*heav(t - at)*heav(at + width - t)\n"
                          "p' = if(mod(t, period) < width)then(1)else(0)\n"
                          "s' = sin(t) > level\n"
                          "r' = flr(t/stair) + abs(t - at)\n"
                          "aux on = heav(t - at)\n";

double pulse_response(double at, double width, double t, double k = 0.1) {
    return -100 / k * std::expm1(-k * width) * std::exp(-k * (t - at - width));
}

TEST_P(OnDevice, AShortPulseIsNotSteppedOver) {
    const std::vector<double> at = {50, 0, 12.345, 59.99, 1e-7, 33};
    const std::vector<double> width = {0.01, 0.01, 1e-6, 0.01, 3, 1e-3};
    for (const crk_precision precision : PRECISIONS) {
        Ensemble made = ensemble(PULSES, precision);
        const Solution solution = made.vary("at", at).vary("width", width).span(0, 60).solve();
        const double allowed = precision == CRK_DOUBLE ? 2e-7 : 2e-4;
        EXPECT_NEAR(solution.last(), 0.3680634, allowed);
        for (size_t i = 0; i < at.size(); i++) {
            EXPECT_LT(relative_error(solution.last(0, i), pulse_response(at[i], width[i], 60)),
                      allowed)
                << i;
            EXPECT_LT(solution.steps[i], 250);
        }
        EXPECT_EQ(made.clear().set("at", at[2]).set("width", width[2]).solve().bits(0),
                  solution.bits(2));
    }
}

TEST_P(OnDevice, PulseTrainsAndOtherSwitchesAreFound) {
    Ensemble made = ensemble(PULSES);
    made.vary("period", {0.7, 1.9, 3.3})
        .vary("level", {0.999999, 0, -0.5})
        .set("stair", 0.9)
        .set("at", 4);
    for (const double end : {20.0, -20.0}) {
        const Solution solution = made.span(0, end).solve();
        const double pulses[2][3] = {{29, 11, 7}, {-28, -10, -6}};
        for (size_t i = 0; i < 3; i++) {
            EXPECT_NEAR(solution.last(1, i), 0.01 * pulses[end < 0][i], 1e-11);
        }
        EXPECT_NEAR(solution.last(2, 0), std::copysign(6 * std::acos(0.999999), end), 1e-11);
        EXPECT_NEAR(solution.last(2, 1), end > 0 ? 20 - 3 * M_PI : -3 * M_PI, 1e-11);
        const double stairs = 0.9 * 21 * 22 / 2 + 0.2 * 22;
        EXPECT_NEAR(solution.last(3), end > 0 ? stairs + 8 + 128 : stairs + 20 - 280, 1e-9);
    }
}

// A stage at the end of a step must not see the input's next value, whatever the method.
TEST_P(OnDevice, EachStageHasItsOwnSideOfASwitch) {
    for (const char *method : {"radau5", "tsit5", "lobatto4"}) {
        if (!is_cpu() && method != std::string("radau5")) {
            break;
        }
        for (const double step : {0.0, 0.5, 0.3}) {
            Ensemble made = with_method(PULSES, method);
            made.set("k", 0)
                .set("at", 1)
                .set("width", 1)
                .span(0, 2)
                .save_at({1, 1.25, 2})
                .run.step = step;
            const Solution solution = made.solve();
            EXPECT_EQ(solution.at(0, 0, 0), 0) << method << step;
            EXPECT_EQ(solution.at(0, 0, 4), 1);
            EXPECT_NEAR(solution.at(0, 1, 0), 25, 1e-11) << method << step;
            EXPECT_NEAR(solution.last(), 100, 1e-11) << method << step;
            EXPECT_EQ(solution.rejections[0], 0);
        }
    }
}

TEST_P(OnCpu, SwitchesThatIntervalsCannotDecideAreFoundToo) {
    Ensemble made = ensemble("par a=1\n"
                             "x' = heav(sin(a*t) - sin(t)) + (t > 0)\n"
                             "y' = if(t > 5)then(sqrt(t - 5) > 1)else(0)\n"
                             "z' = sin(t) > sin(t + 0.001)\n");
    const Solution solution = made.span(0, 7).solve();
    EXPECT_NEAR(solution.last(0), 14, 1e-11);
    EXPECT_NEAR(solution.last(1), 1, 1e-11);
    EXPECT_NEAR(solution.last(2), M_PI, 1e-10);
    EXPECT_LT(solution.steps[0], 200);
    EXPECT_EQ(solution.warnings[0], CRK_WARNING_SWITCH_UNCERTAIN);
}

// The crests pass the level for a thousandth of the time, after thousands of near misses.
TEST_P(OnCpu, EverySwitchOnASumOfWavesIsFound) {
    Ensemble made = ensemble("y' = heav(sin(t) + sin(1.01*t) - 1.99)\n");
    const double end = 2000 * M_PI;
    constexpr int POINTS = 20000000;
    double above = 0;
    for (int i = 0; i < POINTS / 10; i++) {
        const double t = (i + 0.5) * end / POINTS;
        above += std::sin(t) + std::sin(1.01 * t) >= 1.99 ? 10 * end / POINTS : 0;
    }
    const Solution solution = made.span(0, end).solve();
    EXPECT_LT(relative_error(solution.last(), above), 2e-3);
    EXPECT_EQ(solution.warnings[0], 0);
}

// Absorption through transit compartments, in its two spellings. Each dose has the area 1.
TEST_P(OnCpu, EveryDoseOfAGammaDensityIsAbsorbed) {
    for (const char *rate : {"k*(k*s)^n*exp(-k*s)/exp(lgamma(n + 1))",
                             "k*exp(n*ln(k*s + 1e-300) - k*s - lgamma(n + 1))"}) {
        Ensemble made = ensemble(
            "par n=20\nk = (n + 1)/0.5\ns = mod(t, 168)\na' = " + std::string(rate) + "\n");
        made.vary("n", {1, 5, 20, 35, 65}).tolerances(1e-6, 1e-9).span(0, 100 * 168);
        EXPECT_THAT(made.solve().values, testing::Each(testing::DoubleNear(100, 1e-2))) << rate;
    }
}

TEST_P(OnCpu, NarrowSmoothPulsesAreNotSteppedOver) {
    Ensemble made = ensemble("par at=50, w=1e-4\n"
                             "bell' = exp(-((t - at)/w)^2)/w\n"
                             "box' = (tanh((t - at - 7)/w) - tanh((t - at - 7.001)/w))/0.002\n"
                             "train' = exp(1e6*(cos(t) - 1))*1e3\n");
    const Solution solution = made.vary("at", {50, 1.234, 88}).span(1, 100).solve();
    for (size_t i = 0; i < 3; i++) {
        EXPECT_NEAR(solution.last(0, i), std::sqrt(M_PI), 1e-7);
        EXPECT_NEAR(solution.last(1, i), 1, 1e-7);
        EXPECT_NEAR(solution.last(2, i), 15 * std::sqrt(2 * M_PI) * (1 + 1.25e-7), 1e-6);
    }
}

// The integral of each window is from a quadrature.
TEST_P(OnCpu, AWindowOfHillFunctionsComesInEveryPeriod) {
    Ensemble made =
        ensemble("u = mod(t, 100)\na' = (u/0.27)^30/(1 + (u/0.27)^30)/(1 + (u/0.45)^30)\n");
    EXPECT_NEAR(made.span(0, 1000).solve().last(), 1.803, 1e-3);
}

// The input rises from 0 to 2 and falls to 1; once it is held and once interpolated.
TEST_P(OnDevice, MeasuredInputsAreFollowedFromKnotToKnot) {
    const Scratch folder;
    const std::string path =
        folder.write("input.csv", "t,u\n0,0\n10,0\n10.001,2\n10.003,1\n10.004,0\n40,0\n");
    Ensemble made =
        ensemble("par lag=0\nmeasured a = held(\"" + path + "\")\nmeasured b = interpolated(\"" +
                 path + "\")\nx' = a*heav(t - lag)\ny' = b\n");
    const Solution solution = made.vary("lag", {0, 0.7}).span(1, 30).solve();
    for (size_t i = 0; i < 2; i++) {
        EXPECT_NEAR(solution.last(0, i), 0.005, 1e-13);
        EXPECT_NEAR(solution.last(1, i), 0.0045, 1e-13);
    }
}

constexpr char STOPS[] =
    "par a=1, b=0.5\ny' = 1\nglobal 1 y - a {arret=1}\nglobal 1 y - b {arret=1}\naux clock = t\n";

TEST_P(OnDevice, TheFirstEventInAStepWins) {
    Ensemble made = ensemble(STOPS);
    made.vary("a", {1, 0.5, 7, 1.5}).vary("b", {0.5, 1, 8, 1.5 + 1e-9}).span(0, 2);
    for (const double step : {0.0, 2.0}) {
        made.run.step = step;
        const Solution solution = made.solve();
        const double ends[] = {0.5, 0.5, 2, 1.5};
        for (size_t i = 0; i < 4; i++) {
            EXPECT_EQ(solution.outcome(i), i == 2 ? "ok" : "stopped");
            EXPECT_NEAR(solution.reached[i], ends[i], 1e-14);
            EXPECT_NEAR(solution.last(0, i), ends[i], 1e-14);
            EXPECT_EQ(solution.last(1, i), solution.reached[i]);
        }
        EXPECT_EQ(solution.report.failed, 0U);
    }
    const Solution grid = made.save_every(0.25).solve();
    EXPECT_NEAR(grid.at(0, 2, 0), 0.5, 1e-14);
    EXPECT_TRUE(std::isnan(grid.at(0, 3, 0)));
    EXPECT_NEAR(grid.last(0, 2), 2, 1e-14);
}

// A leaky neuron with a refractory time, and doses whose next time is a parameter.
constexpr char NEURON[] = "par i=2, rest=0.1, last=-1, next=0.3, gap=0.3\n"
                          "v' = (i - v)*heav(t - last - rest)\nspikes' = 0\ndrug' = -drug\n"
                          "global 1 v - 1 {v=0; spikes=spikes+1; last=t}\n"
                          "global 1 t - next {drug=drug+1; next=next+gap}\n"
                          "global 0 t {drug=i}\n";

TEST_P(OnDevice, EventsResetStatesAndParametersInSomeMembersOnly) {
    const std::vector<double> current = {2, 0.5, 1.2, 9, 0.9};
    for (const crk_precision precision : PRECISIONS) {
        Ensemble made = ensemble(NEURON, precision);
        const Solution solution = made.vary("i", current).span(0, 3).save_every(0.1).solve();
        const double allowed = precision == CRK_DOUBLE ? 2e-7 : 2e-3;
        for (size_t m = 0; m < current.size(); m++) {
            const double i = current[m];
            const double period = i > 1 ? std::log(i / (i - 1)) + 0.1 : 1e9;
            const double spikes = std::floor(3.1 / period);
            EXPECT_EQ(solution.last(1, m), spikes) << m;
            EXPECT_NEAR(solution.last(0, m), -i * std::expm1(-std::max(3 - spikes * period, 0.0)),
                        allowed)
                << m;
            // A saved time on which a dose falls has the dose, the first and the last included.
            double drug = i;
            for (size_t k = 0; k <= 30; k++) {
                drug = k == 0 ? drug : drug * std::exp(-0.1) + (k % 3 == 0 ? 1 : 0);
                ASSERT_NEAR(solution.at(m, k, 2), drug, allowed) << m << " " << k;
            }
        }
        EXPECT_EQ(made.clear().set("i", 1.2).solve().bits(0), solution.bits(2));
        if (!is_cpu()) {
            break;
        }
    }
}

// Few multiples of 0.1 are doubles.
TEST_P(OnCpu, ARemainderOfTheTimeReachesZeroInEveryPeriod) {
    Ensemble made =
        ensemble("par p=1, s=0\na' = 0\nb' = 0\nc' = 0\nglobal 0 mod(t - s, p) {a=a+1}\n"
                 "global -1 mod(t - s, p) {b=b+1}\nglobal 1 mod(t - s, p) {c=c+1}\n");
    made.vary("p", {0.1, 1, 0.3, 0.007, 0.1}).vary("s", {0, 0, 0, 0, 9.03}).span(0, 10.05);
    const Solution solution = made.solve();
    const double wraps[] = {100, 10, 33, 1435, 101};
    for (size_t i = 0; i < 5; i++) {
        EXPECT_EQ(solution.last(0, i), wraps[i] + (i < 4 ? 1 : 0)) << i;
        EXPECT_EQ(solution.last(1, i), wraps[i]) << i;
        EXPECT_EQ(solution.last(2, i), wraps[i]) << i;
    }
}

// It would blow up at t = 1, and passes the last 100 of its way in far less than a double of time.
TEST_P(OnCpu, AnEventEndsABlowUp) {
    Ensemble made = ensemble("par top=40\nv' = exp(v)\nn' = 0\nglobal 1 v - top {v=0; n=n+1}\n");
    const Solution solution = made.vary("top", {40, 140, 1e9, -1}).span(0, 3.5).solve();
    for (size_t i = 0; i < 3; i++) {
        EXPECT_NEAR(solution.last(0, i), std::log(2), 1e-7);
        EXPECT_EQ(solution.last(1, i), 3);
    }
    EXPECT_EQ(solution.report.failed, 1U);
    EXPECT_NEAR(solution.reached[3], 1, 1e-7);
}

constexpr char BALL[] =
    "par e=0.5, ground=0\nx(0) = ground + 1\nx' = v\nv' = -2\nglobal -1 x - ground {v=-e*v}\n";

TEST_P(OnDevice, ABallBouncesAndNeverFallsThroughTheFloor) {
    const std::vector<double> e = {0.5, 0.9, 0.1, 0.5, 1};
    for (const char *method : {"radau5", "tsit5", "sdirk4"}) {
        Ensemble made = with_method(BALL, method);
        const Solution solution = made.vary("e", e)
                                      .vary("ground", {0, 0, 1, 100, 0})
                                      .span(0, 30)
                                      .save_at({1.2, 30})
                                      .solve();
        for (size_t i = 0; i < 4; i++) {
            EXPECT_EQ(solution.outcome(i), "chattering") << method << i;
            EXPECT_NEAR(solution.reached[i], (1 + e[i]) / (1 - e[i]), 1e-3) << method << i;
            EXPECT_TRUE(std::isnan(solution.last(0, i)));
        }
        EXPECT_NEAR(solution.at(0, 0, 0), 0.16, 1e-10);
        EXPECT_NEAR(solution.last(0, 4), 1, 1e-10);
        EXPECT_EQ(solution.report.failed, 4U);
        if (!is_cpu()) {
            break;
        }
    }
}

TEST_P(OnDevice, ABounceThatRoundingHidesIsChatter) {
    Ensemble made = ensemble(BALL);
    made.vary("e", {0.001, 0.1, 1e-6}).vary("ground", {1, 1e3, 0}).span(0, 100);
    for (const double step : {0.0, 0.1}) {
        made.run.step = step;
        const Solution solution = made.solve();
        for (size_t i = 0; i < 3; i++) {
            EXPECT_EQ(solution.outcome(i), "chattering") << step << " " << i;
            EXPECT_NEAR(solution.reached[i], i == 1 ? 11.0 / 9 : 1, 3e-3);
        }
    }
}

TEST_P(OnCpu, AnEventThatWouldFireTwiceInAnInstantChatters) {
    Ensemble made = ensemble("par kick=0\ninit b=0.6\na' = 1\nb' = 1\n"
                             "global 1 a - 1 {a=0; b=b+kick}\nglobal 1 b - 1 {b=0; a=a+kick}\n");
    const Solution solution = made.vary("kick", {0.7, 1.1}).span(0, 0.5).solve();
    EXPECT_NEAR(solution.last(1, 0), 0.8, 1e-12);
    EXPECT_EQ(solution.outcome(1), "chattering");
}

TEST_P(OnCpu, PulsesThatRiseFromZeroAndDecayAreNotSteppedOver) {
    Ensemble made = ensemble("par s=333.4, w=1\nq = t - s\nalpha' = t/w^2*exp(-t/w)\n"
                             "synapse' = if(q > 0)then((exp(-q/w/2) - exp(-q/w))/w)else(0)\n");
    check(crk_members_sweep(made.members.get(), "w", 1e-4, 1, 40, CRK_LOGARITHMIC));
    EXPECT_THAT(made.span(0, 1000).tolerances(1e-4, 1e-7).solve().values,
                testing::Each(testing::DoubleNear(1, 1e-3)));
}

TEST_P(OnCpu, ARelayThatSlidesChatters) {
    Ensemble made = ensemble(
        "par u=1, band=0\nx' = u\nglobal 1 x - 1 - band {u=-1}\nglobal -1 x - 1 + band {u=1}\n");
    const Solution solution = made.vary("band", {0, 0.25}).span(0, 10).solve();
    EXPECT_EQ(solution.outcome(0), "chattering");
    EXPECT_NEAR(solution.reached[0], 1, 1e-9);
    EXPECT_NEAR(solution.last(0, 1), 1, 1e-12);
}

// The phase alone allows steps of any length, and the crests pass the level only briefly.
TEST_P(OnCpu, NoCrossingHidesWithinAStep) {
    Ensemble made = ensemble(
        "par level=0\ninit y=1\nphase' = 1\nx' = y\ny' = -x\nturns' = 0\ncrests' = 0\nboth' = 0\n"
        "global 1 sin(40*phase) {turns=turns+1}\nglobal 1 x - level {crests=crests+1}\n"
        "global 1 crests - 2.5 {both=t}\n");
    const Solution solution =
        made.vary("level", {0.5, 0.9999, 1.0001}).tolerances(1e-6, 1e-6).span(0, 30).solve();
    for (size_t i = 0; i < 3; i++) {
        EXPECT_EQ(solution.last(3, i), std::floor(1200 / (2 * M_PI)));
        EXPECT_EQ(solution.last(4, i), i < 2 ? 5 : 0);
    }
    EXPECT_NEAR(solution.last(5, 0), 4 * M_PI + M_PI / 6, 1e-5);

    Ensemble alone = with_method("par level=0\ninit y=1\nx' = y\ny' = -x\nn' = 0\nglobal 1 x - "
                                 "level {n=n+1}\nglobal -1 x - level {n=n+100}\n",
                                 "tsit5");
    EXPECT_EQ(alone.set("level", 0.9999).tolerances(1e-6, 1e-6).span(0, 30).solve().last(2), 505);
}

} // namespace
