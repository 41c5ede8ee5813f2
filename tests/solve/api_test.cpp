// Members, saved times, sinks and callbacks.
#include <atomic>
#include <cfenv>
#include <cmath>
#include <filesystem>
#include <functional>
#include <thread>

#include <gmock/gmock.h>

#include "solve/on_device.h"
#include "support/scratch.h"

namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<double> column(const Ensemble &made, size_t input) {
    std::vector<double> values;
    for (size_t i = 0; i < crk_members_count(made.members.get()); i++) {
        values.push_back(crk_members_input(made.members.get(), input, i));
    }
    return values;
}

TEST(Members, TheTableVariesSlowestAndTheLastSweepFastest) {
    Ensemble made(QUADRATIC);
    check(crk_members_sweep(made.members.get(), "B", 0.1, 0.3, 3, CRK_LINEAR));
    made.vary("a", {0, 0});
    check(crk_members_sweep(made.members.get(), "y(0)", 1, 100, 2, CRK_LOGARITHMIC));
    EXPECT_STREQ(crk_members_input_name(made.members.get(), 2), "y(0)");
    EXPECT_THAT(column(made, 0), ElementsAre(.1, .1, .2, .2, .3, .3, .1, .1, .2, .2, .3, .3));
    const Solution solution = made.span(0, 1).solve();
    for (size_t i = 0; i < 12; i++) {
        EXPECT_NEAR(solution.last(0, i), column(made, 0)[i] + column(made, 2)[i], 1e-12);
    }
}

TEST(Members, SweepsHitRoundNumbers) {
    Ensemble made(QUADRATIC);
    check(crk_members_sweep(made.members.get(), "a", -1e-3, -1e2, 6, CRK_LOGARITHMIC));
    EXPECT_THAT(column(made, 0), ElementsAre(-1e-3, -1e-2, -1e-1, -1, -10, -100));
    check(crk_members_sweep(made.clear().members.get(), "a", 0.3, -0.3, 7, CRK_LINEAR));
    EXPECT_THAT(column(made, 0), ElementsAre(.3, .2, .1, 0, -.1, -.2, -.3));
}

TEST(Members, AFormulaForADefaultFollowsItsParameters) {
    Ensemble made("par a=0, p=0, b=2*a\ninit y=b+1\ny' = a*y + p*y^2 + b\n");
    made.span(0, 0);
    EXPECT_THAT(made.vary("a", {1, 2}).solve().values, ElementsAre(3, 5));
    EXPECT_THAT(made.clear().set("a", 4).solve().values, ElementsAre(9));
    EXPECT_THAT(made.clear().vary("a", {1, 2}).set("b", 0).solve().values, ElementsAre(1, 1));
}

TEST(Members, AFileThatFailsChangesNothing) {
    const Scratch scratch;
    Ensemble made(QUADRATIC);
    const std::string path = scratch.write("table.csv", "a,p\n1,2\n3,4\n");
    EXPECT_EQ(crk_members_read(made.set("p", 1).members.get(), path.c_str(), nullptr),
              CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("table.csv: 'p' is given twice"));
    EXPECT_EQ(crk_members_count(made.vary("a", {1, 2, 3}).members.get()), 3U);
}

TEST(Run, SavedTimesFollowTheModelOrTheOptions) {
    Ensemble made(std::string(QUADRATIC) + "@ t0=1, total=1, dt=0.1, nout=3, trans=1.25");
    EXPECT_THAT(made.solve().times, ElementsAre(2));
    made.run.save = CRK_SAVE_GRID;
    EXPECT_THAT(made.solve().times, ElementsAre(1.3, 1.6, 1.9, 2));
    EXPECT_THAT(made.span(0.3, -0.3).save_every(0.2).solve().times, ElementsAre(.3, .1, -.1, -.3));
    EXPECT_THAT(made.span(0, 1).save_every(5).solve().times, ElementsAre(0, 1));
    EXPECT_EQ(made.span(0, 1).save_every(1.0 / 49).solve().times.size(), 50U);
    EXPECT_THAT(made.span(NAN, NAN).save_at({5, 9}).solve().reached, ElementsAre(9));
}

