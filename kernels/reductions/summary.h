/* What a summary does with each value, on the CPU and on a GPU. It works on the bits of doubles and
 * in integers alone, so the order of the values cannot matter. */
#ifndef CRK_KERNELS_SUMMARY_H
#define CRK_KERNELS_SUMMARY_H

#ifdef __CUDACC__
#define CRK_REDUCES static __device__ inline
#define CRK_ACCUMULATE(place, amount) atomicAdd(place, amount)
#define CRK_HIGH_PRODUCT(a, b) __umul64hi(a, b)
#else
#define CRK_REDUCES static inline
#define CRK_ACCUMULATE(place, amount) (*(place) += (amount))
#define CRK_HIGH_PRODUCT(a, b) (crk_bits)(__extension__(unsigned __int128)(a) * (b) >> 64)
#endif

typedef unsigned long long crk_bits;

#define CRK_SIGN (1ULL << 63)
#define CRK_INFINITE (0x7ffULL << 52)

/* Where some finite values lie. The bits of doubles of one sign are in the order of their
 * magnitudes, so comparing them with and without a sign finds both ends of both sides of zero. */
typedef struct crk_extent {
    crk_bits zeros;
    crk_bits others;
    crk_bits least_positive;
    crk_bits most_negative;
    long long least_negative;
    long long most_positive;
} crk_extent;

CRK_REDUCES crk_extent crk_extent_empty(void) {
    const crk_extent extent = {0, 0, CRK_SIGN, 0, 0, 0};
    return extent;
}

CRK_REDUCES void crk_extent_join(crk_extent *a, const crk_extent *b) {
    a->zeros += b->zeros;
    a->others += b->others;
    a->least_positive =
        b->least_positive < a->least_positive ? b->least_positive : a->least_positive;
    a->most_negative = b->most_negative > a->most_negative ? b->most_negative : a->most_negative;
    a->least_negative =
        b->least_negative < a->least_negative ? b->least_negative : a->least_negative;
    a->most_positive = b->most_positive > a->most_positive ? b->most_positive : a->most_positive;
}

/* Finite and not zero. Only such values go into the sums and the buckets. */
CRK_REDUCES int crk_is_ordinary(crk_bits bits) {
    return (bits & ~CRK_SIGN) - 1 < CRK_INFINITE - 1;
}

CRK_REDUCES void crk_extent_add(crk_extent *extent, crk_bits bits) {
    if (crk_is_ordinary(bits)) {
        const crk_extent one = {0, 1, bits, bits, (long long)bits, (long long)bits};
        crk_extent_join(extent, &one);
    } else {
        extent->zeros += (bits & ~CRK_SIGN) == 0;
    }
}

/* The buckets of a histogram: those of the positive values, then those of the negative ones. Values
 * share a bucket if they differ only in their last `shift` bits. */
typedef struct crk_buckets {
    crk_bits origins[2]; /* by sign */
    crk_bits count;
    int shift; /* or CRK_LISTED: there are no buckets, but a list of `count` values */
} crk_buckets;

enum { CRK_LISTED = -1 };

CRK_REDUCES crk_bits crk_bucket_of(const crk_buckets *buckets, crk_bits bits) {
    return (bits >> buckets->shift) - buckets->origins[bits >> 63];
}

/* Exact sums are integers in base 2^32 with a word for each digit, so that carries can wait. First
 * comes the sum of the values in units of 2^-1074, then that of their squares in units of 2^-2148.
 * Each has room for 2^64 of the largest doubles. */
enum { CRK_SUM_DIGITS = 69, CRK_SQUARE_DIGITS = 135 };
enum { CRK_DIGITS = CRK_SUM_DIGITS + CRK_SQUARE_DIGITS };

/* The sums over the significands of up to CRK_BINADE_VALUES values of one sign and exponent. */
typedef struct crk_binade {
    crk_bits sum;
    crk_bits squares_low;
    crk_bits squares_high;
} crk_binade;

enum { CRK_BINADES = 4096, CRK_BINADE_VALUES = 1024 };

CRK_REDUCES int crk_binade_of(crk_bits bits) {
    return (int)(bits >> 52);
}

CRK_REDUCES void crk_binade_add(crk_binade *binade, crk_bits bits) {
    const crk_bits leading = (crk_bits)((bits & CRK_INFINITE) != 0) << 52;
    const crk_bits significand = (bits & ((1ULL << 52) - 1)) | leading;
    const crk_bits low = significand * significand;
    binade->sum += significand;
    binade->squares_low += low;
    binade->squares_high +=
        CRK_HIGH_PRODUCT(significand, significand) + (binade->squares_low < low);
}

/* Adds or subtracts amount * 2^place. */
CRK_REDUCES void crk_deposit(crk_bits *digits, crk_bits amount, int place, int negative) {
    crk_bits part = (amount << place % 32) & 0xffffffff;
    crk_bits rest = amount >> (32 - place % 32);
    for (int i = place / 32; (part | rest) != 0; i++) {
        CRK_ACCUMULATE(&digits[i], negative ? 0 - part : part);
        part = rest & 0xffffffff;
        rest >>= 32;
    }
}

/* Empties the binade with this number into `digits` [CRK_DIGITS]. */
CRK_REDUCES void crk_binade_flush(crk_binade *binade, int number, crk_bits *digits) {
    const int exponent = number % (CRK_BINADES / 2);
    const int place = exponent > 0 ? exponent - 1 : 0;
    crk_deposit(digits, binade->sum, place, number >= CRK_BINADES / 2);
    crk_deposit(digits + CRK_SUM_DIGITS, binade->squares_low, 2 * place, 0);
    crk_deposit(digits + CRK_SUM_DIGITS, binade->squares_high, 2 * place + 64, 0);
    binade->sum = binade->squares_low = binade->squares_high = 0;
}

/* A cell is one variable at one time. This is its part of a reduction on a GPU. */
typedef struct crk_cell_plan {
    crk_bits source; /* its place among a member's values */
    crk_buckets buckets;
    crk_bits start;  /* of its digits among the words; its buckets follow them */
    crk_bits listed; /* values so far */
} crk_cell_plan;

/* Thread i takes cell i % cells of every `slices`-th member from i / cells on, so that the threads
 * of a warp read side by side. */
typedef struct crk_reduction {
    const double *values;       /* [members][member_values], or null */
    const float *values_single; /* the same */
    const int *outcomes;
    long long members;
    long long member_values;
    long long cells;
    long long slices;
    crk_cell_plan *plans; /* [cells] */
    crk_extent *extents;  /* [slices][cells] */
    crk_bits *words;      /* [word_count] */
    long long word_count;
} crk_reduction;

#endif
