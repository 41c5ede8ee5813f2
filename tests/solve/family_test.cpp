// The families of methods beyond radau5 and the pairs.
#include <algorithm>
#include <cmath>
#include <random>

#include <gmock/gmock.h>

#include "solve/on_device.h"
#include "support/scratch.h"

namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

// Nonlinear in each state, and dependent on the time. The radius is logistic with the rate k.
constexpr char CYCLE[] = "par k=1\ninit x=0.5\n"
                         "x' = -(1 + t)*y + k*x*(1 - x^2 - y^2)\n"
                         "y' = (1 + t)*x + k*y*(1 - x^2 - y^2)\n";

// Dissipative in the maximum norm. The ends are held at `edge`.
constexpr char CHAIN[] = "par l=1, leak=0, c=0, edge=0\n"
                         "x1' = l*(edge - 2*x1 + x2) - leak*x1 - c*x1^3\n"
                         "x[2..19]' = l*(x[j-1] - 2*x[j] + x[j+1]) - leak*x[j] - c*x[j]^3\n"
                         "x20' = l*(x19 - 2*x20 + edge) - leak*x20 - c*x20^3\n";
constexpr size_t LINKS = 20;

constexpr char LINEAR[] = "par a=-1, b=-4, w=0\ninit x=1, y=0.1\nx' = a*x + w*y\ny' = b*y - w*x\n";

double cycle_error(const Solution &solution, double k = 1) {
    double worst = 0;
    for (size_t i = 0; i < solution.times.size(); i++) {
        const double t = solution.times[i];
        const double radius = 1 / std::sqrt(1 + 3 * std::exp(-2 * k * t));
        worst = std::max(
            {worst, relative_error(solution.at(0, i, 0) + 2, radius * std::cos(t + t * t / 2) + 2),
             relative_error(solution.at(0, i, 1) + 2, radius * std::sin(t + t * t / 2) + 2)});
    }
    return worst;
}

double chain_distance(const Solution &a, size_t member, const Solution &b, size_t other,
                      size_t time = 0) {
    double distance = 0;
    for (size_t i = 0; i < LINKS; i++) {
        const double apart = std::abs(a.at(member, time, i) - b.at(other, time, i));
        distance = std::max(distance, std::isnan(apart) ? HUGE_VAL : apart);
    }
    return distance;
}

template <typename Start> void start_chain(Ensemble &made, size_t members, Start start) {
    for (size_t i = 0; i < LINKS; i++) {
        std::vector<double> values(members);
        for (size_t member = 0; member < members; member++) {
            values[member] = start(member, i);
        }
        made.vary(("x" + std::to_string(i + 1)).c_str(), values);
    }
}

struct Stated {
    const char *name;
    int order;
    int steps; // on [0, 2], from which the order shows; 0 if rounding comes first
};

// One method for each part of the kernel comes first. The GPU, which is slow to simulate and has
// the same source, takes only those.
constexpr size_t PARTS = 6;
constexpr Stated METHODS[] = {
    {"gauss4", 4, 32},
    {"radau3", 3, 32},
    {"sdirk4", 4, 64},
    {"rk4", 4, 64},
    {"dsrk3", 3, 128},
    {"sdirk2:solve=coupled", 2, 64},
    {"euler", 1, 256},
    {"heun2", 2, 64},
    {"heun3", 3, 64},
    {"ssp3", 3, 64},
    {"kutta3", 3, 64},
    {"backward-euler", 1, 256},
    {"midpoint", 2, 64},
    {"gauss6", 6, 16},
    {"gauss8", 8, 8},
    {"gauss14", 14, 0},
    {"radau7", 7, 12},
    {"radau9", 9, 8},
    {"radau13", 13, 0},
    {"radauia3", 3, 32},
    {"radauia5", 5, 32},
    {"radauia13", 13, 0},
    {"lobatto2", 2, 64},
    {"lobatto4", 4, 32},
    {"lobatto6", 6, 16},
    {"lobatto12", 12, 0},
    {"sdirk2", 2, 64},
    {"dsrk2", 2, 128},
    {"split-heun2", 2, 64},
    {"split-ssp3", 3, 64},
    {"split-kutta3", 3, 64},
    {"rkm:gamma=0.25:weights=0.5,0.5", 2, 64},
    {"heun2:gamma=0.3,0.5", 1, 256},
    {"gauss10", 10, 0},
    {"gauss12", 12, 0},
    {"radau11", 11, 0},
    {"radauia1", 1, 256},
    {"radauia7", 7, 12},
    {"radauia9", 9, 8},
    {"radauia11", 11, 0},
    {"lobatto8", 8, 8},
    {"lobatto10", 10, 0},
};

