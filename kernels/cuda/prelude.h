/* The kernel's types and primitives on CUDA: one member in each thread. cpu/prelude.h says what
 * they mean. The hardware does the masking, so `any` asks about this thread alone. */

#define FUNCTION static __device__ __forceinline__
#define SUBROUTINE static __device__ __noinline__
#define SELDOM_FUNCTION FUNCTION /* a call would move a member from registers to the stack */
#define TABLE static __device__ const
#define INFINITE __longlong_as_double(0x7ff0000000000000LL)
#define NOT_A_NUMBER __longlong_as_double(0x7ff8000000000000LL)
#define UNROLL _Pragma("unroll")
#define UNROLL_TWICE _Pragma("unroll 2")
#define KEEP_LOOP _Pragma("unroll 1")
#define MOST_UNROLLED_STATES 8
#define MOST_UNROLLED_FACTOR 100
#define MOST_UNROLLED_SOLVE 60

#if SINGLE
typedef float scalar;
typedef int scalar_bits;
#define BY_PRECISION(for_single, for_double) for_single
#else
typedef double scalar;
typedef long long scalar_bits;
#define BY_PRECISION(for_single, for_double) for_double
#endif

enum { LANES = 1, WARP = 32 };

typedef scalar real;
typedef int integer;
typedef bool mask;
typedef double wide;
typedef long long wide_integer;

/* The driver reserves a thread's stack for every thread that the card could hold, so arrays of more
 * than a few KiB go in a workspace in global memory instead. */
#define CELLS                                                                                      \
    (((IMPLICIT * 4 + SPLIT * (WINDOW + 2)) * STAGES + SLOPES + DEGREE + 10) * STATES +            \
     STAGES * (LU_ENTRIES + FORCINGS) + CONSTANTS + 2 * AUX + LAYER_CELLS +                        \
     20 * (EVENTS + SURFACES) + 6 * BUMPS + ASSIGNMENTS + 6 * WATCHED)
#define IN_WORKSPACE (STAGED || CELLS * BY_PRECISION(4, 8) > 3072)

/* A cell has room for the whole warp, and each thread's view of the arrays begins at its own place
 * in the first one. So the members are adjacent, and the numerics need not know. */
struct memory_cell {
    real mine;
    real others[WARP - 1];
    memory_cell(const memory_cell &) = delete;
    __device__ __forceinline__ operator real() const {
        return mine;
    }
    __device__ __forceinline__ void operator=(real value) {
        mine = value;
    }
    __device__ __forceinline__ void operator=(const memory_cell &other) {
        mine = other.mine;
    }
};

#if IN_WORKSPACE
typedef memory_cell cell;
#define KEPT_ASIDE(type, name) type name[1]
#else
typedef real cell;
#define KEPT_ASIDE(type, name) type *name
#endif

/* One column of a matrix that is stored by rows, as the staged driver has a network's vectors. */
struct Column {
    scalar *first;
    long long pitch;
    __device__ __forceinline__ scalar &operator[](int row) const {
        return first[row * pitch];
    }
};

#define SPARE_WORK(name, work) Work *const name = (work)

#define LANE(vector, lane) (vector)
#define EACH_LANE(lane, chosen) for (int lane = (chosen) ? 0 : 1; lane < 1; lane++)

FUNCTION real splat(scalar value) {
    return value;
}
FUNCTION wide splat_wide(double value) {
    return value;
}
FUNCTION integer splat_integer(int value) {
    return value;
}
FUNCTION wide widen(real a) {
    return a;
}
FUNCTION real narrow(wide a) {
    return (real)a;
}
FUNCTION wide_integer widen_integer(integer a) {
    return a;
}
FUNCTION real to_real(integer a) {
    return (real)a;
}
FUNCTION wide to_wide(integer a) {
    return a;
}
FUNCTION integer to_integer(wide a) {
    return (int)a;
}
FUNCTION scalar_bits bits_of(real a) {
    return BY_PRECISION(__float_as_int, __double_as_longlong)(a);
}
FUNCTION real from_bits(scalar_bits a) {
    return BY_PRECISION(__int_as_float, __longlong_as_double)(a);
}

FUNCTION mask everywhere(bool condition) {
    return condition;
}
FUNCTION mask unless(mask a, mask b) {
    return a && !b;
}
FUNCTION integer one_if(mask a) {
    return a ? 1 : 0;
}
FUNCTION integer select_integer(mask chosen, integer yes, integer no) {
    return chosen ? yes : no;
}
FUNCTION real select(mask chosen, real yes, real no) {
    return chosen ? yes : no;
}
FUNCTION wide select_wide(mask chosen, wide yes, wide no) {
    return chosen ? yes : no;
}
FUNCTION mask narrow_mask(bool a) {
    return a;
}
FUNCTION bool any(mask chosen) {
    return chosen;
}

FUNCTION real magnitude(real a) {
    return fabs(a);
}
FUNCTION real mad(real a, real b, real c) {
    return fma(a, b, c);
}
FUNCTION real minus_mad(real a, real b, real c) {
    return fma(-a, b, c);
}
FUNCTION real larger(real a, real b) {
    return a > b ? a : b;
}
FUNCTION real smaller(real a, real b) {
    return a < b ? a : b;
}
FUNCTION real square_root(real a) {
    return sqrt(a);
}

FUNCTION unsigned long long claim_members(const crk_job *job) {
    return atomicAdd(job->cursor, (unsigned long long)job->claim);
}

#define CALL1(name, a) name((real)(a))
#define CALL2(name, a, b) name((real)(a), (real)(b))
#define CALL1_WIDE(name, a) name((wide)(a))
#define CALL2_WIDE(name, a, b) name((wide)(a), (wide)(b))
