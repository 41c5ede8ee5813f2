/* Sparse LU of the matrices (eigenvalue of A^-1) - hJ, all at once.
 *
 * An entry holds STAGES numbers: one for each real eigenvalue, then a real and an imaginary part
 * for each complex pair. The generated tables fix the order. Row i has the entries LU_FIRST[i] to
 * before LU_END[i]: those of L, the inverse of the pivot at LU_PIVOT[i], then those of U. There is
 * no test for a bad pivot: it makes the iteration fail, and the shorter step restores the diagonal.
 *
 * `parts` is STAGES, or FIRST_PARTS to use the first eigenvalue alone. */

FUNCTION void copy_parts(cell *to, const real *from) {
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        to[k] = from[k];
    }
}

FUNCTION void fetch_parts(real *to, const cell *from) {
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        to[k] = from[k];
    }
}

/* a *= b */
FUNCTION void multiply_parts(real *a, const cell *b, int parts) {
    UNROLL
    for (int k = 0; k < REAL_EIGENVALUES && k < parts; k++) {
        a[k] = a[k] * b[k];
    }
    UNROLL
    for (int k = REAL_EIGENVALUES; k < parts; k += 2) {
        const real re = minus_mad(a[k + 1], b[k + 1], a[k] * b[k]);
        a[k + 1] = mad(a[k], b[k + 1], a[k + 1] * b[k]);
        a[k] = re;
    }
}

/* sum -= a * b */
FUNCTION void subtract_product(real *sum, const real *a, const cell *b, int parts) {
    UNROLL
    for (int k = 0; k < REAL_EIGENVALUES && k < parts; k++) {
        sum[k] = minus_mad(a[k], b[k], sum[k]);
    }
    UNROLL
    for (int k = REAL_EIGENVALUES; k < parts; k += 2) {
        sum[k] = mad(a[k + 1], b[k + 1], minus_mad(a[k], b[k], sum[k]));
        sum[k + 1] = minus_mad(a[k + 1], b[k], minus_mad(a[k], b[k + 1], sum[k + 1]));
    }
}

FUNCTION void invert_parts(real *a) {
    UNROLL
    for (int k = 0; k < REAL_EIGENVALUES; k++) {
        a[k] = ONE / a[k];
    }
    UNROLL
    for (int k = REAL_EIGENVALUES; k < STAGES; k += 2) {
        /* A square that overflows must fail the step: an inverse of 0 would pass for convergence.
         */
        const real square = mad(a[k], a[k], a[k + 1] * a[k + 1]);
        const real scale = mad(square, ZERO, ONE) / square;
        a[k] = a[k] * scale;
        a[k + 1] = a[k + 1] * -scale;
    }
}

/* The entry of (eigenvalue - hJ) that has `slope` for J. */
FUNCTION void shifted_entry(real *entry, real slope, real h, bool diagonal) {
    const real product = -h * slope;
    UNROLL
    for (int k = 0; k < STAGES; k++) {
        const bool imaginary = k >= REAL_EIGENVALUES && (k - REAL_EIGENVALUES) % 2 == 1;
        if (imaginary) {
            entry[k] = splat(diagonal ? EIGENVALUES[k] : 0);
        } else {
            entry[k] = diagonal ? product + splat(EIGENVALUES[k]) : product;
        }
    }
}

/* The slot of `work->row` for an entry. The diagonal weight has one entry in a row. */
FUNCTION cell *row_slot(Work *work, int entry) {
    return work->row[NEWTON ? LU_COLUMN[entry] : 0];
}

FUNCTION void load_row(Work *work, int i, real h) {
    UNROLL_FACTOR
    for (int entry = LU_FIRST[i]; entry < LU_END[i]; entry++) {
        real value[STAGES];
        shifted_entry(value, work->lu[entry][0], h, entry == LU_PIVOT[i]);
        copy_parts(row_slot(work, entry), value);
    }
}

