/* A network's matrix products. */

/* Some rows of a matrix times a vector. With members across the lanes this is a matrix product:
 * each input is loaded once for all the sums, which stay in registers for the activation that
 * follows. `panel` is [columns][PANEL_ROWS]. */
FUNCTION void multiply_panel(const scalar *panel, int columns, const cell *input, real *sums) {
    UNROLL
    for (int row = 0; row < PANEL_ROWS; row++) {
        sums[row] = ZERO;
    }
#if PAIRS_ROWS
    if (columns >= 16) {
        add_paired_rows(panel, columns, input, sums);
        return;
    }
#endif
    UNROLL_TWICE
    for (int column = 0; column < columns; column++) {
        const real value = input[column];
        UNROLL
        for (int row = 0; row < PANEL_ROWS; row++) {
            sums[row] = mad(splat(panel[column * PANEL_ROWS + row]), value, sums[row]);
        }
    }
}
