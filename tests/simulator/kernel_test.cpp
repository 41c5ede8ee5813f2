// What kernels compute, and what is counted and caught while they run.
#include <cfenv>
#include <cmath>
#include <cstring>

#include "simulator/fixture.h"

extern "C" {
#include "device/cuda/nvrtc.h"
}

namespace {

using namespace gpusim;

// Each leaves its result in %r1 if that has 32 bits, and otherwise in %rd1.
const std::pair<const char *, uint64_t> INSTRUCTIONS[] = {
    // (1 + 2^-52)^2 - (1 + 2^-51) is 2^-104, and 0 if the product is rounded.
    {"fma.rn.f64 %rd1, 0d3FF0000000000001, 0d3FF0000000000001, 0dBFF0000000000002;",
     0x3970000000000000},
    {"div.rn.f32 %r1, 0f3F800000, 0f40400000;", 0x3eaaaaab},
    {"div.rz.f32 %r1, 0f3F800000, 0f40400000;", 0x3eaaaaaa},
    {"div.rm.f32 %r1, 0fBF800000, 0f40400000;", 0xbeaaaaab},
    {"add.rp.f64 %rd1, 0d3FF0000000000000, 0d0000000000000001;", 0x3ff0000000000001},
    {"add.f64 %rd1, 0d3FF0000000000000, 0d0000000000000001;", 0x3ff0000000000000},
    {"mul.rn.f32 %r1, 0f80800000, 0f3F000000;", 0x80400000},
    {"mul.rn.ftz.f32 %r1, 0f80800000, 0f3F000000;", 0x80000000},
    {"cvt.ftz.f64.f32 %rd1, 0f00000001;", 0},
    {"sqrt.rn.f32 %r1, 0fBF800000;", 0x7fffffff},
    {"min.f32 %r1, 0f7FC00000, 0f40000000;", 0x40000000},
    {"min.f32 %r1, 0f00000000, 0f80000000;", 0x80000000},
    {"copysign.f32 %r1, 0fBF800000, 0f40000000;", 0xc0000000},
    {"setp.ltu.f32 %p1, 0f7FC00000, 0f00000000; selp.u32 %r1, 5, 6, %p1;", 5},
    {"setp.ne.f32 %p1, 0f7FC00000, 0f00000000; selp.u32 %r1, 5, 6, %p1;", 6},
    {"setp.lt.u32 %p1, -1, 0; mov.u32 %r1, 1; @%p1 mov.u32 %r1, 2; @!%p1 add.s32 %r1, %r1, 8;", 9},
    {"cvt.rni.s32.f32 %r1, 0f40200000;", 2},
    {"cvt.rmi.s32.f32 %r1, 0fC0200000;", 0xfffffffd},
    {"cvt.rzi.s32.f32 %r1, 0f7F800000;", 0x7fffffff},
    {"cvt.rzi.u32.f32 %r1, 0fC0200000;", 0},
    {"cvt.rz.f32.s32 %r1, 16777219;", 0x4b800001},
    {"cvt.sat.f32.f32 %r1, 0f7FC00000;", 0},
    {"cvt.s64.s32 %rd1, 0x80000000;", 0xffffffff80000000},
    {"add.s32 %r2, 0xffffffff, 2; cvt.u64.u32 %rd1, %r2;", 1},
    {"mul.wide.s32 %rd1, -2, 0x40000001;", 0xffffffff7ffffffe},
    {"mul.hi.u64 %rd1, -1, -1;", 0xfffffffffffffffe},
    {"rem.s32 %r1, -7, 2;", 0xffffffff},
    {"shr.s32 %r1, -8, 40;", 0xffffffff},
    {"shl.b32 %r1, 1, 32;", 0},
    {"clz.b32 %r1, 0x10;", 27},
    {"bfe.s32 %r1, 0xa50, 4, 8;", 0xffffffa5},
    {"bfi.b32 %r1, 0x1a5, 0xffffffff, 4, 8;", 0xfffffa5f},
    {"prmt.b32 %r1, 0x33221100, 0x87665544, 0xf741;", 0xff874411},
    {"shf.l.wrap.b32 %r1, 0xa0000000, 5, 36;", 0x5a},
    {"add.cc.u32 %r2, -1, 3; addc.u32 %r3, 1, 1; mov.b64 %rd1, {%r2, %r3};", 0x300000002},
    {"sub.cc.u32 %r2, 0, 1; subc.u32 %r3, 5, 1; mov.b64 %rd1, {%r2, %r3};", 0x3ffffffff},
    {"mov.b64 {_, %r1}, 0x700000002;", 7},
    {"st.u8 [%rd0], 0x80; ld.global.s8 %r1, [%rd0];", 0xffffff80},
};

TEST_F(Simulator, ExecutesInstructionsExactlyInAnyRoundingMode) {
    const CUdeviceptr out = allocate(8);
    for (const auto &[code, expected] : INSTRUCTIONS) {
        const bool wide = std::strstr(code, "%rd1") != nullptr;
        CUfunction kernel = load(ptx(code + std::string(wide ? "" : "cvt.u64.u32 %rd1, %r1;") +
                                     "st.global.u64 [%rd0], %rd1;"));
        for (const unsigned threads : {1U, 32U}) {
            ASSERT_EQ(std::fesetround(FE_UPWARD), 0);
            EXPECT_OK(run(kernel, out, threads));
            EXPECT_EQ(std::fegetround(), FE_UPWARD);
            ASSERT_EQ(std::fesetround(FE_TONEAREST), 0);
            EXPECT_EQ(download<uint64_t>(out, 1)[0], expected) << code;
        }
    }
}

TEST_F(Simulator, NamesWhatItCannotExecute) {
    const std::pair<const char *, const char *> cases[] = {
        {"bar.sync 0;", "line 5: unknown instruction 'bar.sync'"},
        {"add.sat.s32 %r1, %r1, 1;", "'add.sat.s32'"},
        {"add.ftz.f64 %rd1, %rd1, %rd1;", "'add.ftz.f64'"},
        {"fma.f32 %r1, %r1, %r1, %r1;", "'fma.f32'"},
        {"ld.shared.u32 %r1, [%rd0];", "'ld.shared.u32'"},
        {"add.s32 %r1, %r1;", "operands for 'add.s32'"},
        {"mov.u32 %r1, %clock;", "'%clock'"},
        {"bra nowhere;", "'nowhere'"}};
    for (const auto &[code, message] : cases) {
        EXPECT_CAUGHT(try_load(ptx(code)), INVALID_PTX, message);
        EXPECT_THAT(error_log, testing::HasSubstr(message));
    }
    EXPECT_CAUGHT(try_load(ptx("call f;", ".func f() { call f; ret; }")), INVALID_PTX, "recursion");
}

TEST_F(Simulator, CountsLanesThroughDivergence) {
    // Thread i goes round the loop i + 1 times, and threads 0 to 7 take the first arm.
    CUfunction kernel = load(ptx(R"(
        mov.u32 %r1, 0; mov.f64 %rd1, 0d0000000000000000;
    loop:
        add.f64 %rd1, %rd1, 0d3FF0000000000000; add.s32 %r1, %r1, 1;
        setp.le.u32 %p1, %r1, %r0; @%p1 bra loop;
        setp.lt.u32 %p2, %r0, 8; @!%p2 bra otherwise;
        fma.rn.f64 %rd1, %rd1, %rd1, %rd1; bra joined;
    otherwise:
        rcp.rn.f64 %rd1, %rd1;
    joined:
        cvt.rn.f32.f64 %r2, %rd1; mad.wide.u32 %rd2, %r0, 4, %rd0; st.global.f32 [%rd2], %r2;)"));
    const CUdeviceptr out = allocate(33 * 4);
    EXPECT_OK(run(kernel, out, 33));
    const auto values = download<float>(out, 33);
    EXPECT_EQ(values[7], 72);
    EXPECT_EQ(values[31], 1.0F / 32);
    EXPECT_EQ(values[32], 1.0F / 33);

    const gpusim_stats all = stats();
    const auto counts = [&](gpusim_class kind) {
        return std::vector{all.warp_instructions[kind], all.thread_instructions[kind]};
    };
    EXPECT_THAT(counts(GPUSIM_F64_ARITHMETIC), testing::ElementsAre(32 + 33, 33 * 34 / 2));
    EXPECT_THAT(counts(GPUSIM_F64_FMA), testing::ElementsAre(1, 8));
    EXPECT_THAT(counts(GPUSIM_F64_DIVIDE), testing::ElementsAre(2, 25));
    EXPECT_THAT(counts(GPUSIM_F64_CONVERT), testing::ElementsAre(2, 33));
    EXPECT_EQ(all.longest_launch, 4 + 33 * 4 + 2 + 1 + 4);
    EXPECT_EQ(all.global_bytes_stored, 33 * 4);
    EXPECT_EQ(all.global_sectors, 4 + 1);
}

TEST_F(Simulator, CountsSectorsAndLocalBytes) {
    CUfunction kernel = load(ptx(R"(.local .align 8 .b8 stack[8];
        and.b32 %r1, %r0, 3; mad.wide.u32 %rd1, %r1, 64, %rd0; ld.v2.u32 {%r2, %r3}, [%rd1];
        st.local.u32 [stack], %r0; cvta.local.u64 %rd2, stack; ld.u64 %rd3, [%rd2];
        st.global.u64 [%rd0], %rd3;)"));
    const CUdeviceptr data = allocate(256);
    EXPECT_OK(run(kernel, data, 32));
    EXPECT_EQ(stats().global_sectors, 4 + 1);
    EXPECT_EQ(stats().global_bytes_loaded, 32 * 8);
    EXPECT_EQ(stats().local_bytes_stored, 32 * 4);
    EXPECT_EQ(stats().local_bytes_loaded, 32 * 8);
    EXPECT_TRUE(std::isnan(download<float>(data, 2)[1])) << "the stack starts poisoned";
}

TEST_F(Simulator, LetsWarpsTakeTurns) {
    // The first warp spins until the second has counted itself.
    config.watchdog = 1000000;
    restart();
    CUfunction kernel = load(ptx(R"(atom.global.add.u64 %rd1, [%rd0], 1;
        spin: ld.volatile.global.u64 %rd1, [%rd0]; setp.lt.u64 %p1, %rd1, 64; @%p1 bra spin;)"));
    EXPECT_OK(run(kernel, upload<uint64_t>({0}), 64));
    EXPECT_EQ(run(kernel, upload<uint64_t>({0}), 63), LAUNCH_TIMEOUT);
}

TEST_F(Simulator, CatchesBadAccesses) {
    const struct {
        const char *code;
        int error;
        const char *message;
    } cases[] = {
        {"ld.global.u32 %r1, [%rd0+-4];", ILLEGAL_ADDRESS, "offset -4 in an allocation of 20"},
        {"ld.global.u64 %rd1, [%rd0+16];", ILLEGAL_ADDRESS, "out of bounds: offset 16"},
        {"ld.global.v2.u32 {%r1, %r2}, [%rd0+4];", MISALIGNED_ADDRESS, "misaligned"},
        {"red.global.add.u64 [%rd0+24], 1;", ILLEGAL_ADDRESS, "kernel k, PTX line 5"},
        {".local .b32 a[2]; .local .b32 b; st.local.u32 [a+8], 0;", ILLEGAL_ADDRESS, "offset 8"},
        {"ld.local.u32 %r1, [%rd0];", ILLEGAL_ADDRESS, "another state space"},
        {"st.u32 [table], 0;", ILLEGAL_ADDRESS, "read-only"},
        {"trap;", LAUNCH_FAILED, "trap"}};
    for (const auto &[code, error, message] : cases) {
        restart();
        EXPECT_CAUGHT(run(load(ptx(code, ".const .u32 table = 1;")), allocate(20)), error, message);
    }
}

constexpr char SOURCE[] = R"(
extern "C" __global__ void wrong_index(double *x) {
    if (threadIdx.x <= 33) {
        x[threadIdx.x] = 1;
    }
}
extern "C" __device__ const int version[2] = {3, 4};
template <class T> __device__ __noinline__ void evaluate(T x, T *out) {
    const T all[] = {x, exp(x), log(x), log10(x), sqrt(x), sin(x), cos(x), tan(x), asin(x), acos(x),
                     atan(x), sinh(x), cosh(x), tanh(x), erf(x), erfc(x), floor(x), ceil(x),
                     atan2(x, T(-3)), pow(x, T(1.25)), fmod(x, T(0.75))};
    for (int i = 0; i < 21; i++) {
        out[i] = all[i];
    }
}
extern "C" __global__ void in_double(double *x) {
    evaluate(x[21 * threadIdx.x], x + 21 * threadIdx.x);
}
extern "C" __global__ void in_float(float *x) {
    evaluate(x[21 * threadIdx.x], x + 21 * threadIdx.x);
}
)";

std::vector<long double> by_libm(long double x) {
    return {
        x,       expl(x),  logl(x),   log10l(x), sqrtl(x),      sinl(x),        cosl(x),
        tanl(x), asinl(x), acosl(x),  atanl(x),  sinhl(x),      coshl(x),       tanhl(x),
        erfl(x), erfcl(x), floorl(x), ceill(x),  atan2l(x, -3), powl(x, 1.25L), fmodl(x, 0.75L)};
}

// The parameter is the architecture. NVRTC has one compiler for those before 100 and one after.
class Compiled : public Simulator, public testing::WithParamInterface<int> {
protected:
    struct Images {
        std::string ptx;
        std::string cubin;
        std::string error;
    };

    static Images compile(int arch) {
        crk_text source = {};
        crk_text_append(&source, SOURCE, sizeof SOURCE - 1);
        const crk_nvrtc *nvrtc = nullptr;
        crk_nvrtc_output output = {};
        Images made;
        if (crk_nvrtc_find(CRK_NEWEST_CUDA, arch, &nvrtc) == CRK_OK &&
            crk_nvrtc_compile(nvrtc, &source, arch, true, &output) == CRK_OK) {
            made.ptx = crk_text_string(&output.ptx);
            made.cubin.assign(output.cubin.bytes, output.cubin.length);
        } else {
            made.error = crk_error_message();
        }
        crk_nvrtc_output_free(&output);
        crk_text_free(&source);
        return made;
    }

    void SetUp() override {
        static std::map<int, Images> cache;
        Simulator::SetUp();
        if (cache.count(GetParam()) == 0) {
            cache[GetParam()] = compile(GetParam());
        }
        images = cache[GetParam()];
        if (images.error.find("cannot load NVRTC") != std::string::npos ||
            images.error.find("does not know the architecture") != std::string::npos) {
            GTEST_SKIP() << images.error;
        }
        ASSERT_EQ(images.error, "");
    }

    // CUDA's manual allows these functions up to 5 units in the last place.
    template <class T> void compare_with_libm(const char *kernel) {
        using Limits = std::numeric_limits<T>;
        const size_t width = by_libm(0).size();
        std::vector<double> inputs = {0, 1, -1, 1e-20, 1e6, -3e10, 1e30, INFINITY, NAN};
        for (int i = 0; i < 60; i++) {
            inputs.push_back(std::pow(-1.17, i) / 300);
        }
        std::vector<T> values;
        for (const double x : inputs) {
            values.insert(values.end(), width, static_cast<T>(x));
        }
        const CUdeviceptr data = upload(values);
        EXPECT_OK(run(load(images.ptx, kernel), data, static_cast<unsigned>(inputs.size())));
        const auto results = download<T>(data, values.size());
        for (size_t i = 0; i < values.size(); i++) {
            const auto exact = static_cast<T>(by_libm(values[i])[i % width]);
            const T allowed = 6 * Limits::epsilon() * std::fabs(exact) + Limits::min();
            EXPECT_TRUE(std::isfinite(exact) ? std::fabs(results[i] - exact) <= allowed
                        : std::isnan(exact)  ? std::isnan(results[i])
                                             : results[i] == exact)
                << "function " << i % width << " of " << values[i] << " is " << exact << ", not "
                << results[i];
        }
    }

    Images images;
};

INSTANTIATE_TEST_SUITE_P(Nvrtc, Compiled, testing::Values(80, 120));

TEST_P(Compiled, MathFunctionsAgreeWithLibm) {
    compare_with_libm<double>("in_double");
    compare_with_libm<float>("in_float");
}

TEST_P(Compiled, CatchesAWrongIndex) {
    CUfunction kernel = load(images.ptx, "wrong_index");
    EXPECT_OK(run(kernel, allocate(34 * 8), 64));
    EXPECT_CAUGHT(run(kernel, allocate(33 * 8), 64), ILLEGAL_ADDRESS, "thread 33: store");
}

TEST_P(Compiled, CatchesAHostPointer) {
    double host[34] = {};
    EXPECT_CAUGHT(run(load(images.ptx, "wrong_index"), reinterpret_cast<CUdeviceptr>(host)),
                  ILLEGAL_ADDRESS, "a host pointer");
    EXPECT_EQ(host[0], 0);
}

TEST_P(Compiled, ReadsACubinButDoesNotRunIt) {
    EXPECT_EQ(try_load(images.cubin), NO_BINARY_FOR_GPU);
    config.devices[0].capability = GetParam() + 1;
    restart();
    for (const std::string &image : {images.ptx, images.cubin}) {
        CUfunction kernel = load(image, "wrong_index");
        CUdeviceptr address = 0;
        size_t size = 0;
        EXPECT_OK(cuModuleGetGlobal_v2(&address, &size, module, "version"));
        EXPECT_THAT(download<int>(address, size / 4), testing::ElementsAre(3, 4));
        EXPECT_EQ(cuModuleGetFunction(&kernel, module, "version"), NOT_FOUND);
    }
    EXPECT_CAUGHT(launch(load(images.cubin, "in_float"), 0), NOT_SUPPORTED, "not a cubin");
}

} // namespace