/* Finishes an entry of L, and takes its multiple of a row above from the loaded row. */
FUNCTION void eliminate(Work *work, int entry) {
    const int above = LU_COLUMN[entry];
    real multiplier[STAGES];
    fetch_parts(multiplier, row_slot(work, entry));
    multiply_parts(multiplier, work->lu[LU_PIVOT[above]], STAGES);
    copy_parts(work->lu[entry], multiplier);
    UNROLL_FACTOR
    for (int upper = LU_PIVOT[above] + 1; upper < LU_END[above]; upper++) {
        real value[STAGES];
        fetch_parts(value, row_slot(work, upper));
        subtract_product(value, multiplier, work->lu[upper], STAGES);
        copy_parts(row_slot(work, upper), value);
    }
}

FUNCTION void store_row(Work *work, int i) {
    real value[STAGES];
    fetch_parts(value, row_slot(work, LU_PIVOT[i]));
    invert_parts(value);
    copy_parts(work->lu[LU_PIVOT[i]], value);
    UNROLL_FACTOR
    for (int entry = LU_PIVOT[i] + 1; entry < LU_END[i]; entry++) {
        fetch_parts(value, row_slot(work, entry));
        copy_parts(work->lu[entry], value);
    }
}

/* Expects the Jacobian in the first number of each entry. A compiler unrolls a loop quickly only if
 * it knows its bounds from the start, so the outer loops of a small system come as generated lists.
 */
LU_FUNCTION void lu_factor(Work *work, real h) {
#if SMALL_FACTOR
#define LOAD(i) load_row(work, i, h);
#define ELIMINATE(entry) eliminate(work, entry);
#define STORE(i) store_row(work, i);
    LU_FACTOR_STEPS(LOAD, ELIMINATE, STORE)
#else
    KEEP_LOOP
    for (int place = 0; place < STATES; place++) {
        const int i = LU_ORDER[place];
        load_row(work, i, h);
        KEEP_LOOP
        for (int entry = LU_FIRST[i]; entry < LU_PIVOT[i]; entry++) {
            eliminate(work, entry);
        }
        store_row(work, i);
    }
#endif
}

/* Takes from state i of `work->flow` the products of some entries with their columns' states. */
FUNCTION void substitute(Work *work, int i, int first, int end, bool divide, int parts) {
    real sum[STAGES];
    gather_stages(work->flow, i, sum);
    UNROLL_SOLVE
    for (int entry = first; entry < end; entry++) {
        real known[STAGES];
        gather_stages(work->flow, LU_COLUMN[entry], known);
        subtract_product(sum, known, work->lu[entry], parts);
    }
    if (divide) {
        multiply_parts(sum, work->lu[LU_PIVOT[i]], parts);
    }
    UNROLL
    for (int k = 0; k < parts; k++) {
        work->flow[k][i] = sum[k];
    }
}

/* Solves for `work->flow` in place. */
FUNCTION void lu_solve(Work *work, int parts) {
#define FORWARD(i) substitute(work, i, LU_FIRST[i], LU_PIVOT[i], false, parts);
#define BACKWARD(i) substitute(work, i, LU_PIVOT[i] + 1, LU_END[i], true, parts);
#if SMALL_SOLVE
    LU_SOLVE_STEPS(FORWARD, BACKWARD)
#else
    KEEP_LOOP
    for (int place = 0; place < STATES; place++) {
        FORWARD(LU_ORDER[place])
    }
    KEEP_LOOP
    for (int place = STATES - 1; place >= 0; place--) {
        BACKWARD(LU_ORDER[place])
    }
#endif
}

SOLVE_FUNCTION void lu_solve_all(Work *work) {
    lu_solve(work, STAGES);
}

enum { FIRST_PARTS = REAL_EIGENVALUES > 0 ? 1 : 2 };

SOLVE_FUNCTION void lu_solve_first(Work *work) {
    lu_solve(work, FIRST_PARTS);
}

/* Whether no pivot is so small that one solve loses digits by it. */
FUNCTION mask has_sound_pivots(const Work *work) {
    mask sound = everywhere(true);
    UNROLL_STATES
    for (int i = 0; i < STATES; i++) {
        UNROLL
        for (int k = 0; k < STAGES; k++) {
            sound &= magnitude(work->lu[LU_PIVOT[i]][k]) <= splat(16);
        }
    }
    return sound;
}
