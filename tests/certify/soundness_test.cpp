// Seeded attempts to break a bound. --gtest_random_seed=N gives other draws.
extern "C" {
#include "certify/interval/shapes.h"
#include "certify/interval/special.h"
#include "certify/interval/spectrum.h"
}

#include <cfloat>
#include <random>

#include "certify/certified.h"
#include "support/scratch.h"
#include "support/tensors.h"

// After the C++ headers, since it defines I.
#include <lapacke.h>

namespace {

class Draws : public testing::Test {
protected:
    double between(double low, double high) {
        return std::uniform_real_distribution<double>(low, high)(random);
    }

    size_t below(size_t count) {
        return random() % count;
    }

    Values vector(size_t count, double size) {
        Values values(count);
        for (double &value : values) {
            value = between(-size, size);
        }
        return values;
    }

    double any_number() {
        const Values special = {0, 1, 2, 0.5, DBL_MAX, DBL_MIN, DBL_TRUE_MIN, M_PI, M_PI_2};
        const double decades = below(4) == 0 ? 308 : 2;
        const double size = below(4) == 0 ? special[below(special.size())]
                                          : std::pow(10, between(-decades, decades));
        return below(2) == 0 ? size : -size;
    }

    // Around `member`, and often with an end at it or at infinity.
    crk_interval around(double member) {
        const auto reach = [&] {
            return below(3) == 0 ? 0 : (below(6) == 0 ? INF : std::abs(any_number()));
        };
        const double low = member - reach();
        return {low, member + reach()};
    }

    Values point_in(const Box &box) {
        Values x;
        for (const crk_side &side : box) {
            const double reach = std::pow(10, between(-1, 1.3));
            const double low = std::isinf(side.low) ? std::min(side.high, 0.0) - reach : side.low;
            x.push_back(between(low, std::isinf(side.high) ? low + 2 * reach : side.high));
        }
        return x;
    }

    std::string formula(int depth);
    void attack(const Certified &found, const Box &box);
    crk_certify_options any_options(size_t n, Values &weights);
    Parsed network(size_t n, const std::string &activation, size_t layers, double size);

