// The rules of the driver API, cuBLAS and cuSOLVER, and the controls.
#include <cmath>
#include <complex>
#include <numeric>
#include <thread>

#include <jansson.h>

#include "simulator/fixture.h"
#include "support/scratch.h"

extern "C" {
#include "device/cuda/cublas.h"
#include "device/cuda/cusolver.h"
}

// The library splits a batch that is too large, so only a direct call can show the limit.
extern "C" unsigned cublasSgetrfBatched(void *, int, float *const *, int, int *, int *, int);
extern "C" unsigned cusolverDnDsyevjBatched_bufferSize(void *, unsigned, unsigned, int,
                                                       const double *, int, const double *, int *,
                                                       void *, int);

namespace {

using namespace gpusim;
using testing::ExitedWithCode;

constexpr char INCREMENT[] = "red.global.add.u32 [%rd0], 1;";

CUstream new_stream(unsigned flags = STREAM_NON_BLOCKING) {
    CUstream stream = nullptr;
    EXPECT_OK(cuStreamCreate(&stream, flags));
    return stream;
}

CUstream special_stream(size_t handle) {
    return reinterpret_cast<CUstream>(handle); // NOLINT(performance-no-int-to-ptr)
}

int *new_pinned() {
    void *buffer = nullptr;
    EXPECT_OK(cuMemHostAlloc(&buffer, 8, 0));
    return static_cast<int *>(buffer);
}

gpusim_held held() {
    gpusim_held all;
    gpusim_get_held(&all);
    return all;
}

TEST_F(Simulator, PoisonsFreshMemoryAndHidesItFromTheHost) {
    const CUdeviceptr address = allocate(24);
    EXPECT_TRUE(std::isnan(download<double>(address, 3)[2]));
    EXPECT_TRUE(std::isnan(download<float>(address, 6)[4]));
    EXPECT_TRUE(std::isnan(*reinterpret_cast<double *>(new_pinned())));
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    EXPECT_DEATH(*reinterpret_cast<volatile char *>(address) = 0, "");
}

TEST_F(Simulator, ShowsAMissingWait) {
    int *pinned = new_pinned();
    const CUdeviceptr address = allocate(4);
    CUstream stream = new_stream();
    pinned[0] = 1;
    pinned[1] = 0;
    EXPECT_OK(cuMemcpyHtoDAsync_v2(address, pinned, 4, stream));
    pinned[0] = 10; // too early, so the copy takes this
    EXPECT_OK(launch(load(ptx(INCREMENT)), address, 1, 1, stream));
    EXPECT_OK(cuMemcpyDtoHAsync_v2(pinned + 1, address, 4, stream));
    EXPECT_EQ(cuStreamQuery(stream), NOT_READY);
    EXPECT_EQ(pinned[1], 0);
    EXPECT_OK(cuStreamQuery(stream));
    EXPECT_EQ(pinned[1], 11);
    EXPECT_EQ(stats().bytes_to_device, 4);
    EXPECT_EQ(stats().copy_beside_kernel, 0);
}

TEST_F(Simulator, OrdersStreamsOnlyByTheLegacyRules) {
    CUstream legacy = special_stream(STREAM_LEGACY);
    CUstream per_thread = special_stream(STREAM_PER_THREAD);
    CUstream blocking = new_stream(0);
    CUstream apart = new_stream();
    const std::tuple<CUstream, CUstream, bool> cases[] = {
        {apart, apart, true},          {apart, new_stream(), false}, {apart, nullptr, false},
        {nullptr, apart, false},       {blocking, nullptr, true},    {legacy, blocking, true},
        {blocking, per_thread, false}, {per_thread, legacy, true}};
    CUfunction kernel = load(ptx(INCREMENT));
    int *seen = new_pinned();
    for (const auto &[first, second, ordered] : cases) {
        const CUdeviceptr address = upload<int>({0});
        EXPECT_OK(cuStreamSynchronize(nullptr));
        gpusim_clear_stats();
        EXPECT_OK(launch(kernel, address, 1, 1, first));
        EXPECT_OK(cuMemcpyDtoHAsync_v2(seen, address, 4, second));
        EXPECT_OK(cuStreamSynchronize(second));
        EXPECT_EQ(*seen, ordered);
        EXPECT_EQ(stats().copy_beside_kernel, !ordered);
        EXPECT_EQ(stats().most_busy_streams, first == second ? 1 : 2);
        EXPECT_OK(cuStreamSynchronize(first));
    }
}

TEST_F(Simulator, LetsAPageableUploadRaceAnotherStream) {
    const CUdeviceptr address = upload<int>({7});
    CUstream stream = new_stream();
    int seen = 7;
    EXPECT_OK(cuMemcpyDtoHAsync_v2(&seen, address, 4, stream));
    EXPECT_OK(cuStreamSynchronize(stream));
    EXPECT_NE(seen, 7);
    EXPECT_EQ(download<int>(address, 1)[0], 7);
}

TEST_F(Simulator, ReportsReleasingWhatQueuedWorkUses) {
    CUfunction kernel = load(ptx(INCREMENT));
    CUdeviceptr address = allocate(4);
    EXPECT_OK(launch(kernel, address));
    EXPECT_CAUGHT(cuMemFree_v2(address), 0, "still uses the memory");
    EXPECT_CAUGHT(cuMemFree_v2(address), INVALID_VALUE, "not the start of a live allocation");
    address = allocate(4);
    int *pinned = new_pinned();
    EXPECT_OK(cuMemcpyDtoHAsync_v2(pinned, address, 4, nullptr));
    EXPECT_CAUGHT(cuMemFreeHost(pinned), 0, "still uses the memory");
    EXPECT_OK(launch(kernel, address));
    EXPECT_CAUGHT(cuModuleUnload(module), 0, "still uses the module");
    EXPECT_CAUGHT(launch(kernel, address), INVALID_HANDLE, "unloaded");
    EXPECT_OK(cuMemsetD8Async(address, 0, 4, nullptr));
    EXPECT_CAUGHT(cuDevicePrimaryCtxRelease_v2(0), 0, "still queued");
    EXPECT_CAUGHT(cuMemFree_v2(address), CONTEXT_IS_DESTROYED, "released");
    EXPECT_EQ(held().allocations, 1);
}

TEST_F(Simulator, ChecksCopies) {
    const CUdeviceptr address = allocate(16);
    char host[32] = {};
    EXPECT_CAUGHT(cuMemcpyHtoD_v2(address + 8, host, 9), INVALID_VALUE, "out of bounds");
    EXPECT_CAUGHT(cuMemcpyDtoH_v2(host, reinterpret_cast<CUdeviceptr>(host), 1), INVALID_VALUE,
                  "a host pointer");
    EXPECT_CAUGHT(cuMemcpyDtoH_v2(new_pinned(), address, 9), INVALID_VALUE, "past the end");
    EXPECT_OK(cuMemFree_v2(address));
    EXPECT_CAUGHT(cuMemsetD8Async(address, 0, 1, nullptr), INVALID_VALUE, "freed");
}

TEST_F(Simulator, TiesHandlesToTheirContext) {
    CUfunction kernel = load(ptx(INCREMENT));
    CUstream stream = new_stream();
    const CUdeviceptr address = allocate(4);
    std::thread([&] {
        EXPECT_CAUGHT(launch(kernel, address), INVALID_CONTEXT, "no current context");
    }).join();
    CUcontext second = enter(1);
    CUcontext found = nullptr;
    EXPECT_OK(cuStreamGetCtx(stream, &found));
    EXPECT_NE(found, second);
    EXPECT_CAUGHT(launch(kernel, address), INVALID_HANDLE, "belongs to device 0");
    EXPECT_CAUGHT(cuStreamQuery(stream), INVALID_HANDLE, "belongs to device 0");
    EXPECT_CAUGHT(run(load(ptx(INCREMENT)), address), ILLEGAL_ADDRESS, "is on device 0, not 1");

    // The fault has ruined that context and no other.
    CUdeviceptr more = 0;
    EXPECT_EQ(cuMemAlloc_v2(&more, 4), ILLEGAL_ADDRESS);
    EXPECT_OK(cuCtxPopCurrent_v2(&found));
    EXPECT_EQ(found, second);
    EXPECT_OK(run(kernel, address));
    EXPECT_OK(cuDevicePrimaryCtxRelease_v2(1));
    EXPECT_EQ(cuDevicePrimaryCtxRetain(&found, 1), ILLEGAL_ADDRESS);
}

TEST_F(Simulator, DescribesPointers) {
    const auto describe = [](CUdeviceptr address) {
        CUpointer_attribute names[] = {
            static_cast<CUpointer_attribute>(POINTER_ATTRIBUTE_MEMORY_TYPE),
            static_cast<CUpointer_attribute>(POINTER_ATTRIBUTE_DEVICE_ORDINAL)};
        std::pair<int, int> answer;
        void *places[] = {&answer.first, &answer.second};
        EXPECT_OK(cuPointerGetAttributes(2, names, places, address));
        return answer;
    };
    enter(1);
    EXPECT_EQ(describe(allocate(8) + 7), std::pair(MEMORYTYPE_DEVICE, 1));
    EXPECT_EQ(describe(reinterpret_cast<CUdeviceptr>(new_pinned())).first, MEMORYTYPE_HOST);
    EXPECT_EQ(describe(reinterpret_cast<CUdeviceptr>(this)).first, 0);
}

TEST_F(Simulator, ServesSeveralThreads) {
    const std::string image = ptx(INCREMENT);
    std::vector<std::thread> threads;
    for (const int device : {0, 0, 1, 1}) {
        threads.emplace_back([&, device] {
            enter(device);
            CUmodule own = nullptr;
            CUfunction kernel = nullptr;
            EXPECT_OK(cuModuleLoadDataEx(&own, image.c_str(), 0, nullptr, nullptr));
            EXPECT_OK(cuModuleGetFunction(&kernel, own, "k"));
            const CUdeviceptr address = upload<int>({0});
            for (int i = 0; i < 20; i++) {
                EXPECT_OK(run(kernel, address, 100, 30));
            }
            EXPECT_EQ(download<int>(address, 1)[0], 20 * 100 * 30);
        });
    }
    for (std::thread &thread : threads) {
        thread.join();
    }
    EXPECT_EQ(stats(1).launches, 40);
}

TEST_F(Simulator, LimitsLaunchesAndMemory) {
    CUfunction kernel = load(ptx(""));
    int blocks = 0;
    int threads = 0;
    EXPECT_OK(cuOccupancyMaxPotentialBlockSize(&blocks, &threads, kernel, nullptr, 0, 0));
    EXPECT_EQ(std::pair(blocks, threads), std::pair(2, 256));
    EXPECT_OK(cuOccupancyMaxPotentialBlockSize(&blocks, &threads, kernel, nullptr, 0, 100));
    EXPECT_EQ(std::pair(blocks, threads), std::pair(8, 64));
    EXPECT_CAUGHT(launch(kernel, 0, 257), LAUNCH_OUT_OF_RESOURCES, "only 256 threads");
    EXPECT_CAUGHT(launch(kernel, 0, 1025), INVALID_VALUE, "too large");
    EXPECT_CAUGHT(launch(kernel, 0, 1, 1U << 31), INVALID_VALUE, "too large");
    EXPECT_CAUGHT(launch(kernel, 0, 1, 0), INVALID_VALUE, "empty");
    EXPECT_CAUGHT(try_load(ptx("", ".entry big(.param .b8 a[4097]) { ret; }")), INVALID_PTX,
                  "4097");

    // 32 KiB for each of 4,096 threads is half of the memory.
    EXPECT_OK(run(load(ptx(".local .b8 stack[32768];")), 0));
    size_t free = 0;
    size_t total = 0;
    EXPECT_OK(cuMemGetInfo_v2(&free, &total));
    EXPECT_EQ(free, total / 2);
    EXPECT_EQ(launch(load(ptx(".local .b8 stack[65540];")), 0), OUT_OF_MEMORY);
    CUdeviceptr address = 0;
    EXPECT_EQ(cuMemAlloc_v2(&address, free + 1), OUT_OF_MEMORY);
    EXPECT_CAUGHT(cuMemAlloc_v2(&address, 0), INVALID_VALUE, "size is 0");
}

TEST_F(Simulator, RefusesPtxThatIsTooNew) {
    config.driver_version = 11080;
    restart();
    EXPECT_EQ(try_load(ptx("")), UNSUPPORTED_PTX_VERSION);
    config.driver_version = 12000;
    config.devices[0].capability = 75;
    restart();
    EXPECT_EQ(try_load(ptx("")), INVALID_PTX);
    EXPECT_THAT(error_log, testing::HasSubstr("sm_80"));
}

TEST_F(Simulator, NeedsCuInitAndDoesNotSurviveFork) {
    int count = 0;
    EXPECT_EXIT(_exit(static_cast<int>(cuInit(0))), ExitedWithCode(NOT_INITIALIZED), "");
    gpusim_uninitialise();
    EXPECT_CAUGHT(cuDeviceGetCount(&count), NOT_INITIALIZED, "cuInit");
    const ScopedVariable devices("GPUSIM_DEVICES", "0");
    gpusim_reset(nullptr);
    expected_violations = 0;
    EXPECT_EQ(cuInit(0), NO_DEVICE);
}

TEST_F(Simulator, InjectsErrors) {
    CUdeviceptr address = 0;
    gpusim_fail_call("cuMemAlloc_v2", 2, OUT_OF_MEMORY);
    CUfunction kernel = load(ptx(""));
    EXPECT_OK(cuMemAlloc_v2(&address, 4));
    EXPECT_EQ(cuMemAlloc_v2(&address, 4), OUT_OF_MEMORY);
    EXPECT_EQ(gpusim_calls("cuMemAlloc_v2"), 2);
    EXPECT_EQ(held().allocations, 1);
    gpusim_fail_call(nullptr, 1, UNKNOWN);
    EXPECT_EQ(cuMemFree_v2(address), UNKNOWN);
    EXPECT_EQ(held().allocations, 0);
    gpusim_fail_launch(2, LAUNCH_FAILED);
    EXPECT_OK(run(kernel, 0));
    EXPECT_EQ(run(kernel, 0), LAUNCH_FAILED);
    EXPECT_EQ(cuStreamQuery(nullptr), LAUNCH_FAILED);
    EXPECT_EQ(gpusim_injected(), 3);
}

TEST_F(Simulator, ReadsItsSettings) {
    const ScopedVariable capability("GPUSIM_CAPABILITY", "8.1,12.0");
    const ScopedVariable memory("GPUSIM_MEMORY", "3M");
    gpusim_default_config(&config);
    EXPECT_EQ(config.devices[0].capability, 81);
    EXPECT_EQ(config.devices[2].capability, 120);
    EXPECT_EQ(config.devices[1].memory, 3 << 20);
    const ScopedVariable bad("GPUSIM_DEVICES", "9");
    EXPECT_EXIT(gpusim_reset(nullptr), ExitedWithCode(2), "GPUSIM_DEVICES must be from 0 to 8");
}

TEST_F(Simulator, ReportsAtExit) {
    const Scratch scratch;
    const ScopedVariable path("GPUSIM_STATS", scratch.path("stats.json").c_str());
    const auto leak = [&] {
        restart();
        run(load(ptx(INCREMENT)), allocate(4), 5);
        cuMemFree_v2(1);
        std::exit(0);
    };
    gpusim_uninitialise();
    EXPECT_EXIT(leak(), ExitedWithCode(0), "violations: 1.*cuMemFree.*leaked allocations: 1");
    json_t *root = json_loads(scratch.read("stats.json").c_str(), 0, nullptr);
    int stored = 0;
    EXPECT_EQ(json_unpack(root, "{s[{si}]}", "devices", "global_bytes_stored", &stored), 0);
    EXPECT_EQ(stored, 5 * 4);
    json_decref(root);
}

// Thread 0 and the last thread do one thing each to the same word.
TEST_F(Simulator, FindsRacesBetweenThreads) {
    const std::string read = "ld.global.u32 %r1, [%rd0+4];";
    const std::string write = "st.global.u64 [%rd0], %rd0;";
    const std::string add = "red.global.add.u32 [%rd0+4], 1;";
    const std::tuple<std::string, std::string, bool> cases[] = {
        {read, read, false}, {add, add, false},    {read, write, true},
        {write, read, true}, {write, write, true}, {add, read, true}};
    config.races = 1;
    for (const auto &[first, last, conflict] : cases) {
        for (const unsigned threads : {1U, 2U, 33U}) {
            restart();
            std::string body = "setp.eq.u32 %p0, %r0, 0; setp.eq.u32 %p1, %r0, ";
            body.append(std::to_string(threads - 1)).append("; @%p0 ").append(first);
            CUfunction kernel = load(ptx(body.append(" @%p1 ").append(last)));
            if (conflict && threads > 1) {
                EXPECT_CAUGHT(run(kernel, allocate(8), threads), LAUNCH_FAILED, "a race");
            } else {
                EXPECT_OK(run(kernel, allocate(8), threads));
            }
        }
    }
}

void start_driver() {
    int version = 0;
    int count = 0;
    ASSERT_EQ(crk_driver_start(&version, &count), CRK_OK) << crk_error_message();
}

// The stand-in for cuBLAS, through the library's own layer.
class Cublas : public Simulator {
protected:
    void SetUp() override {
        Simulator::SetUp();
        start_driver();
        ASSERT_EQ(crk_cublas_find(13, &cublas), CRK_OK) << crk_error_message();
        ASSERT_EQ(crk_cublas_create(cublas, true, &handle), CRK_OK) << crk_error_message();
    }

