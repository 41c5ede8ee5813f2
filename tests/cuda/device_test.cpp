// The CUDA device under conditions that only the simulator can bring about, and by its counts.
#include <atomic>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <functional>
#include <numeric>
#include <thread>

#include <gmock/gmock.h>

#include "gpusim/gpusim.h"
#include "solve/on_device.h"
#include "support/scratch.h"
#include "support/tensors.h"

extern "C" {
#include "device/cuda/gpu.h"
#include "device/cuda/nvrtc.h"
}

namespace {

using testing::HasSubstr;

class Simulated : public testing::Test {
protected:
    void SetUp() override {
        if (!has_nvrtc()) {
            GTEST_SKIP() << crk_error_message();
        }
        gpusim_default_config(&config);
        gpusim_reset(&config);
    }

    void TearDown() override {
        expect_nothing_held();
    }

    static gpusim_held held() {
        gpusim_held now;
        gpusim_get_held(&now);
        return now;
    }

    static void expect_nothing_held() {
        const gpusim_held now = held();
        EXPECT_THAT((std::vector{now.allocations, now.pinned_buffers, now.streams, now.modules,
                                 now.cublas_handles, now.context_retains, now.pushed_contexts}),
                    testing::Each(0U));
        EXPECT_STREQ(gpusim_last_violation(), "");
    }

    static gpusim_stats stats(int device = 0) {
        gpusim_stats counted;
        gpusim_get_stats(device, &counted);
        return counted;
    }

    static Ensemble on(const char *device, const std::string &text = OSCILLATOR) {
        Ensemble made(text);
        made.options.device = device;
        made.span(0, 1);
        return made;
    }

    static std::string error_of(const std::function<void()> &action) {
        try {
            action();
        } catch (const std::runtime_error &error) {
            return error.what();
        }
        return "no error";
    }

    static Solution solve_sweep(Ensemble &made, size_t count) {
        check(crk_members_sweep(made.clear().members.get(), "w", 0, 1, count, CRK_LINEAR));
        Solution solution = made.solve();
        for (size_t i = 0; i < count; i++) {
            if (!(relative_error(solution.last(0, i),
                                 std::cos(crk_members_input(made.members.get(), 0, i))) < 1e-6)) {
                ADD_FAILURE() << "member " << i << " is " << solution.last(0, i);
                break;
            }
        }
        return solution;
    }