    std::mt19937_64 random{static_cast<uint64_t>(GTEST_FLAG_GET(random_seed))};
    Scratch folder;
    size_t bounded = 0;
    size_t proved = 0;
};

bool holds(crk_interval range, long double exact) {
    return range.low <= exact && exact <= range.high;
}

TEST_F(Draws, ArithmeticEnclosesWhatLongDoubleGives) {
    for (int round = 0; round < 40000; round++) {
        const double a = any_number();
        const double b = any_number();
        const long double x = a;
        const crk_interval A = around(a);
        const crk_interval B = around(b);
        const bool all =
            holds(crk_plus(A, B), x + b) && holds(crk_times(A, B), x * b) &&
            (b == 0 || holds(crk_over(A, B), x / b)) && holds(crk_whole_power(A, 3), x * x * x) &&
            holds(crk_whole_power(A, 2), x * x) && (a < 0 || holds(crk_root(A), std::sqrt(x)));
        ASSERT_TRUE(all) << a << " " << b;
        const double weights[] = {any_number(), any_number()};
        const crk_interval terms[] = {A, B};
        ASSERT_TRUE(holds(crk_dot(weights, terms, 2), x * weights[0] + weights[1] * (b + 0.0L)));
    }
    EXPECT_TRUE(crk_is_point(crk_times(crk_exactly(0.1), crk_exactly(4))));
    EXPECT_TRUE(crk_is_zero(crk_times(crk_exactly(0), crk_anything())));
    EXPECT_GT(crk_sum_up(1, 1e-300), 1);
}

TEST_F(Draws, FunctionsEncloseWhatLongDoubleGives) {
    const std::pair<crk_function, long double (*)(long double)> functions[] = {
        {CRK_FUNCTION_exp, expl},     {CRK_FUNCTION_expm1, expm1l}, {CRK_FUNCTION_log, logl},
        {CRK_FUNCTION_log1p, log1pl}, {CRK_FUNCTION_log10, log10l}, {CRK_FUNCTION_sin, sinl},
        {CRK_FUNCTION_cos, cosl},     {CRK_FUNCTION_tan, tanl},     {CRK_FUNCTION_asin, asinl},
        {CRK_FUNCTION_acos, acosl},   {CRK_FUNCTION_atan, atanl},   {CRK_FUNCTION_sinh, sinhl},
        {CRK_FUNCTION_cosh, coshl},   {CRK_FUNCTION_tanh, tanhl},   {CRK_FUNCTION_erf, erfl},
        {CRK_FUNCTION_erfc, erfcl},   {CRK_FUNCTION_sqrt, sqrtl}};
    for (int round = 0; round < 3000; round++) {
        const double x = any_number();
        const crk_interval range = around(x);
        for (const auto &[function, exact] : functions) {
            const crk_curve curve = crk_curve_of(function, range);
            ASSERT_TRUE(curve.flaws != 0 || holds(curve.value, exact(x))) << function << " " << x;
        }
        const double power = below(2) == 0 ? std::round(between(-4, 4)) : between(-4, 4);
        const crk_curve curve = crk_curve_power(range, crk_exactly(power));
        ASSERT_TRUE(curve.flaws != 0 || holds(curve.value, powl(x, power))) << x << "^" << power;
    }
}

TEST_F(Draws, ProductsOfShortAndLongRowsEncloseWhatLongDoubleGives) {
    for (const size_t length : {5U, 40U}) {
        crk_budget budget{};
        const Values entries = vector(6 * length, 1);
        const crk_interval_matrix a = crk_interval_matrix_zeros(&budget, 6, length);
        for (size_t k = 0; k < entries.size(); k++) {
            a.entries[k] = {entries[k], entries[k] + 1e-12 * static_cast<double>(k / length % 2)};
        }
        const crk_interval_matrix product = crk_interval_matrix_product(&budget, a, a);
        for (size_t k = 0; k < 36; k++) {
            long double exact = 0;
            for (size_t j = 0; j < length; j++) {
                exact += (entries[k / 6 * length + j] + 0.0L) * entries[k % 6 * length + j];
            }
            EXPECT_TRUE(holds(product.entries[k], exact));
            EXPECT_LT(crk_radius(product.entries[k]), 1e-9);
        }
        crk_budget_free(&budget);
    }
}

// 2 - 2 cos(k pi / (n + 1)) are the eigenvalues of the second difference.
TEST(Spectra, AreBoundedFromBothSidesToNearRounding) {
    for (const size_t n : {2U, 7U, 60U}) {
        crk_budget budget{};
        const crk_interval_matrix a = crk_interval_matrix_zeros(&budget, n, n);
        for (size_t i = 0; i < n; i++) {
            *crk_at(a, i, i) = crk_exactly(-2);
            *crk_at(a, i, (i + 1) % n) = *crk_at(a, (i + 1) % n, i) =
                crk_exactly(n == 2 || i + 1 < n);
        }
        const long double wave = 2 * cosl(acosl(-1) / static_cast<long double>(n + 1));
        const crk_interval top = {crk_log_norm_below(&budget, a), crk_log_norm_above(&budget, a)};
        EXPECT_TRUE(holds(top, wave - 2)) << n;
        EXPECT_LT(top.high - top.low, 1e-10);
        const double norm = crk_norm_above(&budget, a);
        EXPECT_TRUE(holds({norm - 1e-10, norm}, wave + 2)) << n;
        crk_budget_free(&budget);
    }
}

// The logarithmic norm and the norm of W J W^-1.
std::pair<double, double> measure(const Certified &found, const Values &jacobian, size_t n) {
    const auto order = static_cast<lapack_int>(n);
    Values turned_w;
    Values a; // the transpose of W J, and then of the result
    for (size_t j = 0; j < n; j++) {
        Values unit(n);
        Values column(n);
        for (size_t i = 0; i < n; i++) {
            unit[i] = i == j ? 1 : 0;
            column[i] = jacobian[i * n + j];
        }
        unit = found.weighted(unit);
        column = found.weighted(column);
        turned_w.insert(turned_w.end(), unit.begin(), unit.end());
        a.insert(a.end(), column.begin(), column.end());
    }
    std::vector<lapack_int> pivots(n);
    LAPACKE_dgesv(LAPACK_ROW_MAJOR, order, order, turned_w.data(), order, pivots.data(), a.data(),
                  order);
    std::pair<double, double> most = {-INF, 0};
    Values symmetric(n * n);
    for (size_t i = 0; i < n; i++) {
        double sum = 0;
        for (size_t j = 0; j < n; j++) {
            sum += std::abs(found.norm == CRK_NORM_1 ? a[i * n + j] : a[j * n + i]);
            symmetric[i * n + j] = (a[i * n + j] + a[j * n + i]) / 2;
        }
        most = {std::max(most.first, sum - std::abs(a[i * n + i]) + a[i * n + i]),
                std::max(most.second, sum)};
    }
    if (found.norm == CRK_NORM_2) {
        Values values(2 * n);
        LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', order, symmetric.data(), order, values.data());
        most.first = values[n - 1];
        LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'N', order, order, a.data(), order, values.data(),
                       nullptr, 1, nullptr, 1, values.data() + n);
        most.second = values[0];
    }
    return most;
}

