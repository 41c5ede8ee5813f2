// Members that linger near an unstable equilibrium, which a long implicit step would make stable.
#include <cmath>

#include <gmock/gmock.h>

#include "solve/on_device.h"

namespace {

using testing::ElementsAre;

// The distance from (1, 2) is d * exp(a * t).
constexpr char FOCUS[] = "par a=0.1, d=1e-8\nx(0) = 1 + d\ny(0) = 2\n"
                         "x' = a*(x - 1) - (y - 2)\ny' = (x - 1) + a*(y - 2)\n";

double radius(const Solution &solution, size_t member) {
    return std::hypot(solution.last(0, member) - 1, solution.last(1, member) - 2);
}

TEST_P(OnDevice, AMemberThatIsHeldAtAnUnstableFocusIsReported) {
    for (const char *method : methods({"radau5", "sdirk4"})) {
        Ensemble made = with_method(FOCUS, method);
        made.vary("a", {0.01, 0.01, 0, -0.01, 0.01}).vary("d", {1e-9, 0, 1e-9, 1e-9, 1e-2});
        const Solution solution = made.tolerances(1e-6, 1e-9).span(0, 2000).solve();
        EXPECT_THAT(solution.warnings, ElementsAre(CRK_WARNING_UNSTABLE, 0, 0, 0, 0)) << method;
        EXPECT_EQ(radius(solution, 1), 0);
        EXPECT_LT(relative_error(radius(solution, 4), 1e-2 * std::exp(20)), 1e-3) << method;
    }
}

TEST_P(OnCpu, AShortLargestStepFollowsTheGrowthFromAFocus) {
    Ensemble made = with_method(FOCUS, "radau5");
    made.run.largest_step = 0.1;
    const Solution solution = made.tolerances(1e-6, 1e-9).span(0, 150).solve();
    EXPECT_LT(relative_error(radius(solution, 0), 1e-8 * std::exp(15)), 1e-4);
    EXPECT_EQ(solution.warnings[0], 0);
}

// The resting state of FitzHugh's neuron is unstable for currents from 0.33 to 1.42.
TEST_P(OnCpu, ANeuronThatASlowRampDoesNotFireIsReported) {
    Ensemble made = ensemble("par top=1\ninit v=-1.199408, w=-0.62426\ncurrent' = top/1e5\n"
                             "v' = v - v^3/3 - w + current\nw' = 0.08*(v + 0.7 - 0.8*w)\n");
    const Solution solution =
        made.vary("top", {0.3, 1}).tolerances(1e-6, 1e-9).span(0, 1e5).solve();
    EXPECT_THAT(solution.warnings, ElementsAre(0, CRK_WARNING_UNSTABLE));
}

// The first member comes back to 0.5 from a distance of 1e-11 to 1. The second is exactly at zero.
TEST_P(OnCpu, AnEquilibriumThatASwitchMakesUnstableIsReported) {
    Ensemble made = ensemble("x' = x*(1 - x)*if(t < 25)then(1)else(-1)\n");
    const Solution solution = made.vary("x", {0.5, 0}).tolerances(1e-6, 1e-9).span(0, 50).solve();
    EXPECT_THAT(solution.warnings, ElementsAre(CRK_WARNING_UNSTABLE, 0));
}

} // namespace
