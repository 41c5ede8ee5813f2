// Contraction factors against published values and against exact step matrices.
#include <cmath>
#include <random>

#include <gmock/gmock.h>
#include <lapacke.h>

#include "method/loaded.h"

namespace {

using testing::HasSubstr;

struct Square {
    explicit Square(size_t size, double diagonal = 0) : n(size), entries(size * size) {
        for (size_t i = 0; i < n; i++) {
            at(i, i) = diagonal;
        }
    }
    double &at(size_t i, size_t j) {
        return entries[i * n + j];
    }
    double at(size_t i, size_t j) const {
        return entries[i * n + j];
    }
    size_t n;
    std::vector<double> entries;
};

using Jacobians = std::vector<Square>; // times the step, one for each stage

std::vector<double> solved(Square matrix, std::vector<double> right) {
    const int n = static_cast<int>(matrix.n);
    const int columns = static_cast<int>(right.size()) / n;
    std::vector<lapack_int> pivots(matrix.n);
    EXPECT_EQ(LAPACKE_dgesv(LAPACK_ROW_MAJOR, n, columns, matrix.entries.data(), n, pivots.data(),
                            right.data(), columns),
              0);
    return right;
}

// The induced norm, or the logarithmic one.
double measure(const Square &M, crk_norm norm, bool logarithmic = false) {
    std::vector<double> values(M.n);
    Square symmetric(M.n);
    for (size_t i = 0; i < M.n; i++) {
        for (size_t j = 0; j < M.n; j++) {
            const double entry = norm == CRK_NORM_1 ? M.at(j, i) : M.at(i, j);
            values[i] += logarithmic && i == j ? entry : std::abs(entry);
            symmetric.at(i, j) = logarithmic ? (M.at(i, j) + M.at(j, i)) / 2 : 0;
            for (size_t k = 0; k < M.n && !logarithmic; k++) {
                symmetric.at(i, j) += M.at(i, k) * M.at(j, k);
            }
        }
    }
    if (norm != CRK_NORM_2) {
        return *std::max_element(values.begin(), values.end());
    }
    const int n = static_cast<int>(M.n);
    EXPECT_EQ(
        LAPACKE_dsyev(LAPACK_ROW_MAJOR, 'N', 'U', n, symmetric.entries.data(), n, values.data()),
        0);
    return logarithmic ? values.back() : std::sqrt(values.back());
}

// The weight of stage j in the other states as stage i sees them. Row s is the end of the step.
double seen(const Loaded &method, size_t i, size_t j) {
    if (i == method.s || method.extension.empty()) {
        return i == method.s ? method.b[j] : method.A[i * method.s + j];
    }
    double sum = 0;
    for (int k = method.info.extension_degree - 1; k >= 0; k--) {
        sum = (sum + method.extension[static_cast<size_t>(k) * method.s + j]) * method.c[i];
    }
    return sum;
}

// Solves for all slopes at once.
Square step_matrix(const Loaded &method, const Jacobians &J) {
    const size_t n = J[0].n;
    const size_t s = method.s;
    Square system(s * n, 1);
    std::vector<double> right;
    for (size_t row = 0; row < s * n; row++) {
        const size_t i = row / n;
        for (size_t column = 0; column < s * n; column++) {
            const size_t j = column / n;
            const double weight = row % n == column % n ? method.A[i * s + j] : seen(method, i, j);
            system.at(row, column) -= weight * J[i].at(row % n, column % n);
        }
        for (size_t q = 0; q < n; q++) {
            right.push_back(J[i].at(row % n, q));
        }
    }
    const std::vector<double> slopes = solved(system, right);
    Square step(n, 1);
    for (size_t k = 0; k < slopes.size(); k++) {
        step.entries[k % (n * n)] += method.b[k / (n * n)] * slopes[k];
    }
    return step;
}

// State p's part of a sweep, on the waveforms at the nodes and at the end, for all starts at once.
void relax_state(const Loaded &method, const Jacobians &J, size_t p, double omega,
                 const std::vector<Square> &from, std::vector<Square> &to) {
    const size_t n = J[0].n;
    const size_t s = method.s;
    Square system(s, 1);
    std::vector<double> right(s * n);
    for (size_t i = 0; i < s; i++) {
        for (size_t j = 0; j < s; j++) {
            system.at(i, j) -= J[i].at(p, p) * method.A[i * s + j];
        }
        for (size_t k = 0; k < n * n; k++) {
            const size_t q = k / n;
            right[i * n + k % n] += J[i].at(p, q) * (q == p ? k % n == p : from[i].at(q, k % n));
        }
    }
    const std::vector<double> slopes = solved(system, right);
    for (size_t k = 0; k < (s + 1) * n; k++) {
        double value = k % n == p;
        for (size_t j = 0; j < s; j++) {
            value += seen(method, k / n, j) * slopes[j * n + k % n];
        }
        to[k / n].at(p, k % n) += omega * (value - to[k / n].at(p, k % n));
    }
}

Square swept_matrix(const Loaded &method, const Jacobians &J, bool jacobi, double omega,
                    int sweeps) {
    std::vector<Square> waves(method.s + 1, Square(J[0].n, 1));
    for (int sweep = 0; sweep < sweeps; sweep++) {
        const std::vector<Square> before = waves;
        for (size_t p = 0; p < J[0].n; p++) {
            relax_state(method, J, p, omega, jacobi ? before : waves, waves);
        }
    }
    return waves.back();
}

Square scalar_step(const Loaded &method, double z) {
    return step_matrix(method, Jacobians(method.s, Square(1, z)));
}

TEST(Factor, OfExplicitMethodsHasTheCheckValues) {
    const std::vector<std::tuple<std::string, double, double>> cases = {
        {"euler", 0.916515, 0.916515},     {"heun2", 0.978258, 0.936515},
        {"heun3", 0.997811, 0.937848},     {"rk4", 1.007515, 0.937915},
        {FIVE_STAGES, 0.958295, 0.926853},
    };
    for (const auto &[source, stagewise, mean_value] : cases) {
        const crk_factor found = Loaded(source).factor(1, 2, 0.1);
        EXPECT_NEAR(found.bounds[CRK_THEOREM_STAGEWISE], stagewise, 5e-7) << source;
        EXPECT_NEAR(found.bounds[CRK_THEOREM_MEAN_VALUE], mean_value, 5e-7) << source;
        EXPECT_NEAR(found.factor, mean_value, 5e-7) << source;
    }
    const Loaded euler("euler");
    EXPECT_DOUBLE_EQ(euler.factor(1, 10, 0.1, CRK_NORM_1).factor, 0.9);
    EXPECT_DOUBLE_EQ(euler.factor(1, 15, 0.1, CRK_NORM_INFINITY, 8).factor, 0.9);
    EXPECT_DOUBLE_EQ(euler.factor(10, 11, 0.1, CRK_NORM_INFINITY).factor,
                     std::exp(-1) + std::exp(1.1) - 2.1);
}

TEST(Factor, OfImplicitMethodsHasTheCheckValues) {
    for (const auto &[name, factor] : std::map<std::string, double>{{"midpoint", 0.745356},
                                                                    {"backward-euler", 0.866025},
                                                                    {"gauss4", 0.768692},
                                                                    {"gauss6", 0.769915},
                                                                    {"radau3", 0.793042},
                                                                    {"radau5", 0.784624}}) {
        const crk_factor found = Loaded(name).factor(1, 2, 0.5);
        EXPECT_NEAR(found.factor, factor, 5e-7) << name;
        EXPECT_THAT(found.theorem, HasSubstr("Theorem 7"));
    }
    for (const crk_norm norm : {CRK_NORM_1, CRK_NORM_INFINITY}) { // Kawano and Bullo, section 4.4
        EXPECT_DOUBLE_EQ(Loaded("midpoint").factor(1, 2, 1, norm).factor, 1.0 / 3);
        EXPECT_DOUBLE_EQ(Loaded("backward-euler").factor(1, INFINITY, 9, norm).factor, 0.1);
    }
    EXPECT_EQ(Loaded("radau5").factor(1, INFINITY, 1).factor, 1);
}

TEST(Factor, AsPrintedInTheorem3IsNoBound) { // correction 1
    const Loaded heun("heun2");
    const double euler = Loaded("euler").factor(1, 1, 0.5).factor;
    const double printed = heun.b[0] * euler + heun.b[1] * euler * euler;
    EXPECT_EQ(printed, 0.375);
    EXPECT_EQ(scalar_step(heun, -0.5).at(0, 0), 0.625);
    EXPECT_EQ(heun.factor(1, 1, 0.5).bounds[CRK_THEOREM_STAGEWISE], 0.625);
}

TEST(Factor, AsPrintedInTheorem8IsNoBound) { // correction 3
    const Loaded method("| 1/2 -1/4\n| 0 3/4\n| 1/4 3/4");
    const double v[] = {method.b[0] - (method.A[0] + method.A[2]) / 2,
                        method.b[1] - (method.A[1] + method.A[3]) / 2};
    const double m = std::max(-method.A[0], std::abs(method.A[1]) - method.A[3]);
    EXPECT_DOUBLE_EQ((1 - v[0] - v[1]) / (1 - m), 1.0 / 3);
    EXPECT_DOUBLE_EQ(scalar_step(method, -1).at(0, 0), 8.0 / 21);
    EXPECT_DOUBLE_EQ(method.factor(1, 1, 1, CRK_NORM_1).factor, 2.0 / 3);
}

TEST(Factor, NamesTheConditionThatFails) {
    const std::vector<std::tuple<std::string, crk_norm, double, std::string>> cases = {
        {"sdirk4", CRK_NORM_2, 1, "its weight b_2 is -1.02083"},
        {"sdirk2", CRK_NORM_2, 1, "has the eigenvalue -0.0857864"},
        {"radau5", CRK_NORM_1, 1, "must exceed h m"},
        {"auto", CRK_NORM_INFINITY, 0.01, "must exceed h m"},
        {"sdirk4", CRK_NORM_1, 1, "must not be negative, and is -0.848593 at stage 2"},
        {"-1 | -1\n| 1", CRK_NORM_1, 1, "the diagonal of A must not be negative"},
        {"midpoint", CRK_NORM_INFINITY, 1.5, "max|df_i/dx_i| = 1.5 must not exceed 1"},
        {"dsrk3", CRK_NORM_2, 1, "only in the maximum norm"},
        {"split-kutta3", CRK_NORM_INFINITY, 0.3, "0.6 must not exceed the semi-AN_f(0) radius"},
        {"dsrk3:window=2:sweeps=3", CRK_NORM_INFINITY, 1, "on a whole window"},
        {"dsrk3:omega=1.5:sweeps=3", CRK_NORM_INFINITY, 1, "omega must be at most 1"},
        {"rational1", CRK_NORM_2, 0.01, "no theorem covers a rational method"},
    };
    for (const auto &[source, norm, step, condition] : cases) {
        const crk_factor found = Loaded(source).factor(1, 2, step, norm);
        EXPECT_TRUE(std::isnan(found.factor)) << source;
        EXPECT_THAT(found.condition, HasSubstr(condition)) << source;
    }
    const Loaded rk4("rk4");
    EXPECT_THAT(rk4.factor(-1, 2, 1).condition, HasSubstr("the rate is below 0"));
    EXPECT_THAT(rk4.factor(1, INFINITY, 1e-300).condition, HasSubstr("finite Lipschitz"));
    EXPECT_THAT(rk4.factor(1, 1e300, 1e300).condition, HasSubstr("too large"));
    EXPECT_THROW(rk4.factor(2, 1, 1), std::runtime_error);
    EXPECT_THROW(rk4.factor(NAN, 1, 1), std::runtime_error);
    EXPECT_THROW(rk4.factor(1, NAN, 1), std::runtime_error);
    EXPECT_THROW(rk4.factor(1, 2, 0), std::runtime_error);
    EXPECT_THROW(rk4.factor(1, 2, 1, CRK_NORM_1, 0.5), std::runtime_error);
}

TEST(Factor, OfAutoIsTheWorseOfItsHalves) {
    for (const double step : {1e-5, 0.5}) {
        EXPECT_EQ(Loaded("auto").factor(1, 2, step).factor,
                  std::max(Loaded("tsit5").factor(1, 2, step).factor,
                           Loaded("radau5").factor(1, 2, step).factor));
    }
}

TEST(Factor, IsAtMostOneUpToTheLargestStep) {
    const std::vector<std::tuple<std::string, crk_norm, double, double, double>> cases = {
        {"euler", CRK_NORM_2, 1, 4, 0.125}, // 2 rate / lipschitz^2
        {"euler", CRK_NORM_2, 0, 4, 0},
        {"radau5", CRK_NORM_2, 1, 1e9, INFINITY},
        {"radau5", CRK_NORM_1, 1, 4, 0},
        {"midpoint", CRK_NORM_1, 1, 4, 0.5},
        {"dsrk3", CRK_NORM_INFINITY, 0, 4, INFINITY},
        {"dsrk2", CRK_NORM_INFINITY, 1, INFINITY, INFINITY},
        {"split-kutta3", CRK_NORM_INFINITY, 1, 4, 0.125},
    };
    for (const auto &[name, norm, rate, lipschitz, expected] : cases) {
        const crk_factor_query query = {sizeof query, rate, lipschitz, NAN, NAN, norm};
        double step = NAN;
        check(crk_method_largest_step(Loaded(name).method.get(), &query, &step));
        EXPECT_THAT(step, testing::DoubleNear(expected, 1e-12)) << name;
    }
}

TEST(Factor, OfSplitMethodsHoldsForDiffusionWhereMidpointExpands) {
    Square J(20, -10);
    for (size_t i = 1; i < J.n; i++) {
        J.at(i, i - 1) = J.at(i - 1, i) = 5;
    }
    for (const auto &[name, gain] : std::map<std::string, double>{
             {"dsrk2", 0.98265}, {"dsrk3", 0.98285}, {"midpoint", 1.78787}}) {
        const Loaded method(name);
        EXPECT_NEAR(measure(step_matrix(method, Jacobians(method.s, J)), CRK_NORM_INFINITY), gain,
                    5e-6);
        const double factor = method.factor(0, 4, 5, CRK_NORM_INFINITY, 2).factor;
        EXPECT_THAT(factor, testing::NanSensitiveDoubleEq(gain < 1 ? 1 : NAN)) << name;
    }
}

class RandomSystems : public testing::Test {
protected:
    double uniform(double low, double high) {
        return std::uniform_real_distribution<double>(low, high)(random);
    }