bool is_moderate(const Values &values) {
    return std::all_of(values.begin(), values.end(), [](double x) { return std::abs(x) < 1e6; });
}

// Differences between far points catch a jump that was taken for a kink.
void Draws::attack(const Certified &found, const Box &box) {
    const size_t n = box.size();
    bounded += std::isfinite(found.rate) ? 1U : 0U;
    proved += found.verdict == CRK_PROVED ? 1U : 0U;
    if (found.verdict == CRK_REFUTED) {
        const double *x = found.point + found.model->parameter_count;
        const Values jacobian = jacobian_at(found.model, {x, x + n}, x[n]);
        if (is_moderate(jacobian)) {
            ASSERT_GE(measure(found, jacobian, n).first, found.attained - 1e-7);
        }
    }
    for (int round = 0; round < 25 && (std::isfinite(found.rate) || found.lipschitz < INF);
         round++) {
        const Values x = point_in(box);
        const Values y = point_in(box);
        const double t = between(0, 20);
        const Values jacobian = jacobian_at(found.model, x, t);
        const Values change = plus(rates_at(found.model, x, t), -1, rates_at(found.model, y, t));
        if (is_moderate(jacobian) && is_moderate(change)) {
            const auto [log_norm, norm] = measure(found, jacobian, n);
            const double slack = 1e-8 * (1 + norm);
            ASSERT_LE(log_norm, slack - found.rate);
            ASSERT_LE(norm, slack + found.lipschitz);
            const Values apart = plus(x, -1, y);
            const double length = found.length(apart);
            ASSERT_LE(found.length(change), found.lipschitz * length + 1e-8);
            ASSERT_LE(length - found.length(plus(apart, -1e-3, change)),
                      -1e-3 * found.rate * length + 1e-9);
        }
    }
}

