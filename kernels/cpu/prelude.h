/* The kernel's types and primitives on the CPU: one member in each lane of a vector.
 *
 * No system header is included: <immintrin.h> alone takes longer to parse than a small kernel
 * takes to compile. */

/* A small explicit step is a few long chains of dependent operations, which GCC interleaves only if
 * asked. A long unrolled LU runs as fast after -O1, and compiles in two thirds of the time. */
#if defined(__x86_64__) && !defined(__clang__) && LAYER_CELLS == 0
#if LU_LISTED && LU_ENTRIES + LU_PRODUCTS > 100
#pragma GCC optimize("O1", "expensive-optimizations", "fp-contract=off")
#elif PAIR && STATES <= 16
#pragma GCC optimize("schedule-insns", "sched-pressure", "fp-contract=off")
#endif
#endif

#define FUNCTION static inline __attribute__((always_inline, unused))
#define SUBROUTINE static __attribute__((noinline, unused))
#define TABLE static const __attribute__((unused))
#define INFINITE __builtin_inf()
#define NOT_A_NUMBER __builtin_nan("")
/* For work that few steps have. It is kept out of the step loop, and is compiled quickly. */
#ifdef __clang__
#define SELDOM_FUNCTION SUBROUTINE
#else
#define SELDOM_FUNCTION SUBROUTINE __attribute__((optimize("O1", "fp-contract=off")))
#endif
#ifdef __clang__
#define UNROLL _Pragma("clang loop unroll(full)")
#define UNROLL_TWICE _Pragma("clang loop unroll_count(2)")
#define UNROLL_FOUR_TIMES _Pragma("clang loop unroll_count(4)")
#define KEEP_LOOP _Pragma("clang loop unroll(disable)")
#else
#define UNROLL _Pragma("GCC unroll 64")
#define UNROLL_TWICE _Pragma("GCC unroll 2")
#define UNROLL_FOUR_TIMES _Pragma("GCC unroll 4")
#define KEEP_LOOP _Pragma("GCC unroll 1")
#endif
#define MOST_UNROLLED_STATES 4
#define MOST_UNROLLED_FACTOR 300
#define MOST_UNROLLED_SOLVE 140

#define bool _Bool
#define true 1
#define false 0

#if SINGLE
typedef float scalar;
typedef int scalar_bits;
#define PACKED "ps"
#define BY_PRECISION(for_single, for_double) for_single
#else
typedef double scalar;
typedef long long scalar_bits;
#define PACKED "pd"
#define BY_PRECISION(for_single, for_double) for_double
#endif

enum { LANES = VECTOR_BYTES / sizeof(scalar) };

typedef scalar real __attribute__((vector_size(VECTOR_BYTES)));
typedef scalar_bits integer __attribute__((vector_size(VECTOR_BYTES)));
typedef integer mask;     /* all ones or all zeros */
typedef real cell;        /* a real in an array whose size grows with the model */
typedef real memory_cell; /* one that is never in a register */
typedef double wide __attribute__((vector_size(8 * LANES)));
typedef long long wide_integer __attribute__((vector_size(8 * LANES)));

/* A part of a member that the stages do not need. It is used as a pointer. */
#define KEPT_ASIDE(type, name) type name[1]

/* Declares room for a subroutine. To hand it a small Work would keep the optimiser from holding
 * that in registers. */
#define SPARE_WORK(name, work)                                                                     \
    Work name##_room[sizeof(Work) <= 16 * 1024 ? 1 : 0];                                           \
    Work *const name = sizeof name##_room > 0 ? name##_room : (work) /* NOLINT: a declaration */

#define LANE(vector, lane) ((vector)[lane])
#define EACH_LANE(lane, chosen)                                                                    \
    for (unsigned left = lane_bits(chosen), (lane) = 0;                                            \
         left != 0 && ((lane) = __builtin_ctz(left), true); left &= left - 1)

FUNCTION real splat(scalar value) {
    return value - (real){0};
}
FUNCTION wide splat_wide(double value) {
    return value - (wide){0};
}
FUNCTION integer splat_integer(scalar_bits value) {
    return value - (integer){0};
}
FUNCTION wide widen(real a) {
    return __builtin_convertvector(a, wide);
}
FUNCTION real narrow(wide a) {
    return __builtin_convertvector(a, real);
}
FUNCTION wide_integer widen_integer(integer a) {
    return __builtin_convertvector(a, wide_integer);
}
FUNCTION real to_real(integer a) {
    return __builtin_convertvector(a, real);
}
FUNCTION wide to_wide(integer a) {
    return __builtin_convertvector(a, wide);
}
FUNCTION integer to_integer(wide a) {
    return __builtin_convertvector(a, integer);
}
FUNCTION integer bits_of(real a) {
    return (integer)a;
}
FUNCTION real from_bits(integer a) {
    return (real)a;
}

FUNCTION mask everywhere(bool condition) {
    return splat_integer(-(scalar_bits)condition);
}
FUNCTION mask unless(mask a, mask b) {
    return a & ~b;
}
FUNCTION integer one_if(mask a) {
    return -a;
}

FUNCTION integer select_integer(mask chosen, integer yes, integer no) {
#if VECTOR_BYTES == 32
    integer result;
    __asm__("vblendv" PACKED " %1, %2, %3, %0" : "=x"(result) : "x"(chosen), "x"(yes), "x"(no));
    return result;
#else
    return (chosen & yes) | (~chosen & no);
#endif
}

FUNCTION real select(mask chosen, real yes, real no) {
    return (real)select_integer(chosen, (integer)yes, (integer)no);
}

