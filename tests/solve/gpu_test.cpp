// What only a GPU has. Like the rest of the suite it runs on a real one and on the simulator.
#include <cmath>
#include <cstring>
#include <numeric>

#include <gmock/gmock.h>

#include "solve/on_device.h"

extern "C" {
#include "device/cuda/gpu.h"
}

// The real driver needs addresses that AddressSanitizer reserves, and cannot start without this.
// NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
extern "C" __attribute__((visibility("default"))) const char *__asan_default_options() {
    return "protect_shadow_gap=0";
}

namespace {

using testing::HasSubstr;

// The caller's side: a context, a stream and memory, as PyTorch would have them.
class OnGpu : public OnDevice {
protected:
    void SetUp() override {
        OnDevice::SetUp();
        if (IsSkipped()) {
            return;
        }
        int version = 0;
        check(crk_driver_start(&version, &ordinal));
        check(crk_gpu_describe(--ordinal, &gpu.facts));
        ASSERT_EQ(crk_cu.cuDevicePrimaryCtxRetain(&gpu.context, gpu.facts.handle), 0U);
        check(crk_gpu_enter(&gpu));
        ASSERT_EQ(crk_cu.cuStreamCreate(&stream, CRK_CU_STREAM_NON_BLOCKING), 0U);
        ASSERT_EQ(crk_cu.cuMemHostAlloc(&pinned, 1 << 16, 0), 0U);
    }

    void TearDown() override {
        if (stream != nullptr) {
            EXPECT_EQ(crk_cu.cuStreamSynchronize(stream), 0U);
            for (const crk_cu_address address : allocations) {
                EXPECT_EQ(crk_cu.cuMemFree_v2(address), 0U);
            }
            EXPECT_EQ(crk_cu.cuMemFreeHost(pinned), 0U);
            EXPECT_EQ(crk_cu.cuStreamDestroy_v2(stream), 0U);
            check(crk_gpu_leave(CRK_OK));
            crk_gpu_close(&gpu);
        }
        OnDevice::TearDown();
    }

    template <typename T> T *allocate(size_t count) {
        crk_cu_address address = 0;
        check(CRK_CU(cuMemAlloc_v2, &address, count * sizeof(T)));
        allocations.push_back(address);
        return reinterpret_cast<T *>(address); // NOLINT(performance-no-int-to-ptr)
    }

    // Queues the copy on the caller's stream, and does not wait for it.
    template <typename T> T *upload(const std::vector<T> &values) {
        T *array = allocate<T>(values.size());
        void *staged = std::memcpy(static_cast<char *>(pinned) + pinned_used, values.data(),
                                   values.size() * sizeof(T));
        pinned_used += values.size() * sizeof(T);
        check(CRK_CU(cuMemcpyHtoDAsync_v2, allocations.back(), staged, values.size() * sizeof(T),
                     stream));
        return array;
    }

    template <typename T> static std::vector<T> download(const T *array, size_t count) {
        std::vector<T> values(count);
        check(CRK_CU(cuMemcpyDtoH_v2, values.data(), reinterpret_cast<uintptr_t>(array),
                     count * sizeof(T)));
        return values;
    }