std::string Draws::formula(int depth) {
    const Strings leaves = {"x", "y", "x", "y", "(x-y)", "a", "sin(t)", "0.5", "2"};
    // A and B stand for formulas.
    const Strings forms = split(
        "A+B A-B A*B A/B -A A*A*B A^3 A^2 abs(A)^1.5 2^A A^B exp(-A^2) exp(A) 1-exp(A) ln(A) "
        "log10(2+A^2) sqrt(A) sqrt(1+A^2) sin(A) cos(A) tan(A/4) asin(A/4) acos(A/4) atan(A) "
        "atan2(A,B) sinh(A) cosh(A) tanh(A) erf(A) erfc(A) abs(A) min(A,B) max(A,B) flr(A) ceil(A) "
        "mod(A,3) mod(2,A) heav(A) sign(A) A*heav(A) B*heav(A) (A-B)*(A>B) sigmoid(A) sigmoid(-A) "
        "silu(A) silu(-A) gelu(A) gelu(-A) softplus(A) relu(A) leaky_relu(A,B) elu(A) "
        "if(A<B)then(A)else(B+1) if(A<1)then(A*B)else(B) if(A>0)then(A^2)else(-A) "
        "if(A>0&B>0)then(A)else(0) if(t<9)then(A)else(B) B*A/(a+A) A^2/(a+3*A^2) B/(1+(A/a)^4) "
        "A/(2+A^2) A^a/(1+A^a) exp(A)/(1+exp(A)) B*A/(1+exp(A)) ln(1+exp(A)) line(A) cubic(A) "
        "steps(A) sampled(A) B*line(t/5)",
        ' ');
    if (depth == 0) {
        return leaves[below(leaves.size())];
    }
    const std::string parts[] = {formula(depth - 1),
                                 formula(static_cast<int>(below(2)) * (depth - 1))};
    std::string text;
    for (const char letter : forms[below(forms.size())]) {
        text += letter == 'A' || letter == 'B' ? parts[letter - 'A'] : std::string(1, letter);
    }
    return "(" + text + ")";
}

crk_certify_options Draws::any_options(size_t n, Values &weights) {
    const crk_norm norm = NORMS[below(3)];
    auto weighting = static_cast<crk_weighting>(below(4));
    weighting =
        weighting == CRK_WEIGHTS_MATRIX && norm != CRK_NORM_2 ? CRK_WEIGHTS_NONE : weighting;
    weights = vector(n * n, 0.4);
    for (size_t i = 0; i < n; i++) {
        weights[weighting == CRK_WEIGHTS_MATRIX ? i * n + i : i] = between(1, 3);
    }
    const bool given = weighting == CRK_WEIGHTS_MATRIX || weighting == CRK_WEIGHTS_DIAGONAL;
    crk_certify_options options = in_norm(norm, weighting, given ? weights.data() : nullptr);
    options.effort = 0.002;
    return options;
}

TEST_F(Draws, NoJacobianOfARandomModelBreaksItsBounds) {
    const std::string values = "5\n-2\n2\n1\n-1\n0.5\n0.25\n2\n";
    const std::string tables = "table line \"" + folder.write("line", values) +
                               "\"\ntable cubic \"" + folder.write("cubic", "s" + values) +
                               "\"\ntable steps \"" + folder.write("steps", "i" + values) +
                               "\"\ntable sampled % 5 -2 2 a*t^2\n";
    for (int round = 0; round < 700; round++) {
        const std::string text = "par a=2.5\nr=" + formula(1 + static_cast<int>(below(2))) +
                                 "\nx'=-3*x-r\ny'=-4*y+r*" + std::to_string(below(2)) + "+" +
                                 formula(1) + "\n";
        Box box = {{"x", 0, 0}, {"y", 0, 0}};
        for (crk_side &side : box) {
            const double low = below(4) == 0 ? 0 : between(-3, 2);
            side.low = below(6) == 0 ? -INF : low;
            side.high = below(6) == 0 ? INF : low + between(0.1, 3);
        }
        Values weights;
        const Certified found(text + tables, box, any_options(2, weights));
        ASSERT_NO_FATAL_FAILURE(attack(found, box))
            << text << box[0].low << ":" << box[0].high << " " << box[1].low << ":" << box[1].high
            << " norm " << found.norm;
    }
    EXPECT_GT(bounded, 300U);
    EXPECT_GT(proved, 150U);
}