    // Each stage has its own Jacobian, all at the same rate. The constants are then measured, so
    // that they are as tight as they can be.
    void draw(size_t stages, crk_norm chosen, double largest_power) {
        norm = chosen;
        const double scale = std::pow(10, uniform(-2, largest_power));
        const double spread = scale * std::pow(10, uniform(-2, 0.5));
        const bool alike = random() % 3 == 0;
        rate = scale * std::pow(10, uniform(-2, 0));
        lipschitz = diagonal = rate;
        J.assign(stages, Square(1 + random() % 3));
        for (Square &M : J) {
            std::generate(M.entries.begin(), M.entries.end(),
                          [&] { return uniform(-spread, spread); });
            const double shift = measure(M, norm, true) + rate;
            for (size_t i = 0; i < M.n; i++) {
                M.at(i, i) -= shift;
            }
            M = alike ? J[0] : M;
            for (size_t i = 0; i < M.n; i++) {
                diagonal = std::max(diagonal, -M.at(i, i));
            }
            lipschitz = std::max(lipschitz, measure(M, norm));
        }
    }

    template <typename Step> void expect_bounds(const Loaded &method, const Step &step) {
        const crk_factor found = method.factor(rate, lipschitz, 1, norm, diagonal);
        if (std::isnan(found.factor)) {
            return;
        }
        const double gain = measure(step(), norm);
        ASSERT_LE(gain, found.factor * (1 + 1e-12) + 1e-12)
            << found.theorem << " in norm " << norm << " for\n"
            << tableau_text(method.A, method.b) << method.info.name;
        for (size_t theorem = 0; theorem < close.size(); theorem++) {
            const double bound = found.bounds[theorem];
            close[theorem] += bound < 1 && 1 - gain < 1.5 * (1 - bound) ? 1 : 0;
        }
    }