    int ordinal = 0; // the last GPU, which is not the one that a solver would take by itself
    crk_gpu gpu = {};
    crk_cu_stream stream = nullptr;

private:
    void *pinned = nullptr;
    size_t pinned_used = 0;
    std::vector<crk_cu_address> allocations;
};

INSTANTIATE_TEST_SUITE_P(Cuda, OnGpu, testing::Values("cuda"));

std::vector<double> ramp(size_t count, double step) {
    std::vector<double> values(count);
    for (size_t i = 0; i < count; i++) {
        values[i] = step * static_cast<double>(i + 1);
    }
    return values;
}

// Both round every operation of these models in the same way. The second has its arrays in the
// workspace, and 33 members take a second warp.
TEST_P(OnGpu, HasTheBitsOfTheCpu) {
    for (const auto &[name, parameter] : {std::pair{"robertson", "k1"}, {"pollu", "k1"}}) {
        for (const size_t count : {1U, 33U}) {
            Ensemble on_gpu = ensemble(example(name));
            Ensemble on_cpu = ensemble(example(name));
            on_cpu.options.device = "cpu";
            const Solution ours = on_gpu.vary(parameter, ramp(count, 0.01))
                                      .tolerances(1e-3, 1e-8)
                                      .save_at({1, 60})
                                      .solve();
            const Solution theirs = on_cpu.vary(parameter, ramp(count, 0.01))
                                        .tolerances(1e-3, 1e-8)
                                        .save_at({1, 60})
                                        .solve();
            if (std::strstr(theirs.report.description, "SSE2") != nullptr) {
                GTEST_SKIP() << "this processor has no fused multiply-add";
            }
            EXPECT_EQ(ours.report.failed, 0U);
            for (size_t i = 0; i < count; i++) {
                ASSERT_EQ(ours.bits(i), theirs.bits(i)) << name << " " << i;
            }
        }
    }
}

// Makes the driver report and grant little memory. Filling a real GPU would harm its other users,
// and the whole machine where the GPU shares the host's memory.
class ScarceMemory {
public:
    static constexpr size_t BYTES = 32 << 20;