    // In double precision, with n = k = 2.
    crk_status multiply(int m, CUdeviceptr a, CUdeviceptr b, CUdeviceptr c, int leading = 2) {
        return crk_cublas_multiply(cublas, handle, false, m, 2, 2, a, leading, b, 2, c, leading);
    }

    crk_status factor(int n, CUdeviceptr matrices, CUdeviceptr info, int count) {
        return crk_cublas_factor(cublas, handle, true, false, n, matrices, info, count);
    }

    // Row i of A is (i, 1), but for one of NaN. C has a row to spare.
    template <class T> void check_product() {
        constexpr int M = 131;
        std::vector<T> a(2 * M, 1);
        std::iota(a.begin(), a.begin() + M, 0);
        a[5] = NAN;
        const CUdeviceptr c = allocate(3 * (M + 1) * sizeof(T));
        EXPECT_OK(crk_cublas_multiply(cublas, handle, sizeof(T) == 4, M, 3, 2, upload(a), M,
                                      upload<T>({1, 2, -9, 3, 4, -9, 5, 6}), 3, c, M + 1));
        const auto product = download<T>(c, 3 * (M + 1));
        for (size_t at = 0; at < 3 * (M + 1); at++) {
            const size_t i = at % (M + 1);
            const size_t j = at / (M + 1);
            const size_t exact = i * (2 * j + 1) + 2 * j + 2;
            EXPECT_TRUE(i == 5 || i == M ? std::isnan(product[at])
                                         : product[at] == static_cast<T>(exact))
                << at;
        }
    }