TEST(Run, BadInputNamesTheValueAndTheRule) {
    const auto sweep = [](Ensemble &e, const char *name, double low, size_t count,
                          crk_spacing spacing) {
        check(crk_members_sweep(e.members.get(), name, low, 1, count, spacing));
    };
    const std::pair<std::function<void(Ensemble &)>, const char *> faults[] = {
        {[](Ensemble &e) { e.set("a", 1).set("A", 2); }, "'a' is given twice"},
        {[](Ensemble &e) { e.set("a", NAN); }, "'a' is set to nan"},
        {[](Ensemble &e) {
             e.vary("a", {1, 2}).vary("y", {1});
         },
         "'y' has 1 values, but"},
        {[](Ensemble &e) { e.vary("a", {}); }, "is empty"},
        {[&](Ensemble &e) { sweep(e, "a", 0, 5, CRK_LOGARITHMIC); }, "ends of one sign"},
        {[&](Ensemble &e) { sweep(e, "a", 0, 1, CRK_LINEAR); }, "at least 2"},
        {[&](Ensemble &e) {
             sweep(e, "a", 0, 1U << 30, CRK_LINEAR), sweep(e, "b", 0, 1U << 30, CRK_LINEAR);
         },
         "2^53"},
        {[](Ensemble &e) { e.span(0, INFINITY); }, "t1 = inf"},
        {[](Ensemble &e) {
             e.span(0, 1).save_at({0.5, 2});
         },
         "number 2 is 2, outside"},
        {[](Ensemble &e) {
             e.span(0, 1).save_at({0.5, NAN});
         },
         "number 2 is nan, outside"},
        {[](Ensemble &e) {
             e.span(0, 1).save_at({0.5, 0.2});
         },
         "0.2, after 0.5"},
        {[](Ensemble &e) { e.save_every(0); }, "must be positive"},
        {[](Ensemble &e) { e.save_every(1e-300); }, "the limit is 20000000"},
        {[](Ensemble &e) { e.span(1e16, 1e16 + 64).save_every(1); }, "too small to tell apart"},
        {[](Ensemble &e) { e.tolerances(-1, 1); }, "rtol is -1"},
        {[](Ensemble &e) { e.tolerances(1e-3, 0); }, "atol is 0"},
        {[](Ensemble &e) { e.run.step = -1; }, "the step is -1"},
        {[](Ensemble &e) { e.run.step = 1e-12; }, "too small for the span"},
        {[](Ensemble &e) { e.run.max_steps = -3; }, "steps is -3"},
        {[](Ensemble &e) { e.run.size = 0; }, "CRK_RUN_OPTIONS_INIT"},
        {[](Ensemble &e) { e.run.member_count = 2; }, "asks for 2 members from number 0"},
        {[](Ensemble &e) { e.options.method = "rk99"; },
         "unknown method 'rk99'; did you mean 'rk4'?"},
        {[](Ensemble &e) {
             e.options.method = "tsit5", e.options.iteration = CRK_ITERATION_DIAGONAL;
         },
         "is explicit"},
        {[](Ensemble &e) { e.options.method = "auto", e.run.step = 1; },
         "for fixed steps, name a method"},
        {[](Ensemble &e) { e.options.device = "tpu"; }, "unknown device 'tpu'"},
        {[](Ensemble &e) { e.options.device = "cpu", e.options.threads = -1; }, "threads is -1"},
        {[](Ensemble &e) { e.options.device = "cpu", e.options.vector_bits = 100; }, "100 bits"},
    };
    for (const auto &fault : faults) {
        Ensemble made(QUADRATIC);
        const auto attempt = [&] {
            fault.first(made);
            made.solve();
        };
        EXPECT_THAT(attempt, testing::ThrowsMessage<std::runtime_error>(HasSubstr(fault.second)));
    }
}

struct Collected {
    std::vector<float> ends;
    int chunks = 0;
};

crk_status collect(void *context, const crk_chunk *chunk) {
    auto &collected = *static_cast<Collected *>(context);
    EXPECT_EQ(chunk->first, collected.ends.size());
    for (size_t i = 1; i <= chunk->count; i++) {
        collected.ends.push_back(chunk->results->values_single[i * chunk->time_count - 1]);
    }
    collected.chunks++;
    return CRK_OK;
}

