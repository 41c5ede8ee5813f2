// Observation on the CPU and on the simulated GPU, against exact answers and each other.
#include <cmath>
#include <functional>
#include <random>

#include <gmock/gmock.h>

#include "gpusim/gpusim.h"
#include "support/ensemble.h"
#include "support/scratch.h"
#include "support/tensors.h"

namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;
using testing::Pointwise;

// With the defaults it is linear, stable and far from normal. `bump` is the height of a pulse in
// dx'/dx at t = `peak`. The last row lacks an entry, so that rows and columns differ in length.
constexpr char MIXED[] = "par a=-1, b=4, c=0, d=0, e=-2, f=0, g=0, h=-1.5\n"
                         "par p=0, bump=0, peak=1, ramp=0, root=0, floor0=1\n"
                         "init x=1\n"
                         "x' = a*x + b*y + c*z + p*x^2 + bump*(t/peak)*exp(1 - abs(t/peak))*x\n"
                         "y' = d*x + e*y + f*z + root*sqrt(abs(y) + floor0)\n"
                         "z' = g*sin(y) + (h + ramp*min(t, 0.75))*z\n"
                         "aux unused = x + y\n"
                         "@ total=1\n";

constexpr crk_norm NORMS[] = {CRK_NORM_1, CRK_NORM_2, CRK_NORM_INFINITY};

struct Seen {
    std::vector<double> times, log_norms, norms, worst_times, worst_states, reached;
    std::vector<int32_t> samples, outcomes;
    size_t first = 0, chunks = 0;
    crk_observation_report report = CRK_OBSERVATION_REPORT_INIT;
    std::string device, description;
    std::vector<double> worst_state;
};

struct Watched : Ensemble {
    explicit Watched(const char *device, const std::string &text = MIXED) : Ensemble(text) {
        options.device = device;
        tolerances(1e-9, 1e-12);
    }

    static crk_status keep(void *context, const crk_observations *chunk) {
        auto &[seen, states] = *static_cast<std::pair<Seen, size_t> *>(context);
        const auto append = [&](auto &to, const auto *from, size_t width = 1) {
            to.insert(to.end(), from, from + chunk->count * width);
        };
        seen.first = seen.chunks == 0 ? chunk->first : seen.first;
        EXPECT_EQ(chunk->first, seen.first + seen.norms.size());
        seen.times.assign(chunk->times, chunk->times + chunk->time_count);
        append(seen.log_norms, chunk->log_norms);
        append(seen.norms, chunk->norms);
        append(seen.worst_times, chunk->worst_times);
        append(seen.worst_states, chunk->worst_states, states);
        append(seen.reached, chunk->reached);
        append(seen.samples, chunk->samples);
        append(seen.outcomes, chunk->outcomes);
        seen.chunks++;
        return CRK_OK;
    }

    std::unique_ptr<crk_observer, void (*)(crk_observer *)> observer() const {
        crk_observer *made = nullptr;
        check(crk_observer_create(model.get(), &options, &how, &made));
        return {made, crk_observer_free};
    }

    Seen observe(crk_norm norm = CRK_NORM_2) {
        how.norm = norm;
        const auto made = observer();
        std::pair<Seen, size_t> context = {{}, crk_model_count(model.get(), CRK_STATE)};
        Seen &seen = context.first;
        check(crk_observer_run(made.get(), members.get(), &run, keep, &context, &seen.report));
        seen.device = seen.report.device;
        seen.description = seen.report.description;
        seen.worst_state.assign(seen.report.worst_state, seen.report.worst_state + context.second);
        return seen;
    }

    std::string error(crk_norm norm = CRK_NORM_2) {
        try {
            observe(norm);
        } catch (const std::runtime_error &thrown) {
            return thrown.what();
        }
        return "no error";
    }

    Watched &sweep(const char *name, double low, double high, size_t count) {
        check(crk_members_sweep(members.get(), name, low, high, count, CRK_LINEAR));
        return *this;
    }

    crk_observe_options how = CRK_OBSERVE_OPTIONS_INIT;
};

