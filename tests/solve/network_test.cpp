// Networks against PyTorch (tests/networks/generate.py), and the trained examples against what they
// were trained for.
#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <sstream>

#include <gmock/gmock.h>

#include "solve/on_device.h"
#include "support/scratch.h"

namespace {

struct Choice {
    const char *method;
    crk_iteration iteration = CRK_ITERATION_AUTO;
    crk_precision precision = CRK_DOUBLE;
};

// From the file and not from its text, because the path of the weights is relative to the model.
// `made` gives the device.
Ensemble load(const std::string &stem, Ensemble made, const Choice &choice) {
    made.options.method = choice.method;
    made.options.iteration = choice.iteration;
    made.options.precision = choice.precision;
    crk_model *model = nullptr;
    check(crk_model_load((SOURCE_DIR "/" + stem + ".ode").c_str(), &model));
    made.members.reset();
    made.model.reset(model);
    made.clear();
    return made;
}

void expect_pytorch(const std::string &name, Ensemble blank, const Choice &choice) {
    SCOPED_TRACE(std::string(choice.method) + ", " + crk_iteration_name(choice.iteration));
    const std::string stem = "tests/networks/" + name;
    Ensemble made = load(stem, std::move(blank), choice);
    check(crk_members_read(made.members.get(), (SOURCE_DIR "/" + stem + "_members.csv").c_str(),
                           nullptr));
    const bool single = choice.precision == CRK_SINGLE;
    const double tolerance = single ? 1e-6 : 1e-9;
    const Solution solution = made.tolerances(tolerance, tolerance).save_at({0.4, 1}).solve();

    // A header, then a row for each member and time.
    const auto rows = split(read_file(SOURCE_DIR "/" + stem + "_expected.csv"), '\n');
    const auto columns = split(rows.at(0), ',');
    ASSERT_EQ((rows.size() - 1) * columns.size(), solution.values.size());
    for (size_t row = 0; row + 1 < rows.size(); row++) {
        const auto cells = split(rows[row + 1], ',');
        for (size_t i = 0; i < columns.size(); i++) {
            ASSERT_EQ(columns[i], crk_model_name(made.model.get(), CRK_STATE, i));
            EXPECT_LT(relative_error(solution.at(row / 2, row % 2, i), std::stod(cells.at(i)), 1),
                      single ? 2e-4 : 1e-6)
                << columns[i] << " of member " << row / 2 << " at " << solution.times[row % 2];
        }
    }
}

TEST_P(OnDevice, AgreesWithPyTorchOnEveryActivation) {
    expect_pytorch("activations", ensemble(QUADRATIC), {"radau5", CRK_ITERATION_JACOBIAN});
    expect_pytorch("activations", ensemble(QUADRATIC), {"tsit5", CRK_ITERATION_AUTO, CRK_SINGLE});
}

TEST_P(OnDevice, AgreesWithPyTorchOnEveryLayout) {
    expect_pytorch("layouts", ensemble(QUADRATIC), {"tsit5"});
    expect_pytorch("layouts", ensemble(QUADRATIC), {"radau5", CRK_ITERATION_JACOBIAN});
    expect_pytorch("layouts", ensemble(QUADRATIC), {"radau5", CRK_ITERATION_DIAGONAL});
}

using Point = std::array<double, 2>;

// The true spiral a time of 1 later, by the midpoint rule.
Point follow_spiral(Point y) {
    const auto moved = [](const Point &from, const Point &at, double h) {
        const double a = std::pow(at[0], 3);
        const double b = std::pow(at[1], 3);
        return Point{from[0] + h * (-0.1 * a - 2 * b), from[1] + h * (2 * a - 0.1 * b)};
    };
    for (int step = 0; step < 1000; step++) {
        y = moved(y, moved(y, y, 0.5e-3), 1e-3);
    }
    return y;
}

TEST_P(OnDevice, TheTrainedSpiralTracksTheTrueOne) {
    Ensemble made = load("examples/networks/spiral", ensemble(QUADRATIC), {"dopri5"});
    const Solution solution = made.tolerances(1e-5, 1e-5).save_every(1).solve();
    ASSERT_EQ(solution.times.size(), 26U);
    Point exact = {2, 0};
    for (size_t time = 0; time < solution.times.size(); time++) {
        const double x = solution.at(0, time, 0);
        const double y = solution.at(0, time, 1);
        EXPECT_LT(std::hypot(x - exact[0], y - exact[1]), 0.2) << "at " << time;
        exact = follow_spiral(exact);
    }
}

std::vector<double> noise(std::mt19937 &random, size_t count, double deviation) {
    std::normal_distribution<double> normal(0, deviation);
    std::vector<double> values(count);
    std::generate(values.begin(), values.end(), [&] { return normal(random); });
    return values;
}

// The lower moon is the upper one turned about the origin.
double distance_to_upper_moon(double x, double y) {
    x += 0.5;
    y += 0.25;
    return y > 0 ? std::abs(std::hypot(x, y) - 1) : std::hypot(std::abs(x) - 1, y);
}

TEST_P(OnDevice, TheTrainedFlowCarriesNoiseToBothMoons) {
    const size_t count = 64;
    std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): the test must repeat
    Ensemble made = load("examples/networks/moons", ensemble(QUADRATIC),
                         {"auto", CRK_ITERATION_AUTO, CRK_SINGLE});
    made.vary("y0", noise(random, count, 1));
    made.vary("y1", noise(random, count, 1));
    const Solution solution = made.tolerances(1e-3, 1e-3).solve();
    int upper = 0;
    int lower = 0;
    for (size_t member = 0; member < count; member++) {
        const double x = solution.last(0, member);
        const double y = solution.last(1, member);
        upper += distance_to_upper_moon(x, y) < 0.15 ? 1 : 0;
        lower += distance_to_upper_moon(-x, -y) < 0.15 ? 1 : 0;
    }
    EXPECT_GE(upper + lower, 60);
    EXPECT_GE(std::min(upper, lower), 20);
}