TEST_P(OnDevice, AStreamHasEveryMemberInOrder) {
    Ensemble made = ensemble(QUADRATIC, CRK_SINGLE);
    check(crk_members_sweep(made.members.get(), "b", 0, 8, 9, CRK_LINEAR));
    check(crk_members_sweep(made.members.get(), "y", 0, 0.9, 10, CRK_LINEAR));
    made.span(0, 1).save_every(1e-5);
    Collected collected;
    check(crk_solver_stream(made.solver(), made.members.get(), &made.run, collect, &collected,
                            nullptr));
    EXPECT_GT(collected.chunks, std::string(GetParam()) == "cpu" ? 1 : 0); // a GPU's are larger
    ASSERT_EQ(collected.ends.size(), 90U);
    for (size_t i = 0; i < 90; i++) {
        EXPECT_NEAR(collected.ends[i], 0.1 * static_cast<double>(i), 1e-5);
    }
    const auto refuse = [](void *, const crk_chunk *) { return CRK_ERROR_FILE; };
    EXPECT_EQ(crk_solver_stream(made.solver(), nullptr, nullptr, refuse, nullptr, nullptr),
              CRK_ERROR_FILE);
}

TEST(Structs, AReportWithoutItsLastFieldIsRefused) {
    Ensemble made(QUADRATIC);
    made.options.device = "cpu";
    crk_report report = CRK_REPORT_INIT;
    report.size = offsetof(crk_report, lanes_busy);
    EXPECT_EQ(crk_solver_run(made.solver(), nullptr, nullptr, nullptr, &report), CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("CRK_REPORT_INIT"));
}