    ScarceMemory() {
        real = crk_cu;
        crk_cu.cuMemGetInfo_v2 = [](size_t *free, size_t *total) {
            *free = *total = BYTES;
            return 0U;
        };
        crk_cu.cuMemAlloc_v2 = [](crk_cu_address *address, size_t bytes) {
            EXPECT_LE(bytes, BYTES);
            return real.cuMemAlloc_v2(address, bytes);
        };
    }
    ScarceMemory(const ScarceMemory &) = delete;
    ScarceMemory &operator=(const ScarceMemory &) = delete;
    ~ScarceMemory() {
        crk_cu = real;
    }

private:
    static inline crk_driver real;
};

TEST_P(OnGpu, SolvesMoreThanFitsInMemory) {
    const std::string device = "cuda:" + std::to_string(ordinal);
    Ensemble made = ensemble(QUADRATIC);
    made.options.device = device.c_str();
    const ScarceMemory scarce;
    const std::vector<double> slopes = ramp(1201, 1);
    const Solution solution = made.vary("b", slopes).span(0, 1).save_every(1.0 / 4096).solve();
    ASSERT_GT(solution.values.size() * sizeof(double), ScarceMemory::BYTES);
    for (size_t i = 0; i < solution.values.size(); i += 61) {
        ASSERT_NEAR(solution.values[i], 1 + slopes[i / 4097] * solution.times[i % 4097], 1e-9) << i;
    }
}

TEST_P(OnGpu, ReadsAndWritesTheCallersMemoryOnItsStream) {
    constexpr size_t COUNT = 700;
    std::vector<float> rows; // w and x(0), as the rows of a tensor
    for (size_t i = 0; i < COUNT; i++) {
        rows.insert(rows.end(),
                    {i == 9 ? NAN : static_cast<float>(i) / 256, static_cast<float>(i % 7)});
    }
    Ensemble made = ensemble(OSCILLATOR);
    made.span(0, 1).tolerances(1e-6, 1e-9).save_every(0.5).run.stream = stream;
    made.solver();
    const float *table = upload(rows);
    check(crk_members_device_array(made.members.get(), "w", table, CRK_SINGLE, COUNT, 2));
    check(crk_members_device_array(made.members.get(), "x", table + 1, CRK_SINGLE, COUNT, 2));
    made.vary("v", std::vector<double>(COUNT, 1));

    crk_results results = CRK_RESULTS_INIT;
    results.on_device = true;
    results.values_single = allocate<float>(COUNT * 9);
    results.steps = allocate<int64_t>(COUNT);
    crk_report report = CRK_REPORT_INIT;
    check(crk_solver_run(made.solver(), made.members.get(), &made.run, &results, &report));
    const std::vector<float> values = download(results.values_single, COUNT * 9);
    const std::vector<int64_t> steps = download(results.steps, COUNT);
    for (size_t i = 10; i < COUNT; i++) {
        ASSERT_NEAR(values[9 * i + 6],
                    rows[2 * i + 1] * std::cos(rows[2 * i]) + std::sin(rows[2 * i]), 1e-5);
    }
    EXPECT_TRUE(std::isnan(values[9 * 9]));
    EXPECT_EQ(report.failed, 1U);
    EXPECT_EQ(report.steps, std::accumulate(steps.begin(), steps.end(), int64_t{0}));

    const Solution on_host = made.solve();
    EXPECT_EQ(on_host.steps, steps);
    EXPECT_EQ(on_host.report.evaluations, report.evaluations);

    crk_cu_context current = nullptr;
    check(CRK_CU(cuStreamGetCtx, nullptr, &current));
    EXPECT_EQ(current, gpu.context);
}

TEST_P(OnGpu, CountsWarningsThatStayOnTheDevice) {
    constexpr size_t COUNT = 100;
    std::vector<double> factors(COUNT, 1);
    factors[3] = factors[70] = -1;
    Ensemble made = ensemble(ROOT_OUTPUT);
    made.vary("a", factors).span(0, 1).run.stream = stream;
    crk_results results = CRK_RESULTS_INIT;
    results.on_device = true;
    results.values = allocate<double>(2 * COUNT);
    for (int32_t *warnings : {static_cast<int32_t *>(nullptr), allocate<int32_t>(COUNT)}) {
        results.warnings = warnings;
        crk_report report = CRK_REPORT_INIT;
        check(crk_solver_run(made.solver(), made.members.get(), &made.run, &results, &report));
        EXPECT_EQ(report.warned, 2U);
        EXPECT_THAT(std::vector(report.warnings, report.warnings + 5),
                    testing::ElementsAre(0, 0, 0, 2, 0));
    }
    std::vector<int32_t> expected(COUNT, 0);
    expected[3] = expected[70] = CRK_WARNING_OUTPUT_NOT_FINITE;
    EXPECT_EQ(download(results.warnings, COUNT), expected);
}

TEST_P(OnGpu, RefusesPointersThatWouldRuinTheContext) {
    double on_host[4] = {};
    double *on_device = allocate<double>(4);
    const auto message = [&](const std::string &text, const char *device, const void *column,
                             size_t count, double *values) {
        Ensemble made = ensemble(text);
        made.options.device = device;
        check(crk_members_device_array(made.members.get(), "a", column, CRK_DOUBLE, count, 1));
        crk_results results = CRK_RESULTS_INIT;
        results.on_device = true;
        results.values = values;
        EXPECT_EQ(crk_solver_run(made.solver(), made.members.get(), nullptr, &results, nullptr),
                  CRK_ERROR_INPUT);
        return std::string(crk_error_message());
    };
    EXPECT_THAT(message(QUADRATIC, "cuda", on_host, 4, on_device),
                HasSubstr("start of the array for 'a' is not in a GPU's"));
    EXPECT_THAT(message(QUADRATIC, "cuda", on_device, 4, on_host),
                HasSubstr("`values` is not in a GPU's"));
    EXPECT_THAT(message(QUADRATIC, "cuda", reinterpret_cast<char *>(on_device) + 4, 2, nullptr),
                HasSubstr("not aligned"));
    EXPECT_THAT(message(QUADRATIC, "cpu", on_device, 4, nullptr),
                HasSubstr("the solver's device is cpu"));
    EXPECT_THAT(message("par a=0, p=0, b=2*a\ninit y=1\ny' = a*y + p*y^2 + b\n", "cuda", on_device,
                        4, nullptr),
                HasSubstr("give 'b' too"));
    if (ordinal > 0) {
        EXPECT_THAT(message(QUADRATIC, "cuda:0", on_device, 4, nullptr),
                    HasSubstr("but the solver is for cuda:0"));
    }
    EXPECT_EQ(ensemble(QUADRATIC).solve().last(), 1);
}

} // namespace
