/* A faster order for the products of layers.h, with the same bits.
 *
 * Loads set their pace. So one sum takes two rows for the members in the even lanes, and its
 * neighbour the same rows for those in the odd lanes: one load of two weights then serves both. */
#if SINGLE && defined(__AVX__)
#define PAIRS_ROWS 1

#define SHUFFLE(name, result, a, b) __asm__(name " %2, %1, %0" : "=v"(result) : "v"(a), "v"(b))

FUNCTION real splat_pair(const scalar *two) {
    typedef long long pairs __attribute__((vector_size(VECTOR_BYTES)));
    long long pair;
    __builtin_memcpy(&pair, two, sizeof pair);
    return (real)(pair - (pairs){0});
}

FUNCTION void add_paired_rows(const scalar *panel, int columns, const cell *input, real *sums) {
    UNROLL_FOUR_TIMES
    for (int column = 0; column < columns; column++) {
        real even;
        real odd;
        __asm__("vmovsldup %1, %0" : "=v"(even) : "m"(input[column]));
        __asm__("vmovshdup %1, %0" : "=v"(odd) : "m"(input[column]));
        UNROLL
        for (int row = 0; row < PANEL_ROWS; row += 2) {
            const real weights = splat_pair(&panel[column * PANEL_ROWS + row]);
            sums[row] = mad(weights, even, sums[row]);
            sums[row + 1] = mad(weights, odd, sums[row + 1]);
        }
    }
    UNROLL
    for (int row = 0; row < PANEL_ROWS; row += 2) {
        real low;
        real high;
        SHUFFLE("vunpcklps", low, sums[row], sums[row + 1]);
        SHUFFLE("vunpckhps", high, sums[row], sums[row + 1]);
        SHUFFLE("vunpcklpd", sums[row], low, high);
        SHUFFLE("vunpckhpd", sums[row + 1], low, high);
    }
}
#endif