double fixed_error(Ensemble &made, int steps) {
    made.tolerances(1e-14, 1e-14).span(0, 2).save_at({0.5, 1, 1.5, 2}).run.step = 2.0 / steps;
    return cycle_error(made.solve());
}

TEST_P(OnDevice, EachMethodHasItsOrderAndMeetsATolerance) {
    if (is_staged()) {
        EXPECT_THAT([] { with_method(CYCLE, "gauss4").solve(); },
                    ThrowsMessage<std::exception>(HasSubstr("use the fused one")));
        return;
    }
    for (size_t i = 0; i < (is_cpu() ? std::size(METHODS) : PARTS); i++) {
        const Stated &method = METHODS[i];
        SCOPED_TRACE(method.name);
        Ensemble made = with_method(CYCLE, method.name);
        const double tolerance = method.order > 2 ? 1e-7 : 1e-4;
        const Solution adaptive =
            made.tolerances(tolerance, tolerance).span(0, 2).save_every(0.07).solve();
        EXPECT_LT(cycle_error(adaptive),
                  method.order > 1 ? 5 * tolerance : 3 * std::sqrt(tolerance));
        if (method.steps == 0) {
            EXPECT_LT(fixed_error(made, method.order < 13 ? 12 : 8), 1e-12);
        } else {
            EXPECT_NEAR(
                std::log2(fixed_error(made, method.steps) / fixed_error(made, 2 * method.steps)),
                method.order, 0.3);
        }
    }
}

// A Gauss method of an even number of stages does not damp a stiff error, and its steps agree with
// each other about it.
TEST_P(OnFusedDevice, ImplicitFamiliesFollowAStiffSolution) {
    for (const char *name : {"gauss4", "sdirk4", "radau3", "lobatto4", "radauia5"}) {
        SCOPED_TRACE(name);
        Ensemble made = with_method(CYCLE, name);
        const Solution solution =
            made.set("k", 1e5).tolerances(1e-5, 1e-5).span(0, 2).save_every(0.07).solve();
        EXPECT_LT(cycle_error(solution, 1e5), 5e-5);
        EXPECT_LT(solution.steps[0], 3000);
        if (!is_cpu() && name == std::string("radau3")) {
            break;
        }
    }
}

TEST_P(OnFusedDevice, MembersOfAnyFamilyKeepTheirBits) {
    const std::vector<double> k = {30, 0.1, 3, 300, 1, NAN, 10, 0, 100};
    for (const char *name : {"sdirk4", "dsrk3"}) {
        for (const double step : {0.0, 0.125}) {
            Ensemble made = with_method(CYCLE, name);
            made.tolerances(1e-3, 1e-3).span(0, 0.5).save_every(0.2).run.step = step;
            const Solution together = made.vary("k", k).solve();
            for (const size_t i : {0U, 2U, 6U}) {
                EXPECT_EQ(made.clear().set("k", k[i]).solve().bits(0), together.bits(i))
                    << name << i;
            }
        }
    }
}