    // Pivoting would exchange rows of the first matrix. The second has NaN, the third is singular.
    template <class T> void check_factors(bool single, bool is_complex, T unit) {
        const auto scaled = [&](const std::vector<float> &values) {
            std::vector<T> matrix(values.begin(), values.end());
            for (T &value : matrix) {
                value *= unit;
            }
            return upload(matrix);
        };
        const std::vector<CUdeviceptr> matrices = {scaled({1, 2, 3, 2, 6, 14, 3, 11, 33}),
                                                   allocate(9 * sizeof(T)),
                                                   scaled({1, 2, 3, 2, 4, 7, 1, 1, 1})};
        const CUdeviceptr info = allocate(12);
        EXPECT_OK(
            crk_cublas_factor(cublas, handle, single, is_complex, 3, upload(matrices), info, 3));
        EXPECT_THAT(download<T>(matrices[0], 9),
                    testing::ElementsAre(unit, T(2), T(3), T(2) * unit, T(2) * unit, T(4),
                                         T(3) * unit, T(5) * unit, T(4) * unit));
        EXPECT_THAT(download<int>(info, 3), testing::ElementsAre(0, 0, 2));
    }

    const crk_cublas *cublas = nullptr;
    crk_cublas_handle handle = nullptr;
};

TEST_F(Cublas, MultipliesAndFactors) {
    check_product<float>();
    check_product<double>();
    check_factors<float>(true, false, 1);
    check_factors<double>(false, false, 1);
    check_factors<std::complex<float>>(true, true, {1, 1});
    check_factors<std::complex<double>>(false, true, {1, -1});
    const gpusim_stats counted = stats();
    EXPECT_THAT((std::vector{counted.gemm_calls, counted.gemm_columns, counted.gemm_operations,
                             counted.factor_calls, counted.factored_matrices}),
                testing::ElementsAre(2, 2 * 131, 2 * 2 * 131 * 3 * 2, 4, 12));
}

TEST_F(Cublas, FloatsKeepTheirBitsOnlyInAHandleMadeForThem) {
    const CUdeviceptr a = upload<float>({4097});
    const CUdeviceptr c = allocate(4);
    for (const bool single : {false, true}) {
        EXPECT_OK(crk_cublas_create(cublas, single, &handle));
        EXPECT_OK(
            crk_cublas_multiply(cublas, handle, true, 1, 1, 1, upload<float>({1}), 1, a, 1, c, 1));
        EXPECT_EQ(download<float>(c, 1)[0], single ? 4097 : 4096);
    }
}

TEST_F(Cublas, DefersWorkOnTheStreamOfTheHandle) {
    const CUdeviceptr a = upload<double>({1, 2, 3, 4});
    const CUdeviceptr c = allocate(32);
    CUstream stream = new_stream();
    EXPECT_OK(multiply(2, a, a, c));
    EXPECT_OK(cuStreamSynchronize(stream));
    EXPECT_EQ(stats().gemm_calls, 0);
    EXPECT_THAT(download<double>(c, 4), testing::ElementsAre(7, 10, 15, 22));
    EXPECT_OK(crk_cublas_set_stream(cublas, handle, stream));
    EXPECT_OK(multiply(2, c, c, a));
    EXPECT_EQ(download<double>(a, 1)[0], 1);
    EXPECT_CAUGHT(cuMemFree_v2(c), 0, "queued work still uses");
    EXPECT_EQ(download<double>(a, 1)[0], 199);
}

TEST_F(Cublas, ChecksItsArguments) {
    constexpr crk_status FAILS = CRK_ERROR_DEVICE;
    const CUdeviceptr a = allocate(64);
    const CUdeviceptr b = allocate(32);
    const auto pinned = reinterpret_cast<CUdeviceptr>(new_pinned());
    EXPECT_OK(multiply(2, a, b, a + 16, 4)); // the columns of C lie between those of A
    EXPECT_CAUGHT(multiply(2, a, b, a + 8, 4), FAILS, "C overlaps A");
    EXPECT_CAUGHT(multiply(2, a, b, b), FAILS, "C overlaps B");
    EXPECT_CAUGHT(multiply(-1, a, b, a + 32), FAILS, "negative");
    EXPECT_CAUGHT(multiply(3, a, b, a + 32), FAILS, "A: the leading dimension 2");
    EXPECT_CAUGHT(multiply(2, a, b, a + 40), FAILS, "C: the range of 32 bytes");
    EXPECT_CAUGHT(multiply(2, a, b + 4, a + 32), FAILS, "not aligned to 8");
    EXPECT_CAUGHT(factor(1, pinned, b, 1), FAILS, "pinned host memory");
    EXPECT_CAUGHT(factor(1, a, pinned, 1), FAILS, "info: ");
    EXPECT_CAUGHT(cublasSgetrfBatched(handle, 1, nullptr, 1, nullptr, nullptr, 65536),
                  CRK_CUBLAS_STATUS_INVALID_VALUE, "65,536");
    EXPECT_OK(factor(2, upload<CUdeviceptr>({a, a + 12}), b, 2));
    EXPECT_CAUGHT(cuStreamSynchronize(nullptr), LAUNCH_FAILED, "overlaps another");
    enter(1);
    EXPECT_CAUGHT(multiply(2, a, b, a + 32), FAILS, "the handle belongs to device 0");
    EXPECT_OK(crk_cublas_create(cublas, true, &handle));
    EXPECT_OK(factor(2, upload<CUdeviceptr>({a}), allocate(4), 1));
    EXPECT_CAUGHT(cuStreamSynchronize(nullptr), ILLEGAL_ADDRESS, "is on device 0");
}

TEST_F(Cublas, TakesALargeBatchInParts) {
    constexpr int COUNT = 65537;
    std::vector<float> values(COUNT, 1);
    values.back() = 0;
    std::vector<CUdeviceptr> matrices(COUNT, upload(values));
    for (size_t i = 0; i < COUNT; i++) {
        matrices[i] += 4 * i;
    }
    const CUdeviceptr info = allocate(4 * COUNT);
    EXPECT_OK(factor(1, upload(matrices), info, COUNT));
    std::vector<int> expected(COUNT, 0);
    expected.back() = 1;
    EXPECT_EQ(download<int>(info, COUNT), expected);
}

TEST_F(Cublas, FailsOnRequestAndCountsHandles) {
    const ScopedVariable elsewhere("CONTRAKT_CUDA_LIBS", "/nowhere");
    ASSERT_EQ(crk_cublas_find(12, &cublas), CRK_OK) << crk_error_message();
    crk_cublas_handle second = handle;
    gpusim_fail_call("cublasCreate_v2", 1, OUT_OF_MEMORY);
    EXPECT_EQ(crk_cublas_create(cublas, true, &second), CRK_ERROR_MEMORY);
    EXPECT_EQ(second, nullptr);
    crk_cublas_destroy(cublas, second);
    EXPECT_EQ(held().cublas_handles, 1);
    gpusim_fail_call(nullptr, 1, UNKNOWN);
    crk_cublas_destroy(cublas, handle);
    EXPECT_EQ(held().cublas_handles, 0);
    EXPECT_THAT(crk_error_message(),
                testing::StartsWith(
                    "cublasCreate_v2 failed with status 3, CUBLAS_STATUS_ALLOC_FAILED; free some"));
    EXPECT_CAUGHT(crk_cublas_set_stream(cublas, handle, nullptr), CRK_ERROR_DEVICE, "destroyed");
}

// The stand-in for cuSOLVER, through the library's own layer. Order 33 takes the other routine.
class Cusolver : public Simulator {
protected:
    void TearDown() override {
        crk_eigensolver_destroy(&solver);
        EXPECT_EQ(held().cusolver_objects, 0);
        Simulator::TearDown();
    }