    gpusim_config config = {};
};

template <typename T, size_t N> T sum(const T (&counts)[N]) {
    return std::accumulate(counts, counts + N, T{0});
}

TEST_F(Simulated, TwoGpusShareARunAndOverlapTheirCopies) {
    Ensemble made = on("cuda");
    const Solution solution = solve_sweep(made, 20001);
    EXPECT_STREQ(solution.report.device, "cuda");
    for (const int device : {0, 1}) {
        EXPECT_GT(stats(device).launches, 0U);
        EXPECT_EQ(stats(device).largest_launch, 512U); // all that fit at 200 registers, and no more
        EXPECT_EQ(stats(device).copy_beside_kernel, 1U);
    }
    gpusim_clear_stats();
    Ensemble second = on("cuda:1");
    EXPECT_STREQ(solve_sweep(second, 33).report.device, "cuda:1");
    EXPECT_EQ(stats(0).launches, 0U);
}

TEST_F(Simulated, AGpuGetsAContextOnlyWhenARunCanFillIt) {
    config.device_count = 4;
    config.devices[1].compute_mode = 2;
    gpusim_reset(&config);
    {
        Ensemble made = on("auto");
        EXPECT_THAT(solve_sweep(made, 512).report.description, testing::Not(HasSubstr("not on")));
        EXPECT_EQ(gpusim_calls("cuDevicePrimaryCtxRetain"), 1U);
        EXPECT_THAT(solve_sweep(made, 513).report.description,
                    HasSubstr("not on cuda:1: cuDevicePrimaryCtxRetain"));
        EXPECT_EQ(held().context_retains, 2U);
    }

    // The lack of memory is the error, though the GPU that was to take over has one too.
    config.device_count = 2;
    config.devices[0].memory = 1 << 10;
    gpusim_reset(&config);
    EXPECT_THAT(error_of([] { on("cuda").solve(); }), HasSubstr("cuda:0: cannot get the"));
}

TEST_F(Simulated, PiecesFitTheMemory) {
    config.devices[0].memory = 600 << 10;
    gpusim_reset(&config);
    Ensemble made = on("cuda:0");
    made.save_every(0.02);
    solve_sweep(made, 3000);
    EXPECT_GT(stats().bytes_to_host, 5 * config.devices[0].memory);

    EXPECT_THAT(error_of([&] { made.clear().save_every(1e-5).solve(); }),
                HasSubstr("save fewer times"));
    EXPECT_EQ(held().allocations, 0U);
}

// The watchdog would end a launch that had all of this member's steps.
TEST_F(Simulated, ALongRunTakesManyLaunches) {
    config.watchdog = 25000000;
    gpusim_reset(&config);
    Ensemble made = on("cuda:0");
    const Solution solution = made.set("w", 6000).tolerances(1e-7, 1e-9).solve();
    EXPECT_NEAR(solution.last(), std::cos(6000), 1e-6);
    EXPECT_GT(sum(stats().warp_instructions), 2 * config.watchdog);
    EXPECT_GT(stats().launches, 10U);

    // So would one that saved all the times of a long step, or of a member that fails at once.
    for (const double w : {0.0, HUGE_VAL}) {
        const Solution dense = made.clear().vary("w", {w}).save_every(2e-6).solve();
        EXPECT_EQ(std::isnan(dense.last()), w > 0);
    }
}

// Every eighth member has 13 times the steps. A warp that waited for them would be 19% busy.
TEST_F(Simulated, FinishedMembersAreReplaced) {
    config.devices[0].multiprocessors = 1;
    gpusim_reset(&config);
    std::vector<double> w(8192, 0.3);
    for (size_t i = 0; i < w.size(); i += 8) {
        w[i] = 10;
    }
    const Solution solution = on("cuda:0").vary("w", w).solve();
    EXPECT_GT(solution.steps[0], 12 * solution.steps[1]);
    const auto lanes = static_cast<double>(stats().thread_instructions[GPUSIM_F64_FMA]) /
                       static_cast<double>(stats().warp_instructions[GPUSIM_F64_FMA]);
    EXPECT_GT(lanes, 0.6 * 32);
}

// The stage loop runs more often at the tighter tolerance, and the steps are the same.
TEST_F(Simulated, SinglePrecisionIteratesWithoutDoubles) {
    for (const crk_iteration weight : {CRK_ITERATION_TABLEAU, CRK_ITERATION_JACOBIAN}) {
        std::vector<int64_t> iterations;
        std::vector<uint64_t> doubles;
        Ensemble made =
            on("cuda:0", "par k=2\ninit y=1\ny' = sin(t)/k - 0.1*exp(y)*tanh(y)/3 - y^2.5");
        made.options.precision = CRK_SINGLE;
        made.options.iteration = weight;
        for (const double tolerance : {1e-1, 1e-5}) {
            gpusim_clear_stats();
            made.tolerances(tolerance, tolerance).run.step = 1;
            const Solution solution = made.solve();
            EXPECT_EQ(solution.outcome(), "ok");
            iterations.push_back(solution.iterations[0]);
            const gpusim_stats counted = stats();
            const uint64_t *counts = counted.thread_instructions;
            doubles.push_back(std::accumulate(counts + GPUSIM_F64_FMA,
                                              counts + GPUSIM_F64_CONVERT + 1, uint64_t{0}));
        }
        EXPECT_GT(iterations[1], iterations[0]);
        EXPECT_EQ(doubles[1], doubles[0]);
    }
}

TEST_F(Simulated, ALargeModelUsesTheWorkspaceCoalesced) {
    Ensemble made = on("cuda:0", example("pollu"));
    made.vary("k1", std::vector<double>(32, 0.35)).span(0, 1e-3).solve();
    const gpusim_stats counted = stats();
    const uint64_t bytes = counted.global_bytes_loaded + counted.global_bytes_stored;
    EXPECT_LT(counted.local_bytes_loaded + counted.local_bytes_stored, bytes / 100);
    EXPECT_LE(32 * counted.global_sectors, bytes);
}

TEST_F(Simulated, AKnownGpuGetsACachedCubin) {
    const Scratch scratch;
    const ScopedVariable cache("CONTRAKT_CACHE", scratch.path().c_str());
    config.devices[0].capability = config.devices[1].capability = 80;
    gpusim_reset(&config);
    Ensemble made = on("cuda", "y' = -y");
    made.solver();
    ASSERT_EQ(scratch.list("kernels-1").size(), 1U);
    const std::string entry = "kernels-1/" + scratch.list("kernels-1")[0];
    EXPECT_THAT(scratch.read(entry), testing::StartsWith("\177ELF"));
    std::filesystem::create_hard_link(scratch.path(entry), scratch.path("link"));
    on("cuda", "y' = -y\n@ total=3").solver();
    EXPECT_TRUE(std::filesystem::equivalent(scratch.path(entry), scratch.path("link")));
}

TEST_F(Simulated, AnUnusableGpuGivesTheRemedyAndAutoGivesTheCpu) {
    const std::pair<std::function<void(gpusim_config &)>, const char *> faults[] = {
        {[](gpusim_config &c) { c.device_count = 0; }, "CUDA_VISIBLE_DEVICES"},
        {[](gpusim_config &c) { c.init_result = 34; }, "install the NVIDIA driver"},
        {[](gpusim_config &c) { c.init_result = 802; }, "nvidia-fabricmanager"},
        {[](gpusim_config &c) { c.init_result = 803; }, "reboot"},
        {[](gpusim_config &c) { c.init_result = 999; }, "nvidia_uvm"},
        {[](gpusim_config &c) { c.driver_version = 11080; }, "update it to release 525"},
        {[](gpusim_config &c) { c.devices[0].capability = 35; }, "not for sm_35"},
        {[](gpusim_config &c) { c.devices[0].compute_mode = 2; },
         "cuda:0: cuDevicePrimaryCtxRetain"},
    };
    for (const auto &[spoil, remedy] : faults) {
        gpusim_config spoiled = config;
        spoiled.device_count = 1;
        spoil(spoiled);
        gpusim_reset(&spoiled);
        EXPECT_THAT(error_of([] { on("cuda").solve(); }), HasSubstr(remedy));
        expect_nothing_held();
        Ensemble made = on("auto");
        const Solution solution = solve_sweep(made, 3);
        EXPECT_STREQ(solution.report.device, "cpu");
        if (spoiled.device_count > 0 && spoiled.init_result != 34) {
            EXPECT_THAT(solution.report.description, HasSubstr(remedy));
        }
    }
    gpusim_reset(&config);
    EXPECT_THAT(error_of([] { on("cuda:2").solve(); }), HasSubstr("the last GPU is cuda:1"));
}

TEST_F(Simulated, OneBadGpuIsLeftOut) {
    config.devices[0].capability = 35;
    gpusim_reset(&config);
    Ensemble made = on("auto");
    const Solution solution = solve_sweep(made, 3);
    EXPECT_STREQ(solution.report.device, "cuda:1");
    EXPECT_THAT(solution.report.description, HasSubstr("not on cuda:0"));
}

// With 1 KiB nothing can be reserved. With 100 KiB the stacks fail at the first launch.
TEST_F(Simulated, AGpuThatIsShortOfMemoryIsLeftOut) {
    for (const auto &[poor, bytes] : {std::pair{0, 1U << 10}, {1, 1U << 10}, {0, 100U << 10}}) {
        gpusim_config tight = config;
        tight.devices[poor].memory = bytes;
        gpusim_reset(&tight);
        Ensemble made = on("cuda", FOLLOWER);
        Solution solution = made.vary("y", std::vector<double>(600, 0)).solve();
        // The other GPU may take every piece before this one's thread asks, and then none fails.
        for (int again = 0; again < 50 && solution.report.device == std::string("cuda"); again++) {
            solution = made.solve();
        }
        for (size_t i = 0; i < 600; i++) {
            ASSERT_NEAR(solution.last(0, i), std::sin(1), 1e-5);
        }
        EXPECT_EQ(solution.report.device, "cuda:" + std::to_string(1 - poor));
        EXPECT_THAT(solution.report.description,
                    HasSubstr("not on cuda:" + std::to_string(poor) + ", which is short"));
    }
    config.devices[0].memory = config.devices[1].memory = 1 << 20;
    gpusim_reset(&config);
    Ensemble made = on("cuda");
    gpusim_fail_call("cuLaunchKernel", 1, 2);
    EXPECT_STREQ(solve_sweep(made, 3).report.device, "cuda:1");
    EXPECT_STREQ(solve_sweep(made, 3).report.device, "cuda");
    made.clear().save_every(1e-5);
    EXPECT_THAT(error_of([&] { made.solve(); }), HasSubstr("save fewer times"));
}

TEST_F(Simulated, TheCpuDeviceLeavesCudaAlone) {
    on("cpu").solve();
    EXPECT_EQ(gpusim_calls(nullptr), 0U);
}

TEST_F(Simulated, AFailedLaunchFreesAllAndSaysWhatToDo) {
    for (const auto &[error, remedy] : {std::pair{700, "restart it"}, {702, "drives no display"}}) {
        gpusim_reset(&config);
        {
            Ensemble made = on("cuda");
            gpusim_fail_launch(3, error);
            EXPECT_THAT(error_of([&] { solve_sweep(made, 5000); }), HasSubstr(remedy));
            EXPECT_EQ(held().device_bytes + held().pinned_bytes, 0U);
        }
        expect_nothing_held();
    }
}

// Either the run goes on to the right answers or it reports the error, and nothing is left over.
TEST_F(Simulated, AnyCallMayFail) {
    for (const int error : {2, 999}) {
        int errors = 0;
        for (uint64_t nth = 1; nth == 1 || gpusim_injected() > 0; nth++) {
            SCOPED_TRACE(std::to_string(error) + " in call " + std::to_string(nth));
            gpusim_reset(&config);
            gpusim_fail_call(nullptr, nth, error);
            bool while_freeing = false;
            const std::string message = error_of([&] {
                Ensemble made = on("cuda:1");
                solve_sweep(made, 2);
                while_freeing = gpusim_injected() == 0;
            });
            if (message != "no error") {
                EXPECT_THAT(message, HasSubstr("error " + std::to_string(error)));
                errors++;
            }
            // What is in a context that cannot be entered goes with the context.
            if (while_freeing) {
                EXPECT_EQ(held().context_retains + held().pushed_contexts + gpusim_violations(),
                          0U);
            } else {
                expect_nothing_held();
            }
        }
        EXPECT_GT(errors, 30);
    }
}

TEST_F(Simulated, ARefusedAllocationIsTriedSmaller) {
    for (const auto &[function, error] :
         {std::pair{"cuMemAlloc_v2", 2}, {"cuMemHostAlloc", 2}, {"cuMemHostAlloc", 1}}) {
        Ensemble made = on("cuda:0");
        gpusim_fail_call(function, 2, error);
        solve_sweep(made, 3000);
    }
    EXPECT_EQ(gpusim_injected(), 3U);
}

// The sine needs a stack. After the first run the context has it, and little is free.
TEST_F(Simulated, StacksAreNotCountedTwice) {
    config.devices[0].memory = 288 << 10;
    gpusim_reset(&config);
    Ensemble made = on("cuda:0", FOLLOWER);
    for (int run = 0; run < 2; run++) {
        EXPECT_NEAR(made.solve().last(), std::sin(1), 1e-5);
    }
    EXPECT_GT(stats().peak_device_bytes, config.devices[0].memory / 2);
}

// y' = -rate y through two layers, 128 wide, whose product is the identity. The rate is an input.
class Wide : public Simulated {
protected:
    static constexpr size_t STATES = 128;