    void try_method(const Loaded &method, int draws) {
        for (int k = 0; k < draws && !HasFailure(); k++) {
            draw(method.s, static_cast<crk_norm>(k % 3), k % 2 == 0 ? 0.5 : 3);
            expect_bounds(method, [&] { return step_matrix(method, J); });
        }
    }

    // Explicit, nearly diagonal, or algebraically stable.
    Loaded random_method(int kind) {
        const size_t s = 1 + random() % 4;
        std::vector<double> b(s);
        std::vector<double> u(s);
        Square A(s);
        for (size_t i = 0; i < s; i++) {
            b[i] = uniform(kind == 0 ? -0.3 : 0.5, 1.5) / static_cast<double>(s);
            u[i] = uniform(-0.3, 0.3);
        }
        for (size_t i = 0; i < s; i++) {
            for (size_t j = 0; j <= i; j++) {
                const double skew = j < i ? uniform(-0.2, 0.2) : 0;
                const double half = (b[i] * b[j] + u[i] * u[j]) / 2;
                const double below[] = {j < i ? uniform(-0.4, 1) : 0,
                                        j < i ? skew : uniform(0, 0.7), (half + skew) / b[i]};
                const double above[] = {0, uniform(-0.2, 0.2), (half - skew) / b[j]};
                A.at(j, i) = above[kind];
                A.at(i, j) = below[kind];
            }
        }
        return Loaded(tableau_text(A.entries, b));
    }