Parsed Draws::network(size_t n, const std::string &activation, size_t layers, double size) {
    const size_t hidden = n + 2;
    const double entry = size / std::sqrt(static_cast<double>(hidden));
    const std::string file =
        folder.write("w.safetensors", safetensors({{"A", hidden, vector(hidden * n, entry)},
                                                   {"B", hidden, vector(hidden * hidden, entry)},
                                                   {"C", n, vector(n * hidden, entry)},
                                                   {"T", n, vector(n * n, 0.1)}}));
    std::string field = activation + "(matvec(\"A\",x)+0.3)";
    for (size_t layer = 1; layer < layers; layer++) {
        field.insert(0, activation + "(matvec(\"B\",").append("))");
    }
    return Parsed("tensors \"" + file + "\"\nvector x[0.." + std::to_string(n - 1) +
                  "]\npar u[0.." + std::to_string(n - 1) +
                  "]=0\nx'=-x+u+matvec(\"T\",x)+matvec(\"C\"," + field + ")");
}

TEST_F(Draws, NoJacobianOfARandomNetworkBreaksItsBounds) {
    const Strings activations =
        split("tanh sigmoid silu gelu relu leaky_relu elu softplus sin", ' ');
    for (size_t round = 0; round < 72; round++) {
        const size_t n = round % 25 == 0 ? 26 : 2 + below(4);
        const Parsed model = network(n, activations[round % 9], 1 + below(3), between(0.5, 2));
        const double reach = below(2) == 0 ? INF : between(0.2, 2);
        Values weights;
        const Certified found(model, {{"x", -reach, reach}}, any_options(n, weights));
        ASSERT_NO_FATAL_FAILURE(attack(found, Box(n, {"x", -reach, reach}))) << round;
    }
    EXPECT_EQ(bounded, 72U);
    EXPECT_GT(proved, 20U);
}

// The stage equations, solved by the guaranteed auxiliary dynamics.
struct Stepper {
    Stepper(const Parsed &parsed, const char *name, double step) : model(parsed), h(step) {
        crk_method *method = nullptr;
        check(crk_method_load(name, &method));
        crk_method_info info = CRK_METHOD_INFO_INIT;
        check(crk_method_describe(method, &info));
        s = static_cast<size_t>(info.stages);
        A.resize(s * s);
        b.resize(s);
        crk_method_tableau(method, A.data(), b.data(), nullptr);
        check(crk_method_auxiliary(method, &flow));
        crk_method_free(method);
    }

    std::vector<Values> stages(const Values &x, bool by_tableau, double tau, double count) const {
        std::vector<Values> y(s, x);
        for (int round = 0; round < static_cast<int>(count); round++) {
            Values residuals;
            std::vector<Values> f;
            f.reserve(s);
            for (const Values &stage : y) {
                f.push_back(rates_at(model, stage));
            }
            for (size_t k = 0; k < s * x.size(); k++) {
                residuals.push_back(x[k / s] - y[k % s][k / s]);
                for (size_t j = 0; j < s; j++) {
                    residuals[k] += h * A[k % s * s + j] * f[j][k / s];
                }
            }
            Values factors = A;
            std::vector<lapack_int> pivots(s);
            const auto order = static_cast<lapack_int>(s);
            if (by_tableau) {
                LAPACKE_dgetrf(LAPACK_COL_MAJOR, order, order, factors.data(), order,
                               pivots.data());
                LAPACKE_dgetrs(LAPACK_COL_MAJOR, 'T', order, static_cast<lapack_int>(x.size()),
                               factors.data(), order, pivots.data(), residuals.data(), order);
            }
            for (size_t k = 0; k < residuals.size(); k++) {
                y[k % s][k / s] += tau * residuals[k];
            }
        }
        return y;
    }

    Values step(const Values &x) const {
        const std::vector<Values> y = stages(x, false, 1, 30);
        Values next = x;
        for (size_t i = 0; i < s; i++) {
            next = plus(next, h * b[i], rates_at(model, y[i]));
        }
        return next;
    }

    Parsed model;
    double h;
    size_t s = 0;
    Values A;
    Values b;
    crk_auxiliary flow = CRK_AUXILIARY_INIT;
};