    Ensemble network(const char *method, crk_cuda_driver driver) {
        std::vector<double> shift(STATES * STATES);
        std::vector<double> back = shift;
        for (size_t i = 0; i < STATES; i++) {
            shift[i * STATES + (i + 1) % STATES] = 2;
            back[(i + 1) % STATES * STATES + i] = 0.5;
        }
        const std::string path = scratch.write(
            "wide.safetensors", safetensors({{"A", STATES, shift}, {"B", STATES, back}}));
        Ensemble made = on("cuda:0", "tensors \"" + path +
                                         "\"\nvector y[0..127]\ninit y=1, y5=3\npar rate=1\n"
                                         "y' = matvec(\"B\", -rate*matvec(\"A\", y))");
        made.options.method = method;
        made.options.driver = driver;
        return made;
    }

    Scratch scratch;
};

TEST_F(Wide, AutoIsStagedAndFinishedMembersLeaveTheProducts) {
    std::vector<double> rates(40, 0.1);
    rates[17] = 60;
    Ensemble made = network("tsit5", CRK_DRIVER_AUTO);
    const Solution solution = made.vary("rate", rates).tolerances(1e-6, 1e-30).solve();
    EXPECT_EQ(solution.report.driver, CRK_DRIVER_STAGED);
    for (size_t i = 0; i < rates.size(); i++) {
        ASSERT_LT(relative_error(solution.last(5, i), 3 * std::exp(-rates[i])), 1e-4);
    }
    EXPECT_GT(solution.steps[17], 30 * solution.steps[0]);
    // Two products for each evaluation, a few of them idle; and no look at the GPU for most ticks.
    const auto evaluations = static_cast<uint64_t>(solution.report.evaluations);
    EXPECT_THAT(stats().gemm_columns,
                testing::AllOf(testing::Ge(2 * evaluations), testing::Lt(4 * evaluations)));
    EXPECT_LT(gpusim_calls("cuMemcpyDtoHAsync_v2"), stats().gemm_calls / 20);

    gpusim_clear_stats();
    Ensemble fused = network("tsit5", CRK_DRIVER_FUSED);
    const Solution other = fused.set("rate", 0.1).tolerances(1e-6, 1e-30).solve();
    EXPECT_EQ(other.report.driver, CRK_DRIVER_FUSED);
    EXPECT_NEAR(other.last(5), solution.last(5), 1e-14);
    EXPECT_EQ(stats().gemm_calls, 0U);
}

// The members would fit, but cuBLAS claims not to be initialised.
TEST_F(Wide, AGpuWithoutRoomForCublasIsLeftOut) {
    config.devices[0].memory = 16 << 20;
    gpusim_reset(&config);
    Ensemble made = network("tsit5", CRK_DRIVER_AUTO);
    made.options.device = "cuda";
    const Solution solution = made.set("rate", 0.1).solve();
    EXPECT_NEAR(solution.last(5), 3 * std::exp(-0.1), 1e-5);
    EXPECT_THAT(solution.report.description, HasSubstr("not on cuda:0, which is short"));
    EXPECT_GT(gpusim_calls("cublasCreate_v2"), 1U);
}

// The matrix turns one way, so factors that were transposed would need more than the one iteration
// that solves a linear model and the one that confirms it.
// The members fill more than a warp, and want their factors at different ticks.
TEST_F(Simulated, ALargeJacobianIsFactoredByTheLibrary) {
    config.races = 1;
    gpusim_reset(&config);
    constexpr size_t CELLS = 9;
    const double angle = 2 * M_PI / CELLS;
    std::vector<double> ring(CELLS * CELLS);
    for (size_t i = 0; i < CELLS; i++) {
        ring[i * CELLS + i] = -1;
        ring[i * CELLS + (i + 1) % CELLS] = 1;
    }
    const Scratch scratch;
    Ensemble made =
        on("cuda:0", "tensors \"" +
                         scratch.write("ring.safetensors", safetensors({{"W", CELLS, ring}})) +
                         "\"\nvector y[0..8]\ninit y0=9\npar rate=1\ny' = rate*matvec(\"W\", y)");
    made.options.driver = CRK_DRIVER_STAGED;
    std::vector<double> rates = {1, 3, 1e5, 10, 0.1};
    rates.insert(rates.begin(), 30, 1e-3);
    const Solution solution = made.vary("rate", rates).solve();
    for (size_t i = 0; i < rates.size(); i++) {
        double exact = 0;
        for (int mode = 0; mode < 9; mode++) {
            exact += std::exp(rates[i] * (std::cos(mode * angle) - 1)) *
                     std::cos(rates[i] * std::sin(mode * angle));
        }
        EXPECT_NEAR(solution.last(0, i), exact, 1e-6);
        EXPECT_LE(solution.iterations[i], 2 * (solution.steps[i] + solution.rejections[i]));
    }
    EXPECT_GE(stats().factored_matrices, 2U * static_cast<uint64_t>(solution.report.steps));

    gpusim_fail_call("cublasDgemm_v2", 5, 13);
    EXPECT_THAT(error_of([&] { made.solve(); }), HasSubstr("cublasDgemm"));
    EXPECT_EQ(held().allocations, 1U); // the weights
}

// Whether a compilation under a hail of SIGINT succeeds and leaves the handler as it was.
bool compiles_while_interrupted() {
    struct sigaction action = {};
    action.sa_sigaction = [](int, siginfo_t *, void *) {};
    action.sa_flags = SA_SIGINFO | SA_RESTART;
    sigaction(SIGINT, &action, nullptr);
    const crk_nvrtc *nvrtc = nullptr;
    check(crk_nvrtc_find(CRK_NEWEST_CUDA, 80, &nvrtc));
    std::atomic<bool> done = false;
    std::thread sender([&done, target = pthread_self()] {
        while (!done) {
            pthread_kill(target, SIGINT);
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    });
    crk_text source = {};
    crk_text_add(&source, "__global__ void nothing() {}");
    crk_nvrtc_output output;
    const crk_status status = crk_nvrtc_compile(nvrtc, &source, 80, false, &output);
    done = true;
    sender.join();
    crk_nvrtc_output_free(&output);
    crk_text_free(&source);
    sigaction(SIGINT, nullptr, &action);
    return status == CRK_OK && (action.sa_flags & SA_SIGINFO) != 0;
}

// It takes a new process, because only NVRTC's first compilation touches the handlers.
TEST_F(Simulated, CompilingLeavesSignalsToTheProgram) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_EXIT(_exit(compiles_while_interrupted() ? 0 : 1), testing::ExitedWithCode(0), "");
}

} // namespace