    std::mt19937 random{1}; // NOLINT(cert-msc32-c, cert-msc51-cpp)
    Jacobians J;
    crk_norm norm = CRK_NORM_2;
    double rate = 0;
    double lipschitz = 0;
    double diagonal = 0;
    // By theorem, the draws that contract less than 1.5 times as much as it promises. They show
    // that a bound which claimed too much would be caught.
    std::vector<int> close = std::vector<int>(CRK_THEOREM_SPLIT + 1);
};

TEST_F(RandomSystems, NeverExceedTheFactorOfABuiltInMethod) {
    for (size_t i = 0; crk_method_name(i) != nullptr; i++) {
        try_method(Loaded(crk_method_name(i)), 180);
    }
    EXPECT_THAT(close, testing::Each(testing::Gt(20)));
}

TEST_F(RandomSystems, NeverExceedTheFactorOfARandomTableau) {
    for (int k = 0; k < 600; k++) {
        try_method(random_method(k % 3), 18);
    }
    close.pop_back();
    EXPECT_THAT(close, testing::Each(testing::Gt(100)));
}

TEST_F(RandomSystems, NeverExceedTheFactorOfASplitMethodHoweverItIsRelaxed) {
    const std::vector<std::tuple<std::string, bool, double, int>> relaxations = {
        {"", false, 1, 0},
        {":relax=jacobi:sweeps=1", true, 1, 1},
        {":sweeps=3", false, 1, 3},
        {":omega=0.6:sweeps=2", false, 0.6, 2}};
    for (const char *name : {"dsrk2", "dsrk3", "split-heun2", "split-ssp3", "split-kutta3"}) {
        for (const auto &[options, jacobi, omega, sweeps] : relaxations) {
            const Loaded method(name + options);
            for (int k = 0; k < 200 && !HasFailure(); k++) {
                draw(method.s, CRK_NORM_INFINITY, name[0] == 'd' ? 4 : 0);
                const Square step = sweeps > 0 ? swept_matrix(method, J, jacobi, omega, sweeps)
                                               : step_matrix(method, J);
                expect_bounds(method, [&]() -> const Square & { return step; });
            }
        }
    }
    EXPECT_GT(close[CRK_THEOREM_SPLIT], 1000);
}

// Corollaries 5 and 6, on the Jacobian of the auxiliary dynamics.
TEST_F(RandomSystems, MakeTheAuxiliaryDynamicsContractAtItsRate) {
    for (const char *name : {"radau5", "gauss6", "radauia3", "lobatto4", "sdirk4"}) {
        const Loaded method(name);
        const crk_auxiliary constants = method.auxiliary();
        Square A(method.s);
        A.entries = method.A;
        const std::vector<double> inverse = solved(A, Square(method.s, 1).entries);
        for (int k = 0; k < 50; k++) {
            draw(method.s, k % 2 == 0 ? CRK_NORM_2 : CRK_NORM_1, 1);
            const size_t n = J[0].n;
            Square flow(method.s * n);
            for (size_t e = 0; e < flow.entries.size(); e++) {
                const auto [i, p] = std::make_pair(e / flow.n / n, e / flow.n % n);
                const auto [j, q] = std::make_pair(e % flow.n / n, e % n);
                const double weight = std::sqrt(constants.weights[i] / constants.weights[j]);
                flow.entries[e] =
                    norm == CRK_NORM_1
                        ? A.at(i, j) * J[j].at(p, q) - (i == j && p == q)
                        : (i == j) * J[j].at(p, q) - (p == q) * weight * inverse[i * method.s + j];
            }
            const double promised =
                norm == CRK_NORM_1 ? 1 - constants.norm_1 * lipschitz : constants.alpha + rate;
            ASSERT_LE(measure(flow, norm, true), 1e-10 - promised) << name;
        }
    }
}

} // namespace