FUNCTION wide blend_wide(wide_integer chosen, wide yes, wide no) {
    return (wide)((chosen & (wide_integer)yes) | (~chosen & (wide_integer)no));
}

FUNCTION wide select_wide(mask chosen, wide yes, wide no) {
    return blend_wide(widen_integer(chosen), yes, no);
}

/* The mask of a comparison between wides. */
FUNCTION mask narrow_mask(wide_integer a) {
    return __builtin_convertvector(a, mask);
}

FUNCTION real magnitude(real a) {
    return (real)((integer)a & ~(integer)splat(-0.0F));
}

/* Bit i is set if lane i is chosen. */
FUNCTION unsigned lane_bits(mask chosen) {
#if defined(__aarch64__)
    unsigned bits = 0;
    UNROLL
    for (int lane = 0; lane < LANES; lane++) {
        bits |= (unsigned)chosen[lane] & (1U << lane);
    }
    return bits;
#elif VECTOR_BYTES == 64
    return BY_PRECISION(__builtin_ia32_cvtd2mask512, __builtin_ia32_cvtq2mask512)(chosen);
#elif VECTOR_BYTES == 32
    return BY_PRECISION(__builtin_ia32_movmskps256, __builtin_ia32_movmskpd256)((real)chosen);
#else
    return BY_PRECISION(__builtin_ia32_movmskps, __builtin_ia32_movmskpd)((real)chosen);
#endif
}

FUNCTION bool any(mask chosen) {
    return lane_bits(chosen) != 0;
}

/* a * b + c, rounded once where the machine can. The compiler is told to fuse nothing else, so a
 * member's bits do not depend on what the optimiser does. */
FUNCTION real mad(real a, real b, real c) {
#if defined(__aarch64__)
    __asm__(BY_PRECISION("fmla %0.4s, %1.4s, %2.4s", "fmla %0.2d, %1.2d, %2.2d")
            : "+w"(c)
            : "w"(a), "w"(b));
    return c;
#elif VECTOR_BYTES == 16
    return a * b + c;
#elif __has_builtin(__builtin_elementwise_fma)
    return __builtin_elementwise_fma(a, b, c);
#elif VECTOR_BYTES == 32
    return BY_PRECISION(__builtin_ia32_vfmaddps256, __builtin_ia32_vfmaddpd256)(a, b, c);
#else
    enum { ALL_LANES = (1 << LANES) - 1, CURRENT_ROUNDING = 4 };
    return BY_PRECISION(__builtin_ia32_vfmaddps512_mask,
                        __builtin_ia32_vfmaddpd512_mask)(a, b, c, ALL_LANES, CURRENT_ROUNDING);
#endif
}

/* c - a * b. GCC would spend an instruction on the sign. */
FUNCTION real minus_mad(real a, real b, real c) {
#if VECTOR_BYTES == 32 && !defined(__clang__)
    return BY_PRECISION(__builtin_ia32_vfnmaddps256, __builtin_ia32_vfnmaddpd256)(a, b, c);
#else
    return mad(-a, b, c);
#endif
}

/* `b` if either is NaN, as with `smaller`. */
FUNCTION real larger(real a, real b) {
#ifdef __AVX__
    real result;
    __asm__("vmax" PACKED " %2, %1, %0" : "=v"(result) : "v"(a), "v"(b));
    return result;
#else
    return select(a > b, a, b);
#endif
}

FUNCTION real smaller(real a, real b) {
#ifdef __AVX__
    real result;
    __asm__("vmin" PACKED " %2, %1, %0" : "=v"(result) : "v"(a), "v"(b));
    return result;
#else
    return select(a < b, a, b);
#endif
}

FUNCTION real square_root(real a) {
    real result;
#if defined(__aarch64__)
    __asm__(BY_PRECISION("fsqrt %0.4s, %1.4s", "fsqrt %0.2d, %1.2d") : "=w"(result) : "w"(a));
#elif defined(__AVX__)
    __asm__("vsqrt" PACKED " %1, %0" : "=v"(result) : "v"(a));
#else
    __asm__("sqrt" PACKED " %1, %0" : "=x"(result) : "x"(a));
#endif
    return result;
}

FUNCTION unsigned long long claim_members(const crk_job *job) {
    return __atomic_fetch_add(job->cursor, job->claim, __ATOMIC_RELAXED);
}

/* The host points these at SLEEF's functions for this width, so that a kernel links to nothing.
 * Row 0 is for double and row 1 for single precision. */
void (*crk_math[2][MATH_FUNCTIONS])(void);

#define CALL1(name, a) ((real(*)(real))crk_math[SINGLE][MATH_##name])(a)
#define CALL2(name, a, b) ((real(*)(real, real))crk_math[SINGLE][MATH_##name])(a, b)
#define CALL1_WIDE(name, a) call_wide(crk_math[0][MATH_##name], 1, a, a)
#define CALL2_WIDE(name, a, b) call_wide(crk_math[0][MATH_##name], 2, a, b)

/* In single precision a wide fills two of the machine's vectors. */
FUNCTION wide call_wide(void (*function)(void), int arity, wide a, wide b) {
    typedef double part __attribute__((vector_size(VECTOR_BYTES)));
    union {
        wide whole;
        part parts[1 + SINGLE];
    } x = {a}, y = {b};
    UNROLL
    for (int i = 0; i < 1 + SINGLE; i++) {
        x.parts[i] = arity == 1 ? ((part(*)(part))function)(x.parts[i])
                                : ((part(*)(part, part))function)(x.parts[i], y.parts[i]);
    }
    return x.whole;
}