TEST_P(OnFusedDevice, AnSdirkTableauEqualsItsMoebiusForm) {
    Ensemble resolvents = with_method(CYCLE, "sdirk2");
    Ensemble coupled = with_method(CYCLE, "sdirk2:solve=coupled");
    std::vector<Solution> solutions;
    for (Ensemble *made : {&resolvents, &coupled}) {
        made->vary("k", {1, 5}).tolerances(1e-14, 1e-14).span(0, 2).save_every(0.15).run.step = 0.1;
        solutions.push_back(made->solve());
    }
    EXPECT_THAT(solutions[0].values,
                testing::Pointwise(testing::DoubleNear(1e-13), solutions[1].values));
    EXPECT_GT(cycle_error(solutions[0]), 1e-4);
}

TEST_P(OnFusedDevice, AnAffineModelTakesOneSolveForEachResolvent) {
    Ensemble made = with_method(LINEAR, "rkm:gamma=0.4:weights=0.3,0.7");
    made.set("b", -1e6).span(0, 1.5).run.step = 0.5;
    const Solution solution = made.solve();
    const auto gain = [](double z) {
        return (1 - 0.1 * z) * (1 + 0.3 * z) / std::pow(1 - 0.4 * z, 2);
    };
    EXPECT_NEAR(solution.last(0), std::pow(gain(-0.5), 3), 1e-15);
    EXPECT_NEAR(solution.last(1), 0.1 * std::pow(gain(-5e5), 3), 1e-15);
    EXPECT_EQ(solution.iterations[0], 3 * 2);
    // The stiff state turns negative twice, and each time its rate at zero is checked.
    EXPECT_EQ(solution.evaluations[0], 3 * 2 + 2);

    // The first pivot of I - 0.2 J is nearly 0, and there one solve is not enough.
    made.clear().set("a", 5 - 1e-13).set("w", 3).span(0, 0.5);
    const Solution pivoted = made.solve();
    const Solution nearby = made.clear().set("a", 5 - 1e-7).set("w", 3).solve();
    EXPECT_NEAR(pivoted.last(0), nearby.last(0), 1e-4);
}

// Lobatto IIIA has an explicit stage before two coupled ones, and so a singular A.
TEST_P(OnCpu, AUsersTableauRuns) {
    const Scratch folder;
    const std::string file = folder.write(
        "mine.txt", "0 | 0 0 0\n1/2 | 5/24 1/3 -1/24\n1 | 1/6 2/3 1/6\n| 1/6 2/3 1/6\n");
    Ensemble made = with_method(CYCLE, file.c_str());
    EXPECT_LT(cycle_error(made.span(0, 2).save_every(0.07).solve()), 5e-8);
    EXPECT_NEAR(std::log2(fixed_error(made, 32) / fixed_error(made, 64)), 4, 0.3);

    const std::string idle = folder.write("idle.txt", "0 | 0\n| 1/2\n");
    EXPECT_THAT([&] { with_method(CYCLE, idle.c_str()).solve(); },
                ThrowsMessage<std::exception>(HasSubstr("order 0")));
}

TEST_P(OnCpu, OtherWeightsAndSinglePrecisionServeOtherFamilies) {
    const struct {
        const char *name;
        crk_iteration iteration;
        crk_precision precision;
    } cases[] = {{"gauss4", CRK_ITERATION_TABLEAU, CRK_DOUBLE},
                 {"sdirk4", CRK_ITERATION_DIAGONAL, CRK_SINGLE},
                 {"radau13", CRK_ITERATION_AUTO, CRK_SINGLE}};
    for (const auto &next : cases) {
        Ensemble made = ensemble(CYCLE, next.precision, next.iteration);
        made.options.method = next.name;
        EXPECT_LT(cycle_error(made.tolerances(1e-5, 1e-5).span(0, 2).save_every(0.07).solve()),
                  5e-5)
            << next.name;
    }
}