    // Two matrices with -1 beside a diagonal of 2 and of 3, and NaN above it.
    void prepare(int order, CUstream stream = nullptr) {
        start_driver();
        crk_eigensolver_destroy(&solver);
        ASSERT_EQ(crk_eigensolver_create(13, order, stream, &solver), 0) << crk_error_message();
        std::vector<double> entries;
        for (const double diagonal : {2.0, 3.0}) {
            for (int k = 0; k < order * order; k++) {
                const int below = k % order - k / order;
                entries.push_back(below < 0 ? NAN : below == 0 ? diagonal : below == 1 ? -1 : 0);
            }
        }
        a = upload(entries);
        values = allocate(16 * static_cast<size_t>(order));
        info = allocate(8);
        EXPECT_OK(cuStreamSynchronize(nullptr));
    }

    crk_eigensolver solver = {};
    CUdeviceptr a = 0, values = 0, info = 0;
};

TEST_F(Cusolver, FindsEigenvaluesOnTheStreamOfTheHandle) {
    CUstream stream = new_stream();
    for (const size_t n : {size_t{3}, size_t{33}}) {
        prepare(static_cast<int>(n), stream);
        EXPECT_OK(crk_eigensolver_run(&solver, 2, a, values, info));
        EXPECT_TRUE(std::isnan(download<double>(values, 1)[0]));
        EXPECT_OK(cuStreamSynchronize(stream));
        const std::vector<double> found = download<double>(values, 2 * n);
        for (size_t k = 0; k < 2 * n; k++) {
            const double angle = M_PI * static_cast<double>(k % n + 1) / static_cast<double>(n + 1);
            EXPECT_NEAR(found[k], (k < n ? 2 : 3) - 2 * std::cos(angle), 1e-13);
        }
        EXPECT_THAT(download<int>(info, 2), testing::Each(0));

        // That has left NaN in the matrices.
        EXPECT_OK(crk_eigensolver_run(&solver, 2, a, values, info));
        EXPECT_CAUGHT(cuStreamSynchronize(stream), 0, "fails its whole batch");
        EXPECT_THAT(download<int>(info, 2), testing::Each(n + 1));
    }
    EXPECT_EQ(gpusim_calls("cusolverDnXsyevBatched"), 2);
    EXPECT_EQ(stats().eigenvalue_matrices, 8);
}

TEST_F(Cusolver, AShorterBatchGetsTheLargerWorkspaceThatItNeeds) {
    for (const size_t n : {size_t{3}, size_t{33}}) {
        prepare(static_cast<int>(n));
        EXPECT_OK(crk_eigensolver_reserve(&solver, 3));
        const crk_workspace_size before = solver.held;
        EXPECT_OK(crk_eigensolver_run(&solver, 2, a, values, info));
        EXPECT_GT(solver.held.device, before.device);
        EXPECT_NEAR(download<double>(values, 1)[0],
                    2 - 2 * std::cos(M_PI / static_cast<double>(n + 1)), 1e-13);
    }
}

TEST_F(Cusolver, ChecksItsArguments) {
    constexpr crk_status FAILS = CRK_ERROR_DEVICE;
    const auto pinned = reinterpret_cast<CUdeviceptr>(new_pinned());
    const auto run_with = [&](int count, CUdeviceptr w, CUdeviceptr flags) {
        return crk_eigensolver_run(&solver, count, a, w, flags);
    };
    for (const int order : {3, 33}) {
        prepare(order);
        EXPECT_CAUGHT(run_with(0, values, info), FAILS, "must be positive");
        EXPECT_CAUGHT(run_with(3000000, values, info), FAILS, "2^31 elements");
        EXPECT_CAUGHT(run_with(2, values, info + 4), FAILS, "info: ");
        EXPECT_CAUGHT(run_with(2, values, pinned), FAILS, "pinned host memory");
        EXPECT_CAUGHT(run_with(2, a, info), FAILS, "overlap");
        solver.needed.device += 8;
        EXPECT_CAUGHT(run_with(2, values, info), FAILS, "the workspace: ");
        solver.needed.device -= 16;
        EXPECT_CAUGHT(run_with(2, values, info), FAILS, "smaller than _bufferSize");
    }
    EXPECT_CAUGHT(run_with(40000, values, info), FAILS, "over 32,000");
    solver.needed.host--;
    EXPECT_CAUGHT(run_with(2, values, info), FAILS, "host's workspace");

    prepare(3);
    const auto size_for = [&](int leading, void *params) {
        int elements = 0;
        return cusolverDnDsyevjBatched_bufferSize(solver.handle, 0, 0, 3, nullptr, leading, nullptr,
                                                  &elements, params, 1);
    };
    EXPECT_CAUGHT(size_for(2, solver.jacobi), CRK_CUSOLVER_STATUS_INVALID_VALUE, "leading");
    EXPECT_CAUGHT(size_for(3, nullptr), CRK_CUSOLVER_STATUS_INVALID_VALUE, "never created");
    enter(1);
    EXPECT_CAUGHT(run_with(1, values, info), FAILS, "the handle belongs to device 0");
    EXPECT_OK(cuCtxPopCurrent_v2(nullptr));
}

} // namespace