TEST_F(Draws, NoStepBeatsItsFactor) {
    size_t below_one = 0;
    for (int round = 0; round < 12; round++) {
        Values weights;
        const Certified found(network(3, "tanh", 1, 0.7), {}, any_options(3, weights));
        for (const char *name : {"euler", "rk4", "backward-euler", "midpoint", "radau5"}) {
            const double h = between(0.05, 0.3) / found.lipschitz;
            const double factor = found.follows(name, h).factor;
            const Stepper method(found.model, name, h);
            const Values x = vector(3, 1);
            const Values y = plus(x, 1, vector(3, 0.1));
            const double after = found.length(plus(method.step(x), -1, method.step(y)));
            EXPECT_TRUE(std::isnan(factor) || after <= factor * found.length(plus(x, -1, y)))
                << name;
            below_one += factor < 1 ? 1U : 0U;
        }
    }
    EXPECT_GT(below_one, 25U);
}

TEST_F(Draws, TheGuaranteedIterationReachesTheTolerance) {
    const Certified found(network(3, "tanh", 1, 0.5), {}, in_norm(CRK_NORM_2));
    for (const double h : {0.1, 5.0}) {
        const crk_consequences follows = found.follows("radau5", h, 1e-3);
        const bool by_tableau = follows.iteration == CRK_ITERATION_TABLEAU;
        ASSERT_EQ(by_tableau, h > 1);
        ASSERT_EQ(follows.stages, CRK_STAGES_UNIQUE);
        const Stepper method(found.model, "radau5", h);
        const Values x = vector(3, 2);
        const auto exact = method.stages(x, by_tableau, follows.tau, 4 * follows.iterations);
        const auto error = [&](double count) {
            const auto y = method.stages(x, by_tableau, follows.tau, count);
            double sum = 0;
            for (size_t i = 0; i < 3; i++) {
                const double part = found.length(plus(y[i], -1, exact[i]));
                sum += by_tableau ? method.flow.weights[i] * part * part : part;
            }
            return by_tableau ? std::sqrt(sum) : sum;
        };
        EXPECT_LE(error(1), follows.iteration_factor * error(0));
        EXPECT_LE(error(follows.iterations), 1e-3 * error(0));
    }
}

// Members 0 to 7 differ in their starts, and member 8 from member 0 in its input.
TEST_F(Draws, NoPairOfTheSolversTrajectoriesBeatsTheCertificate) {
    for (int round = 0; round < 6; round++) {
        const Certified found(network(3, "tanh", 1, 0.9), {},
                              in_norm(CRK_NORM_2, CRK_WEIGHTS_SEARCH));
        ASSERT_EQ(found.outcome(), "proved");
        crk_solver_options options = CRK_SOLVER_OPTIONS_INIT;
        options.device = "cpu";
        Ensemble run("tensors \"" + folder.path("w.safetensors") + R"("
            vector x[0..2]
            par u[0..2]=0
            x'=-x+u+matvec("T",x)+matvec("C",tanh(matvec("A",x)+0.3)))",
                     options);
        for (const char *name : {"x0", "x1", "x2"}) {
            Values starts = vector(9, 3);
            starts[8] = starts[0];
            run.vary(name, starts);
        }
        run.run.step = between(0.1, 1);
        const Solution solved = run.vary("u1", {0, 0, 0, 0, 0, 0, 0, 0, 0.25})
                                    .span(0, 6 * run.run.step)
                                    .save_every(run.run.step)
                                    .solve();
        const auto apart = [&](size_t member, size_t time) {
            Values difference;
            for (size_t i = 0; i < 3; i++) {
                difference.push_back(solved.at(member, time, i) - solved.at(0, time, i));
            }
            return difference;
        };
        const double factor = found.follows("radau5", run.run.step).factor;
        const double gain = found.gain("u").states;
        for (size_t time = 1; time < solved.times.size(); time++) {
            for (size_t member = 1; member < 8; member++) {
                EXPECT_LE(found.length(apart(member, time)),
                          factor * found.length(apart(member, time - 1)));
            }
            const Values moved = apart(8, time);
            EXPECT_LE(std::hypot(moved[0], moved[1], moved[2]), 0.25 * gain);
        }
    }
}

} // namespace