// The maximum norm of the matrix whose columns are the members' states, less `share` times that of
// exp(5 J) for the heat equation, from its modes.
double matrix_norm(const Solution &columns, double share) {
    double norm = 0;
    for (size_t i = 0; i < LINKS; i++) {
        double sum = 0;
        for (size_t j = 0; j < LINKS; j++) {
            double exact = 0;
            for (size_t k = 1; k <= LINKS; k++) {
                const double angle = M_PI * static_cast<double>(k) / (LINKS + 1);
                exact += std::exp(10 * (std::cos(angle) - 1)) *
                         std::sin(angle * static_cast<double>(i + 1)) *
                         std::sin(angle * static_cast<double>(j + 1)) * 2 / (LINKS + 1);
            }
            sum += std::abs(columns.last(i, j) - share * exact);
        }
        norm = std::max(norm, std::isnan(sum) ? HUGE_VAL : sum);
    }
    return norm;
}

TEST_P(OnCpu, OneStepOnTheHeatEquationHasItsKnownGainAndError) {
    const auto step_matrix = [](const char *name) {
        Ensemble made = with_method(CHAIN, name);
        start_chain(made, LINKS, [](size_t member, size_t i) { return member == i ? 1.0 : 0.0; });
        made.span(0, 5).run.step = 5;
        return made.solve();
    };
    EXPECT_NEAR(matrix_norm(step_matrix("dsrk2"), 0), 0.98265, 1e-5);
    EXPECT_NEAR(matrix_norm(step_matrix("dsrk3"), 0), 0.98285, 1e-5);
    EXPECT_NEAR(matrix_norm(step_matrix("midpoint"), 0), 1.78787, 1e-5);
    EXPECT_NEAR(matrix_norm(step_matrix("dsrk2"), 1), 0.22, 0.005);
    EXPECT_NEAR(matrix_norm(step_matrix("dsrk3"), 1), 0.22, 0.005);
    EXPECT_NEAR(matrix_norm(step_matrix("radau5"), 1), 0.094, 0.0005);
}

// The largest growth of a difference in one step, among seeded pairs. The Lipschitz constant is 7.
double largest_growth(Ensemble made, double step) {
    constexpr size_t PAIRS = 8;
    std::mt19937 random(5);
    std::uniform_real_distribution<> uniform(-1, 1);
    double twin = 0;
    start_chain(made, 2 * PAIRS, [&](size_t member, size_t i) {
        if (member % 4 == 3) {
            return twin + (i == member ? -0.01 : 0.01); // one state against the rest is the hardest
        }
        return twin = uniform(random) * (member % 8 == 2 ? 0.1 : 1);
    });
    made.set("c", 1).set("edge", 0.5).span(0, step).save_at({0, step}).run.step = step;
    const Solution solution = made.solve();
    double growth = 0;
    for (size_t i = 0; i < 2 * PAIRS; i += 2) {
        growth = std::max(growth, chain_distance(solution, i, solution, i + 1, 1) /
                                      chain_distance(solution, i, solution, i + 1));
    }
    return growth;
}

TEST_P(OnCpu, SplitMethodsNeverExpandADifferenceWhereMidpointDoes) {
    double midpoint = 0;
    for (const double step : {0.01, 1.0, 30.0, 1e4 / 7}) {
        for (const char *name : {"dsrk2", "dsrk3", "dsrk3:relax=jacobi:window=4:sweeps=3"}) {
            EXPECT_LE(largest_growth(with_method(CHAIN, name), step), 1) << name << " " << step;
        }
        midpoint = std::max(midpoint, largest_growth(with_method(CHAIN, "midpoint"), step));
    }
    EXPECT_GT(midpoint, 1.01);
    EXPECT_LT(midpoint, 3);
}