class ObservedOnGpu : public testing::Test {
protected:
    void SetUp() override {
        gpusim_default_config(&config);
        gpusim_reset(&config);
        if (needs_gpu() && !has_nvrtc()) {
            GTEST_SKIP() << crk_error_message();
        }
    }

    void TearDown() override {
        expect_all_given_back();
    }

    virtual bool needs_gpu() const {
        return true;
    }

    static void expect_all_given_back() {
        gpusim_held held;
        gpusim_get_held(&held);
        EXPECT_THAT(
            (std::vector{held.allocations, held.pinned_buffers, held.streams, held.modules,
                         held.cusolver_objects, held.context_retains, held.pushed_contexts}),
            Each(0U));
        EXPECT_STREQ(gpusim_last_violation(), "");
    }

    static gpusim_stats work_of(int device) {
        gpusim_stats stats;
        gpusim_get_stats(device, &stats);
        return stats;
    }

    gpusim_config config = {};
};

class Observed : public ObservedOnGpu, public testing::WithParamInterface<const char *> {
protected:
    bool needs_gpu() const override {
        return std::string(GetParam()) != "cpu";
    }
};

INSTANTIATE_TEST_SUITE_P(Devices, Observed, testing::Values("cpu", "cuda"));

TEST_P(Observed, ALinearSystemGivesItsExactNorms) {
    const double diagonal[] = {1, 8, 3};
    const double modes[] = {1, 4, 0, 4, 17, 0, 0, 0, 5}; // in which the matrix is diagonal
    const double plain = std::sqrt((21 + std::sqrt(425)) / 2);
    const struct {
        crk_norm norm;
        const double *weights, *matrix;
        double t1, log_norm, size;
    } cases[] = {
        {CRK_NORM_1, nullptr, nullptr, 1, 2, 6},
        {CRK_NORM_INFINITY, nullptr, nullptr, 1, 3, 5},
        {CRK_NORM_2, nullptr, nullptr, 1, std::sqrt(4.25) - 1.5, plain},
        {CRK_NORM_1, diagonal, nullptr, 1, -1, 2.5},
        {CRK_NORM_INFINITY, diagonal, nullptr, 1, -0.5, 2},
        {CRK_NORM_2, diagonal, nullptr, 1, std::sqrt(0.3125) - 1.5,
         std::sqrt((5.25 + std::sqrt(11.5625)) / 2)},
        {CRK_NORM_2, nullptr, modes, 1, -1, 2},
        {CRK_NORM_1, nullptr, nullptr, -1, 6, 6},
        {CRK_NORM_2, nullptr, nullptr, -1, std::sqrt(4.25) + 1.5, plain},
        {CRK_NORM_2, nullptr, modes, 0, -1, 2},
    };
    Watched made(GetParam());
    made.how.samples = 5;
    for (const auto &row : cases) {
        SCOPED_TRACE(&row - cases);
        made.how.weights = row.weights;
        made.how.weight_matrix = row.matrix;
        made.span(0, row.t1);
        const Seen seen = made.observe(row.norm);
        EXPECT_THAT(seen.log_norms, ElementsAre(DoubleNear(row.log_norm, 1e-14)));
        EXPECT_THAT(seen.norms, ElementsAre(DoubleNear(row.size, 1e-14)));
        EXPECT_THAT(seen.worst_times, ElementsAre(0));
        EXPECT_THAT(seen.worst_states, ElementsAre(1, 0, 0));
        EXPECT_THAT(seen.samples, ElementsAre(row.t1 == 0 ? 1 : 5));
        EXPECT_EQ(seen.report.contracting, row.log_norm < 0 ? 1U : 0U);
    }
}

