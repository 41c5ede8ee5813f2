#include "device/cpu/isa.h"

#include "base/error.h"

/* SLEEF's deterministic functions: a lane's result does not depend on the other lanes, and those
 * with fused multiply-add ("finz") agree on every machine. The second argument is the accuracy part
 * of the name. <sleef.h> declares only the sets that this file is compiled for, so they are
 * declared here, without their types: the kernel calls them. */
#define SLEEF_FUNCTIONS(X, ...)                                                                    \
    X(exp, u10, __VA_ARGS__)                                                                       \
    X(expm1, u10, __VA_ARGS__)                                                                     \
    X(log, u10, __VA_ARGS__)                                                                       \
    X(log1p, u10, __VA_ARGS__)                                                                     \
    X(log10, u10, __VA_ARGS__)                                                                     \
    X(sin, u10, __VA_ARGS__)                                                                       \
    X(cos, u10, __VA_ARGS__)                                                                       \
    X(tan, u10, __VA_ARGS__)                                                                       \
    X(asin, u10, __VA_ARGS__)                                                                      \
    X(acos, u10, __VA_ARGS__)                                                                      \
    X(atan, u10, __VA_ARGS__)                                                                      \
    X(sinh, u10, __VA_ARGS__)                                                                      \
    X(cosh, u10, __VA_ARGS__)                                                                      \
    X(tanh, u10, __VA_ARGS__)                                                                      \
    X(erf, u10, __VA_ARGS__)                                                                       \
    X(erfc, u15, __VA_ARGS__)                                                                      \
    X(lgamma, u10, __VA_ARGS__)                                                                    \
    X(sqrt, u05, __VA_ARGS__)                                                                      \
    X(fabs, , __VA_ARGS__)                                                                         \
    X(floor, , __VA_ARGS__)                                                                        \
    X(pow, u10, __VA_ARGS__)                                                                       \
    X(atan2, u10, __VA_ARGS__)                                                                     \
    X(fmod, , __VA_ARGS__)

#define DECLARE(name, ulps, family, type, set)                                                     \
    void Sleef_##family##_##name##type##_##ulps##set(void);
#define POINT(name, ulps, family, type, set)                                                       \
    [CRK_FUNCTION_##name] = Sleef_##family##_##name##type##_##ulps##set,
#define DECLARE_ALL(family, doubles, singles, set)                                                 \
    SLEEF_FUNCTIONS(DECLARE, family, doubles, set) SLEEF_FUNCTIONS(DECLARE, family, singles, set)
#define TABLE(family, doubles, singles, set)                                                       \
    {                                                                                              \
        {SLEEF_FUNCTIONS(POINT, family, doubles, set)}, {                                          \
            SLEEF_FUNCTIONS(POINT, family, singles, set)                                           \
        }                                                                                          \
    }

static bool always(void) {
    return true;
}

#if defined(__x86_64__)

DECLARE_ALL(finz, d8, f16, avx512f)
DECLARE_ALL(finz, d4, f8, avx2)
DECLARE_ALL(cinz, d2, f4, sse2)

static bool has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

static bool has_avx512(void) {
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
}

#define WIDTHS "128, 256 or 512"
static const crk_isa SETS[] = {
    {"AVX-512",
     512,
     {"-mavx512dq", "-mavx512vl", "-mfma", "-mprefer-vector-width=512"},
     has_avx512,
     TABLE(finz, d8, f16, avx512f)},
    {"AVX2", 256, {"-mavx2", "-mfma"}, has_avx2, TABLE(finz, d4, f8, avx2)},
    {"SSE2", 128, {"-msse2", "-mno-avx"}, always, TABLE(cinz, d2, f4, sse2)},
};

#elif defined(__aarch64__)

DECLARE_ALL(finz, d2, f4, advsimd)

#define WIDTHS "128"
static const crk_isa SETS[] = {
    {"NEON", 128, {"-mno-outline-atomics"}, always, TABLE(finz, d2, f4, advsimd)},
};

#else
#error "contrakt runs on x86-64 and AArch64"
#endif

crk_status crk_isa_choose(int bits, bool must_run, const crk_isa **isa) {
    for (size_t i = 0; i < sizeof SETS / sizeof *SETS; i++) {
        *isa = &SETS[i];
        if (bits == 0 ? SETS[i].present() : bits == SETS[i].bits) {
            if (must_run && !SETS[i].present()) {
                return CRK_FAIL(CRK_ERROR_DEVICE,
                                "vectors of %d bits need %s, which this processor lacks; leave the "
                                "width out to get the widest that it has",
                                bits, SETS[i].name);
            }
            return CRK_OK;
        }
    }
    return CRK_FAIL(CRK_ERROR_INPUT, "the vector width is %d bits; it must be " WIDTHS, bits);
}

int crk_isa_lanes(const crk_isa *isa, crk_precision precision) {
    return isa->bits / (precision == CRK_SINGLE ? 32 : 64);
}