// The other states weigh q = 1/2 of a state's own.
TEST_P(OnFusedDevice, RelaxationConvergesAtThePromisedRate) {
    const auto solve = [](const char *name) {
        Ensemble made = with_method(CHAIN, name);
        start_chain(made, 1,
                    [](size_t, size_t i) { return std::cos(0.1 * static_cast<double>(i)); });
        made.set("leak", 2).set("c", 0.3).set("edge", 1).span(0, 8).save_every(1).run.step = 2;
        return made.solve();
    };
    const Solution limit = solve("dsrk3");
    const auto farthest = [&](const Solution &solution, bool constant) {
        double distance = 0;
        for (size_t time = 0; time < limit.times.size(); time++) {
            for (size_t i = 0; i < LINKS; i++) {
                distance =
                    std::max(distance, relative_error(solution.at(0, constant ? 0 : time, i) + 8,
                                                      limit.at(0, time, i) + 8));
            }
        }
        return distance;
    };
    const std::pair<const char *, double> bounds[] = {
        {"dsrk3:relax=jacobi:window=4:sweeps=3", std::pow(0.5, 3)},
        {"dsrk3:relax=gauss-seidel:window=4:sweeps=6", std::pow(0.5, 6)},
        {"dsrk3:relax=sor:omega=0.8:window=4:sweeps=9", std::pow(1 - 0.8 * 0.5, 9)}};
    for (size_t i = 0; i < (is_cpu() ? std::size(bounds) : 1); i++) {
        const double share = farthest(solve(bounds[i].first), false) / farthest(limit, true);
        EXPECT_LE(share, bounds[i].second) << bounds[i].first;
        EXPECT_GT(share, bounds[i].second / 100) << bounds[i].first;
    }
    if (is_cpu()) {
        EXPECT_LT(farthest(solve("dsrk3:relax=sor:omega=0.8:window=3"), false), 1e-10);
    }
}

TEST_P(OnCpu, GaussKeepsAQuadraticInvariant) {
    Ensemble made = with_method(CYCLE, "gauss4");
    made.set("k", 0).tolerances(1e-14, 1e-14).span(0, 10).run.step = 0.1;
    const Solution solution = made.solve();
    EXPECT_NEAR(std::hypot(solution.last(0), solution.last(1)), 0.5, 1e-13);
}

TEST_P(OnFusedDevice, TheRationalMethodLetsAStiffComponentGrow) {
    Ensemble made = with_method(LINEAR, "rational1");
    EXPECT_THAT([&] { made.solve(); },
                ThrowsMessage<std::exception>(HasSubstr("fixed steps only")));
    EXPECT_NE(crk_solver_warning(made.solver(), 0), nullptr);
    made.vary("b", {-4, -1e6, -4})
        .vary("y", {0.1, 1e-7, 0})
        .vary("x", {1, 1, 0})
        .span(0, 1)
        .run.step = 1;
    const Solution solution = made.solve();
    EXPECT_NEAR(solution.last(0, 0), 0.59, 1e-12);
    EXPECT_NEAR(solution.last(1, 0), 0.11, 1e-12);
    EXPECT_NEAR(solution.last(1, 1) / 1e-7, 99.9995, 1e-4);
    EXPECT_EQ(solution.last(0, 2), 0);

    // Both components shrink at any step only if their rates are within a factor of 2.
    for (const double ratio : {1.9, 2.2}) {
        made.clear().set("a", -1e4).set("b", -1e4 * ratio);
        check(crk_members_sweep(made.members.get(), "y", 1e-3, 1e3, 31, CRK_LOGARITHMIC));
        const Solution swept = made.solve();
        size_t shrinking = 0;
        for (size_t i = 0; i < 31; i++) {
            shrinking +=
                std::abs(swept.last(0, i)) <= 1 &&
                        std::abs(swept.last(1, i)) <= crk_members_input(made.members.get(), 0, i)
                    ? 1U
                    : 0U;
        }
        EXPECT_EQ(shrinking == 31, ratio < 2);
    }
    if (is_cpu()) {
        Ensemble cycle = with_method(CYCLE, "rational1");
        EXPECT_NEAR(std::log2(fixed_error(cycle, 256) / fixed_error(cycle, 512)), 1, 0.3);
    }
}

} // namespace