// x' = x - x^2 has the slope 1 - 2x, and x = 1 / (1 + (1/x0 - 1) exp(-t)).
TEST_P(Observed, TheWorstComesWithItsTimeAndState) {
    Watched made(GetParam());
    made.set("a", 1).set("p", -1).set("b", 0).set("e", -4).set("h", -4);
    made.vary("x", {3, 0.75, 0.25, 0.25});
    const double last = 1 / (1 - 2 * std::exp(-1) / 3);
    for (const crk_norm norm : NORMS) {
        const Seen seen = made.observe(norm);
        EXPECT_THAT(seen.log_norms, Pointwise(DoubleNear(1e-8), {1 - 2 * last, -0.5, 0.5, 0.5}));
        EXPECT_THAT(seen.norms, ElementsAre(5, 4, 4, 4));
        EXPECT_THAT(seen.worst_times, ElementsAre(1, 0, 0, 0));
        EXPECT_NEAR(seen.worst_states[0], last, 1e-8);
        EXPECT_THAT(seen.worst_state, ElementsAre(0.25, 0, 0));
        EXPECT_EQ(seen.report.worst_member, 2U);
        EXPECT_EQ(seen.report.contracting, 2U);
        EXPECT_EQ(seen.report.samples, 4 * 128);
    }
}

TEST_P(Observed, ATieGoesToTheFirstSample) {
    Watched made(GetParam());
    made.set("b", 0).set("ramp", 4).save_every(0.01);
    for (const crk_norm norm : NORMS) {
        const Seen seen = made.observe(norm);
        EXPECT_EQ(seen.log_norms[0], 1.5);
        EXPECT_EQ(seen.worst_times[0], 0.75);
    }
}

// The pulse is within 5% of its height from 0.72 to 1.35 times its time.
TEST_P(Observed, AFastTransientIsNotMissed) {
    Watched made(GetParam());
    const std::vector<double> peaks = {2e-9, 3e-6, 0.004, 0.3};
    made.set("b", 0).set("bump", 2).vary("peak", peaks).span(0, 100).tolerances(1e-4, 1e-6);
    const Seen seen = made.observe();
    EXPECT_THAT(seen.log_norms, Each(DoubleNear(0.95, 0.05)));
    for (size_t i = 0; i < peaks.size(); i++) {
        EXPECT_NEAR(seen.worst_times[i] / peaks[i], 1, 0.3);
    }
    EXPECT_EQ(seen.times.size(), 128U);
    EXPECT_EQ(seen.times.back(), 100);
    made.save_every(10);
    EXPECT_EQ(made.observe().report.contracting, 4U);
}

TEST_P(Observed, WhatIsNotFiniteOrNotReachedNeverContracts) {
    Watched made(GetParam());
    // An infinite slope, an invalid input, and a pole at t = log 2.
    made.set("b", 0).set("root", 1e-9).vary("floor0", {0, 1, 1}).vary("p", {0, NAN, 2});
    made.save_every(0.25).tolerances(1e-5, 1e-8);
    for (const crk_norm norm : NORMS) {
        const Seen seen = made.observe(norm);
        const double slope = 4 / (2 - std::exp(0.5)) - 1;
        EXPECT_THAT(seen.log_norms, ElementsAre(INFINITY, IsNan(), DoubleNear(slope, 1e-2)));
        EXPECT_THAT(seen.norms, ElementsAre(INFINITY, IsNan(), DoubleNear(slope, 1e-2)));
        EXPECT_THAT(seen.worst_times, ElementsAre(0, IsNan(), 0.5));
        EXPECT_THAT(seen.worst_states[3], IsNan());
        EXPECT_THAT(seen.samples, ElementsAre(5, 0, 3));
        EXPECT_EQ(seen.outcomes[1], CRK_OUTCOME_INVALID_INPUT);
        EXPECT_NEAR(seen.reached[2], std::log(2), 1e-3);
        EXPECT_EQ(seen.report.failed, 2U);
        EXPECT_EQ(seen.report.log_norm, INFINITY);
    }
    made.clear().set("b", 0).run.max_steps = 1;
    const Seen cut = made.observe();
    EXPECT_EQ(cut.log_norms[0], -1);
    EXPECT_EQ(cut.report.contracting, 0U);
}

