// Removable 0/0 and lgamma in the kernel: of states, of the time and of parameters.
#include <cmath>

#include "solve/on_device.h"

namespace {

const char LIMITS[] =
    "par p=0, v=-55, ka=1, ke=1, order=20.1, flat=0, base=2\n"
    "init n=0.3\n"
    "u' = 0\n"
    "n' = 0.01*(v+55)/(1-exp(-(v+55)/10))*(1-n) - 0.125*exp(-(v+65)/80)*n\n"
    "area' = (exp(-ka*t) - exp(-ke*t))/(ke - ka)\n"
    "k = (order+1)/0.37\n"
    "dose' = 20*k*exp(order*ln(k*t) - k*t - lgamma(order+1))\n"
    "rest' = 1e4*(1 - rest/(1 - exp(-rest))) - 1e4*lgamma(2 + rest)\n"
    "all(w) = w/(exp(w)-1) + 2*(exp(w)-1)/w + 4*sin(w)/w + 8*w/sinh(w) + 16*w/tanh(w) + "
    "lgamma(w+0.5)\n"
    "aux of_state = all(u)\n"
    "aux of_parameter = all(p)\n"
    "aux of_time = all(p*t/10)\n"
    "aux current = u*(1e-4 - 2*exp(-u/13))/(1 - exp(-u/13))\n"
    "ramps(w) = w/(1 - exp(-w/flat)) + 2*w/tanh(w/flat) + 4*(1 - exp(-w^2/flat))/w^2\n"
    "aux ramp_of_state = ramps(u + 3) + ramps(u - 3)\n"
    "aux ramp_of_parameter = ramps(p + 3) + ramps(p - 3)\n"
    "aux bases = u/(base^u - 1) + u/(1 - 1/exp(u)) + u/(exp(u + 1) - exp(1))\n";

double ramps_at(double w) {
    return std::max(w, 0.0) + 2 * std::abs(w) + 4 / (w * w);
}

double bases_at(double w) {
    const auto ratio = [](double u) { return u == 0 ? 1 : u / std::expm1(u); };
    return ratio(w * M_LN2) / M_LN2 + ratio(-w) + ratio(w) / M_E;
}

double all_at(double w) {
    const double ratios = w / std::expm1(w) + 2 * std::expm1(w) / w + 4 * std::sin(w) / w +
                          8 * w / std::sinh(w) + 16 * w / std::tanh(w);
    return (w == 0 ? 31 : ratios) + std::lgamma(w + 0.5);
}

TEST_P(OnDevice, RemovablePointsHaveTheirLimits) {
    const std::vector<double> points = {0, 1e-30, -1e-7, 0.01, -0.3, 2, -7.25};
    for (const crk_precision precision : PRECISIONS) {
        const bool single = precision == CRK_SINGLE;
        Ensemble made = ensemble(LIMITS, precision);
        made.vary("p", points).vary("u", points).set("rest", 0.5).span(0, 10);
        const Solution solution = made.solve();
        ASSERT_EQ(solution.report.failed, 0U);
        for (size_t i = 0; i < points.size(); i++) {
            const double w = points[i];
            const double ramps = ramps_at(w + 3) + ramps_at(w - 3);
            const std::pair<size_t, double> columns[] = {{5, all_at(w)}, {6, all_at(w)},
                                                         {7, all_at(w)}, {9, ramps},
                                                         {10, ramps},    {11, bases_at(w)}};
            for (const auto &[column, exact] : columns) {
                EXPECT_LT(relative_error(solution.last(column, i), exact), single ? 2e-6 : 1e-14)
                    << w << " in column " << column;
            }
        }
        const double tolerance = single ? 3e-4 : 1e-7;
        const double rate = 0.1 + 0.125 * std::exp(-0.125);
        const double gate = 0.1 / rate + (0.3 - 0.1 / rate) * std::exp(-10 * rate);
        EXPECT_LT(relative_error(solution.last(1), gate), tolerance);
        EXPECT_LT(relative_error(solution.last(2), 1 - 11 * std::exp(-10)), tolerance);
        EXPECT_LT(relative_error(solution.last(3), 20), tolerance);
        EXPECT_LT(relative_error(solution.last(8), -25.9987), single ? 1e-6 : 1e-14);
        // A stiff state rests on the point, which takes few steps only with the right Jacobian.
        EXPECT_NEAR(solution.last(4), 0, single ? 1e-6 : 1e-11);
        EXPECT_LT(solution.steps[0], 3000);
    }
}

// Each comparison holds in a window that steps would pass over, unless its spans are right.
TEST_P(OnFusedDevice, SwitchesAndEventsSeeThroughLimitsAndLgamma) {
    Ensemble made = ensemble("s = t - 50\n"
                             "a' = sin(s)/s > sin(0.001)/0.001\n"
                             "b' = s/sinh(s) + tanh(s)/s > 0.002/sinh(0.002) + tanh(0.002)/0.002\n"
                             "c' = (s > 0)*(lgamma(s) < lgamma(1.4626321449683623))\n"
                             "d' = (s < 0)*(s > -1)*(lgamma(s) < lgamma(-0.5))\n"
                             "x' = 1\nat' = 0\nlater' = 0\n"
                             "global 1 s/(1 - exp(-s)) - 1 {at=t}\n"
                             "global 1 (exp(x - 60) - 1)/(x - 60) - 1 {later=t}\n");
    const Solution solution = made.span(0, 100).solve();
    ASSERT_EQ(solution.outcome(), "ok");
    EXPECT_NEAR(solution.last(0), 0.002, 1e-9);
    EXPECT_NEAR(solution.last(1), 0.004, 1e-9);
    EXPECT_NEAR(solution.last(3), 0.0081650106234, 1e-9);
    EXPECT_NEAR(solution.last(5), 50, 1e-12);
    EXPECT_NEAR(solution.last(6), 60, 1e-9);
    EXPECT_NEAR(solution.last(2), 0.002, 1e-6);
}

} // namespace