ptrdiff_t living_threads() {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

// The first call comes before the work, and the others within members that would take minutes.
TEST(Threads, ALongRunStartsThoseThatHaveMembersToTake) {
    Ensemble made(OSCILLATOR);
    made.options.device = "cpu", made.options.threads = 3;
    made.vary("w", std::vector<double>(64, 1e12)).span(0, 1).run.max_steps = 2000000000;
    std::vector<ptrdiff_t> seen;
    made.run.progress_context = &seen;
    made.run.progress = [](void *context, size_t, size_t) {
        auto &counts = *static_cast<std::vector<ptrdiff_t> *>(context);
        counts.push_back(living_threads());
        return counts.size() < 3;
    };
    EXPECT_EQ(crk_solver_run(made.solver(), made.members.get(), &made.run, nullptr, nullptr),
              CRK_CANCELLED);
    EXPECT_EQ(seen.back() - seen.front(), 2);
}

// Unless it stops, this run takes minutes, in whichever thread has the slow member.
TEST_P(OnDevice, TheCallbackStopsARunInsideAMember) {
    for (const size_t slow : {0U, 63U}) {
        std::vector<double> w(64, 1);
        w[slow] = 1e12;
        Ensemble made = ensemble(OSCILLATOR);
        made.vary("w", w).span(0, 1).run.max_steps = 2000000000;
        made.run.progress = [](void *, size_t done, size_t total) { return done + 1 < total; };
        EXPECT_EQ(crk_solver_run(made.solver(), made.members.get(), &made.run, nullptr, nullptr),
                  CRK_CANCELLED);
        made.run.progress = nullptr;
        EXPECT_NEAR(made.clear().solve().last(), std::cos(1), 1e-8);
    }
}

TEST_P(OnDevice, ThreadsSolveAtOnceInAnyRoundingMode) {
    const auto solve = [](int mode) {
        Ensemble made = ensemble(FOLLOWER);
        made.vary("k", std::vector<double>(50, 3)).span(0, 4).tolerances(0x1p-26, 0x1p-40).solver();
        std::fesetround(mode);
        Solution solution = made.solve();
        EXPECT_EQ(std::fegetround(), mode);
        std::fesetround(FE_TONEAREST);
        return solution.bits(49);
    };
    std::vector<uint64_t> theirs;
    std::thread other([&] { theirs = solve(FE_UPWARD); });
    const std::vector<uint64_t> ours = solve(FE_TONEAREST);
    other.join();
    EXPECT_EQ(theirs, ours);
}

// Every function, of a state, of the time and of a parameter: each is computed in another place.
TEST_P(OnDevice, FunctionsAgreeWithTheCLibrary) {
    const std::pair<std::string, double (*)(double)> functions[] = {
        {"exp(#)", exp},
        {"exp(#) - 1", expm1},
        {"log(#)", log},
        {"log10(#)", log10},
        {"sin(#)", sin},
        {"cos(#)", cos},
        {"tan(#)", tan},
        {"asin(#)", asin},
        {"acos(#)", acos},
        {"atan(#)", atan},
        {"sinh(#)", sinh},
        {"cosh(#)", cosh},
        {"tanh(#)", tanh},
        {"erf(#)", erf},
        {"erfc(#)", erfc},
        {"sqrt(#)", sqrt},
        {"abs(#)", fabs},
        {"flr(#)", floor},
        {"#^1.7", [](double x) { return pow(x, 1.7); }},
        {"atan2(#, -2)", [](double x) { return atan2(x, -2); }},
        {"mod(#, 0.5)", [](double x) { return x - 0.5 * floor(2 * x); }},
        {"heav(# - 0.375)", [](double x) { return x >= 0.375 ? 1.0 : 0.0; }},
        {"(# == 0.375) + 2*(# < 0.375)",
         [](double x) { return x == 0.375  ? 1.0
                               : x < 0.375 ? 2.0
                                           : 0.0; }},
        {"max(sqrt(#), 2)", [](double x) { return x < 0 ? NAN : fmax(sqrt(x), 2); }},
        {"if(# > 0)then(log(#))else(7)", [](double x) { return x > 0 ? log(x) : 7; }},
    };
    std::string text = "par p=0\nx' = 0\n";
    int count = 0;
    for (const char name : {'x', 't', 'p'}) {
        for (auto [formula, exact] : functions) {
            std::replace(formula.begin(), formula.end(), '#', name);
            text += "aux f" + std::to_string(count++) + " = " + formula + "\n";
        }
    }
    const std::vector<double> points = {-2.25, -0.625, 0.375, 0.8125, 5.75};
    for (const crk_precision precision : PRECISIONS) {
        Ensemble made = ensemble(text, precision);
        const Solution solution =
            made.vary("x", points).vary("p", points).span(-3, 6).save_at(points).solve();
        for (size_t i = 0; i < points.size(); i++) {
            for (size_t j = 0; j + 1 < solution.width; j++) {
                const auto &[formula, exact] = functions[j % std::size(functions)];
                const double value = solution.at(i, i, j + 1);
                EXPECT_TRUE(std::isnan(exact(points[i]))
                                ? std::isnan(value)
                                : relative_error(value, exact(points[i]), 1e-30) <
                                      (precision == CRK_DOUBLE ? 2e-15 : 1e-6))
                    << formula << " (" << j << ") at " << points[i] << " is " << value;
            }
        }
    }
}

// Past the range they are 0 or infinite.
TEST_P(OnDevice, TheKernelsOwnExponentialsAreAccurate) {
    for (const crk_precision precision : PRECISIONS) {
        const bool single = precision == CRK_SINGLE;
        std::vector<double> x = {0, 1e-20, -1e-20, -1000, 1000, single ? 88.6875 : 709.78};
        for (int i = -250; i <= 250; i++) {
            x.push_back(static_cast<float>(std::pow(i / 250.0, 3) * (single ? 86 : 707)));
        }
        Ensemble made = ensemble("vector y[0..1]\ny' = 0\naux a[0..1] = exp(y)\naux b[0..1] = "
                                 "exp(y) - 1\naux c[0..1] = tanh(y)",
                                 precision);
        made.options.method = "tsit5";
        const Solution solution = made.vary("y0", x).span(0, 0).solve();
        EXPECT_EQ(solution.last(6, 4), 1); // tanh(1000)
        const double ulp = single ? 0x1p-23 : 0x1p-52;
        for (size_t i = 0; i < x.size(); i++) {
            size_t column = 0;
            for (const double exact : {std::exp(x[i]), std::expm1(x[i]), std::tanh(x[i])}) {
                const double value = solution.last(column += 2, i);
                ASSERT_TRUE(value == exact ||
                            relative_error(value, exact) < (column == 2 ? 2 : 4) * ulp)
                    << x[i] << " " << column << " " << value;
            }
        }
    }
}

} // namespace