// A feature's column is none of the Jacobian's.
TEST_P(Observed, AnEventChangesAParameterOrStopsAMember) {
    Watched made(GetParam(), "par a=-1, halt=0\ninit x=1\nx' = a*x\n"
                             "global 1 t - 0.55 {a=a+3; arret=halt}\n@ total=1\n");
    made.options.method = "tsit5";
    check(crk_model_add_feature(made.model.get(), CRK_FEATURE_MAXIMUM, "x"));
    made.clear().vary("halt", {0, 1}).save_every(0.25);
    const Seen seen = made.observe();
    EXPECT_THAT(seen.log_norms, ElementsAre(2, -1));
    EXPECT_THAT(seen.worst_times, ElementsAre(0.75, 0));
    EXPECT_THAT(seen.samples, ElementsAre(5, 3));
    EXPECT_THAT(seen.outcomes, ElementsAre(CRK_OUTCOME_OK, CRK_OUTCOME_STOPPED));
    EXPECT_EQ(seen.report.contracting, 1U);

    const auto earlier = made.observer();
    check(crk_model_add_feature(made.model.get(), CRK_FEATURE_MEAN, "x"));
    EXPECT_EQ(crk_observer_run(earlier.get(), nullptr, nullptr, nullptr, nullptr, nullptr),
              CRK_ERROR_INPUT);
}

TEST_P(Observed, ARunCanTakeSomeOfTheMembers) {
    Watched made(GetParam());
    made.sweep("a", 0, 9, 10).set("b", 0).span(0, 0);
    made.run.first_member = 6;
    EXPECT_THAT(made.observe().log_norms, ElementsAre(6, 7, 8, 9));
    made.run.member_count = 3;
    const Seen seen = made.observe();
    EXPECT_THAT(seen.log_norms, ElementsAre(6, 7, 8));
    EXPECT_EQ(seen.first, 6U);
    EXPECT_EQ(seen.report.worst_member, 8U);
    made.run.member_count = 5;
    EXPECT_THAT(made.error(), HasSubstr("but there are 10"));
}

TEST_P(Observed, SquaresNeitherOverflowNorVanish) {
    Watched made(GetParam());
    const std::vector<double> rates = {-1e200, -1e-200, 0};
    made.set("b", 0).vary("a", rates).vary("e", rates).vary("h", rates).span(0, 0);
    const Seen seen = made.observe();
    EXPECT_THAT(seen.log_norms, Pointwise(testing::DoubleEq(), rates));
    EXPECT_THAT(seen.norms, Pointwise(testing::DoubleEq(), {1e200, 1e-200, 0.0}));
}

// Every row and column sums to 0, but for rounding that has either sign.
TEST_P(Observed, AConservedSumNeverContracts) {
    std::vector<double> a, b, e, f;
    for (int i = 1; i <= 40; i++) {
        a.push_back(-0.1 * i);
        b.push_back(i / 10.0);
        f.push_back(1.0 / i);
        e.push_back(a.back() - f.back());
    }
    std::vector<double> h = f;
    std::transform(f.begin(), f.end(), h.begin(), std::negate());
    Watched made(GetParam());
    made.vary("a", a).vary("b", b).vary("d", b).vary("e", e).vary("f", f).vary("g", f).vary("h", h);
    made.set("x", 0).save_at({0});
    for (const crk_norm norm : NORMS) {
        EXPECT_THAT(made.observe(norm).log_norms, Each(0));
    }
    if (!needs_gpu()) {
        made.options.precision = CRK_SINGLE;
        made.options.method = "tsit5";
        EXPECT_THAT(made.observe().log_norms, Each(0));
    }
}

TEST_P(Observed, LittleMemoryGivesTheSameAnswers) {
    Watched made(GetParam());
    made.sweep("peak", 0.1, 0.9, 9).set("bump", 3).run.step = 0.05;
    made.how.samples = 16;
    const Seen whole = made.observe();
    EXPECT_EQ(whole.chunks, 1U);
    for (const size_t memory : {size_t{2500}, size_t{700}}) { // one member, and a part of one
        made.how.memory = memory;
        const Seen parts = made.observe();
        EXPECT_GT(parts.chunks, 1U);
        EXPECT_EQ(parts.log_norms, whole.log_norms);
        EXPECT_EQ(parts.norms, whole.norms);
        EXPECT_EQ(parts.worst_times, whole.worst_times);
        EXPECT_EQ(parts.worst_states, whole.worst_states);
        EXPECT_THAT(parts.samples, Each(16));
    }
}