TEST_P(OnDevice, TheTrainedRecurrentNetworkForgetsItsStartAndCleansItsInput) {
    const size_t units = 32;
    const auto wave = [](size_t i) { return 0.5 * std::sin(M_PI * static_cast<double>(i) / 16); };
    std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): the test must repeat
    const std::vector<double> blur = noise(random, units, 0.05);
    Ensemble made = load("examples/networks/recurrent", ensemble(QUADRATIC),
                         {"radau5", CRK_ITERATION_DIAGONAL, CRK_SINGLE});
    for (size_t i = 0; i < units; i++) {
        made.set(("u" + std::to_string(i)).c_str(), wave(i) / 4 + blur[i]);
        made.vary(("x" + std::to_string(i)).c_str(), {-1, 1});
    }
    const Solution solution = made.tolerances(1e-4, 1e-4).save_at({1, 10, 100}).solve();
    double miss_before = 0;
    double miss_after = 0;
    for (size_t i = 0; i < units; i++) {
        for (size_t time = 0; time < solution.times.size(); time++) {
            // Rows of |W| sum to 0.9 at most, and the longest time constant is 1.
            EXPECT_LT(std::abs(solution.at(0, time, i) - solution.at(1, time, i)),
                      2 * std::exp(-0.1 * solution.times[time]));
        }
        miss_before = std::hypot(miss_before, 4 * blur[i]);
        miss_after = std::hypot(miss_after, solution.last(i) - wave(i));
    }
    EXPECT_LT(miss_after, 0.6 * miss_before);
    // An explicit method would take 300,000 steps.
    EXPECT_LT(solution.steps[0], 300);
}

TEST_P(OnDevice, PulsesWhoseOnsetsAreAVectorAreFound) {
    Ensemble made = with_method("vector y[0..1]\npar on[0..1] = concat(30, 60)\n"
                                "y' = heav(t - on)*(t < (on + 0.01))*(1 - y)\n",
                                "tsit5");
    EXPECT_THAT(made.span(0, 100).solve().values,
                testing::Each(testing::DoubleNear(-std::expm1(-0.01), 1e-9)));
}

} // namespace