TEST_P(Observed, TheCallerCanStopARun) {
    Watched made(GetParam());
    made.sweep("a", -2, -1, 1000000).how.memory = 1 << 18;
    std::pair<size_t, size_t> last = {0, 0};
    made.run.progress_context = &last;
    made.run.progress = [](void *context, size_t done, size_t total) {
        *static_cast<std::pair<size_t, size_t> *>(context) = {done, total};
        return done == 0;
    };
    EXPECT_THAT(made.error(), HasSubstr("stopped by the progress callback"));
    EXPECT_THAT(last, testing::Pair(testing::Lt(1000000), 1000000));
    made.run.progress = nullptr;
    const auto refuse = [](void *, const crk_observations *) { return CRK_ERROR_FILE; };
    EXPECT_EQ(crk_observer_run(made.observer().get(), made.members.get(), &made.run, refuse,
                               nullptr, nullptr),
              CRK_ERROR_FILE);
}

// The CPU passes over most samples and has LAPACK; the simulator rotates every matrix.
TEST_F(ObservedOnGpu, TheDevicesAgreeOnRandomMembers) {
    const double weights[] = {0.5, 3, 1};
    const double matrix[] = {2, 1, -0.5, 1, 3, 0.2, -0.5, 0.2, 1};
    Watched cpu("cpu");
    Watched gpu("cuda");
    for (Watched *made : {&cpu, &gpu}) {
        std::mt19937 random(6); // NOLINT(cert-msc32-c,cert-msc51-cpp): the same members for both
        for (const char *name : {"a", "b", "c", "d", "e", "f", "g", "h", "bump", "y", "z"}) {
            std::vector<double> values(60);
            std::generate(values.begin(), values.end(),
                          [&] { return std::uniform_real_distribution<>(-2, 2)(random); });
            made->vary(name, values);
        }
        made->set("peak", 0.5).span(0, 2).run.step = 0.1;
        made->how.samples = 50;
    }
    for (int round = 0; round < 5; round++) {
        cpu.how.weights = gpu.how.weights = round < 3 ? weights : nullptr;
        cpu.how.weight_matrix = gpu.how.weight_matrix = round == 4 ? matrix : nullptr;
        const crk_norm norm = round < 3 ? NORMS[round] : CRK_NORM_2;
        const Seen ours = cpu.observe(norm);
        const Seen theirs = gpu.observe(norm);
        EXPECT_THAT(theirs.log_norms, Pointwise(DoubleNear(1e-9), ours.log_norms));
        EXPECT_THAT(theirs.norms, Pointwise(DoubleNear(1e-9), ours.norms));
        EXPECT_EQ(theirs.device, "cuda");
        cpu.options.threads = 1 + round % 2 * 2;
        EXPECT_EQ(cpu.observe(norm).worst_states, ours.worst_states);
    }
    // Both GPUs worked, and what came back is far less than the samples.
    for (const int device : {0, 1}) {
        EXPECT_GT(work_of(device).eigenvalue_matrices, 0U);
        EXPECT_LT(work_of(device).bytes_to_host, 5 * 30 * 50 * 11 * sizeof(double) / 10);
    }
}

// At rest the Jacobian is -I + gain (a cyclic shift) + skew (3 and 2 in the first row).
TEST_F(ObservedOnGpu, ANetworkOfAnyOrder) {
    constexpr size_t N = 64;
    std::vector<double> shift(N * N);
    std::vector<double> row(N * N);
    for (size_t i = 0; i < N; i++) {
        shift[i * N + (i + 1) % N] = 1;
    }
    row[5] = 3;
    row[7] = 2;
    const Scratch scratch;
    const std::string text =
        "tensors \"" +
        scratch.write("w.safetensors", safetensors({{"S", N, shift}, {"R", N, row}})) +
        "\"\nvector y[0..63]\npar gain=0.25, skew=0\n"
        "y' = -y + gain*matvec(\"S\", tanh(y)) + skew*matvec(\"R\", y)\n@ total=1";
    std::vector<Seen> moving;
    for (const char *device : {"cpu", "cuda:0"}) {
        Watched made(device, text);
        made.options.method = "tsit5";
        made.vary("skew", {0, 1}).save_at({0});
        EXPECT_THAT(made.observe(CRK_NORM_1).log_norms, ElementsAre(-0.75, 2.25));
        EXPECT_THAT(made.observe(CRK_NORM_INFINITY).norms, ElementsAre(1.25, 6.25));
        for (const int version : {12004, 11701}) {
            config.cusolver_version = version;
            expect_all_given_back();
            gpusim_reset(&config);
            const Seen seen = made.observe();
            EXPECT_NEAR(seen.log_norms[0], -0.75, 1e-13);
            EXPECT_NEAR(seen.norms[0], 1.25, 1e-13);
            EXPECT_EQ(gpusim_calls("cusolverDnXsyevBatched") > 0,
                      seen.device != "cpu" && version == 12004);
        }
        if (device != std::string("cpu")) {
            config.cusolver_version = 11001;
            gpusim_reset(&config);
            EXPECT_THAT([&] { made.observe(); }, testing::ThrowsMessage<std::exception>(
                                                     testing::HasSubstr("11001 is too old")));
            config.cusolver_version = 11701;
            expect_all_given_back();
            gpusim_reset(&config);
        }
        Watched other(device, text);
        other.options.method = "tsit5";
        other.set("gain", 2).set("skew", 0.1).set("y6", 1).run.step = 0.25;
        other.how.samples = 18;
        moving.push_back(other.observe());
    }
    EXPECT_NEAR(moving[0].log_norms[0], moving[1].log_norms[0], 1e-12);
    EXPECT_NEAR(moving[0].norms[0], moving[1].norms[0], 1e-12);
}

TEST_F(ObservedOnGpu, AGpuThatCannotServeIsLeftOut) {
    const std::pair<std::function<void()>, const char *> faults[] = {
        {[] { gpusim_fail_call("cusolverDnCreate", 1, 3); }, "not on cuda:0: cusolverDnCreate"},
        {[] { gpusim_fail_call("cuMemAlloc_v2", 1, 2); }, "not on cuda:0: cuMemAlloc"},
        {[] { gpusim_fail_call("cuLaunchKernel", 1, 2); }, "cuLaunchKernel"},
    };
    Watched made("auto");
    made.sweep("a", -1, -0.5, 6).set("b", 0);
    made.how.samples = 4;
    for (const auto &[spoil, words] : faults) {
        spoil();
        const Seen seen = made.observe();
        EXPECT_THAT(seen.log_norms, ElementsAre(-1, -0.9, -0.8, -0.7, -0.6, -0.5));
        EXPECT_THAT(seen.device, testing::StartsWith("cuda:"));
        EXPECT_THAT(seen.description, HasSubstr(words));
    }
    expect_all_given_back();
    config.device_count = 1;
    gpusim_reset(&config);
    faults[0].first();
    EXPECT_THAT(made.observe().description, HasSubstr("not on CUDA: cuda:0: cusolverDnCreate"));
    made.options.device = "cuda";
    faults[0].first();
    EXPECT_EQ(made.error(CRK_NORM_1), "no error");
    EXPECT_THAT(made.error(), HasSubstr("CUSOLVER_STATUS_NOT_INITIALIZED"));
}

TEST_F(ObservedOnGpu, EigenvaluesThatDoNotConvergeAreAnError) {
    config.sweeps = 1;
    gpusim_reset(&config);
    EXPECT_THAT(Watched("cuda").error(), HasSubstr("member 0 did not converge"));
}

TEST_F(ObservedOnGpu, BatchesFitTheMemory) {
    config.devices[0].memory = 2 << 20;
    gpusim_reset(&config);
    // The root in MIXED gives its kernel a stack, for which this GPU has no room.
    std::string text = MIXED;
    Watched made("cuda:0", text.replace(text.find("sqrt"), 4, ""));
    made.sweep("x", 0, 1, 300).set("b", 0).run.step = 1;
    made.how.samples = 40;
    const Seen seen = made.observe();
    EXPECT_THAT(seen.log_norms, Each(-1));
    EXPECT_GT(seen.chunks, 1U);
    EXPECT_EQ(work_of(0).eigenvalue_matrices, 2U * 300 * 40);
}

// Either the answer is right or there is an error, and nothing is left over.
TEST_F(ObservedOnGpu, AnyCallOfARunMayFail) {
    Watched made("cuda:1");
    made.set("b", 0).save_at({0});
    const auto observer = made.observer();
    for (uint64_t nth = 1; gpusim_injected() + 1 == nth; nth++) {
        gpusim_fail_call(nullptr, nth, 999);
        crk_observation_report report = CRK_OBSERVATION_REPORT_INIT;
        const crk_status status = crk_observer_run(observer.get(), made.members.get(), &made.run,
                                                   nullptr, nullptr, &report);
        EXPECT_TRUE(status == CRK_OK ? report.log_norm == -1 : status == CRK_ERROR_DEVICE) << nth;
    }
    gpusim_fail_call(nullptr, 0, 0);
    EXPECT_GT(gpusim_injected(), 20U);
}

TEST(ObserveInput, BadOptionsAreRefusedWithTheRule) {
    static const double zero[] = {1, 0, 1};
    static const double wide[] = {1e-200, 1, 1e200};
    static const double lopsided[] = {1, 0.5, 0, 0, 1, 0, 0, 0, 1};
    static const double unknown[] = {1, 0, 0, 0, 1, NAN, 0, NAN, 1};
    static const double saddle[] = {1, 2, 0, 2, 1, 0, 0, 0, 1};
    const struct {
        crk_observe_options how;
        const char *words;
    } cases[] = {
        {{8, CRK_NORM_2, nullptr, nullptr, 0, 0}, "CRK_OBSERVE_OPTIONS_INIT"},
        {{0, static_cast<crk_norm>(3), nullptr, nullptr, 0, 0}, "3 is not a crk_norm"},
        {{0, CRK_NORM_1, zero, nullptr, 0, 0}, "the weight of 'y' is 0"},
        {{0, CRK_NORM_1, wide, nullptr, 0, 0}, "at most 1e200"},
        {{0, CRK_NORM_1, nullptr, saddle, 0, 0}, "for the 2-norm only"},
        {{0, CRK_NORM_2, zero, saddle, 0, 0}, "set one"},
        {{0, CRK_NORM_2, nullptr, lopsided, 0, 0}, "0.5 in the row of 'x' and the column of 'y'"},
        {{0, CRK_NORM_2, nullptr, unknown, 0, 0}, "finite and symmetric"},
        {{0, CRK_NORM_2, nullptr, saddle, 0, 0}, "not positive definite"},
        {{0, CRK_NORM_2, nullptr, nullptr, 1, 0}, "from 2 to 1000000"},
    };
    Watched made("cpu");
    for (const auto &row : cases) {
        made.how = row.how;
        made.how.size = row.how.size == 0 ? sizeof made.how : row.how.size;
        EXPECT_THAT(made.error(row.how.norm), HasSubstr(row.words));
    }
    made.how = CRK_OBSERVE_OPTIONS_INIT;
    EXPECT_EQ(crk_observer_run(made.observer().get(), Watched("cpu").members.get(), nullptr,
                               nullptr, nullptr, nullptr),
              CRK_ERROR_INPUT);
    check(crk_members_device_array(made.members.get(), "a", zero, CRK_DOUBLE, 3, 1));
    EXPECT_THAT(made.error(), HasSubstr("'a' are on a GPU"));
}

// Times that rounding makes equal are sampled once, and none lies outside the span.
TEST(ObserveInput, SampledTimesAreInOrderForAnySpan) {
    const std::pair<double, double> spans[] = {
        {0, 1e-300}, {1e9, 1e9 + 1}, {1e9, 1e9 + 1e-6}, {0.3, -0.1}, {-1e12, 0}};
    Watched made("cpu");
    made.vary("a", {NAN});
    for (const auto &[t0, t1] : spans) {
        made.span(t0, t1);
        const std::vector<double> times = made.observe(CRK_NORM_1).times;
        EXPECT_THAT(std::pair(times.front(), times.back()), testing::Pair(t0, t1));
        for (size_t i = 1; i < times.size(); i++) {
            EXPECT_GT((times[i] - times[i - 1]) / (t1 - t0), 0);
        }
    }
}

} // namespace
