#include "codegen/coefficients.h"

#include <math.h>
#include <string.h>

#include "codegen/emitter.h"

static void write_row(crk_text *code, const long double *values, int count) {
    for (int i = 0; i < count; i++) {
        crk_text_add(code, i == 0 ? "{" : ", ");
        crk_emit_number(code, (double)values[i] + 0);
    }
    crk_text_add(code, "}");
}

static void write_vector(crk_text *code, const char *name, const long double *values, int count) {
    crk_text_format(code, "TABLE scalar %s[%d] = ", name, count);
    write_row(code, values, count);
    crk_text_add(code, ";\n");
}

static void write_rows(crk_text *code, const char *name, const crk_matrix *matrix, int rows) {
    crk_text_format(code, "TABLE scalar %s[%d][%d] = {", name, rows, matrix->size);
    for (int i = 0; i < rows; i++) {
        crk_text_add(code, i == 0 ? "\n    " : ",\n    ");
        write_row(code, matrix->at[i], matrix->size);
    }
    crk_text_add(code, "};\n");
}

static void write_matrix(crk_text *code, const char *name, const crk_matrix *matrix) {
    write_rows(code, name, matrix, matrix->size);
}

static void write_scalar(crk_text *code, const char *name, long double value) {
    crk_text_format(code, "#define %s ((scalar)", name);
    crk_emit_number(code, (double)value);
    crk_text_add(code, ")\n");
}

/* The factor of h in the last block that is solved. */
static long double last_gamma(const crk_recipe *recipe) {
    long double gamma = 1;
    for (int i = 0; i < CRK_MAX_STAGES; i++) {
        gamma = recipe->gammas[i] != 0 ? fabsl(recipe->gammas[i]) : gamma;
    }
    return gamma;
}

static long double first_eigenvalue(const crk_scheme *scheme) {
    return hypotl(scheme->eigenvalues[0],
                  scheme->real_eigenvalues > 0 ? 0 : scheme->eigenvalues[1]);
}

static void write_scheme(const crk_recipe *recipe, crk_text *code) {
    const crk_scheme *scheme = &recipe->scheme;
    crk_text_format(code, "\n#define REAL_EIGENVALUES %d\n", scheme->real_eigenvalues);
    write_scalar(code, "ALPHA", scheme->alpha);
    write_scalar(code, "TABLEAU_TAU", scheme->tableau_tau);
    /* A resolvent has its pole at gamma hJ = 1. */
    write_scalar(code, "MOST_GROWTH", recipe->stages == 1 ? fminl(last_gamma(recipe), 0.5L) : 1);
    write_vector(code, "EIGENVALUES", scheme->eigenvalues, recipe->stages);
    write_vector(code, "STAGE_NORM", scheme->stage_norm, recipe->stages);
    write_matrix(code, "A", &scheme->tableau.A);
    write_matrix(code, "A_INVERSE", &scheme->A_inverse);
    write_matrix(code, "T", &scheme->T);
    write_matrix(code, "T_INVERSE", &scheme->T_inverse);
    if (scheme->passes > 1) {
        write_matrix(code, "COUPLING", &scheme->coupling);
    }
}

/* From z to h times the polynomial's slope at the start of the step, and to its coefficients about
 * the end. */
static void write_collocation(const crk_scheme *scheme, crk_text *code) {
    const crk_tableau *tableau = &scheme->tableau;
    crk_matrix polynomials[2];
    for (int end = 0; end < 2; end++) {
        const crk_matrix powers = crk_tableau_powers(tableau, -end);
        (void)crk_matrix_invert(&powers, &polynomials[end]); /* the nodes are distinct */
    }
    write_scalar(code, "ERROR_GAIN", 1 / first_eigenvalue(scheme));
    write_vector(code, "C", tableau->c, tableau->A.size);
    write_vector(code, "START_SLOPE", polynomials[0].at[0], tableau->A.size);
    write_matrix(code, "POLYNOMIAL", &polynomials[1]);
}

/* The weights of the slopes in the extension's Taylor coefficient number `order` about theta. */
static void expand(const crk_extension *extension, long double theta, int order,
                   long double *weights) {
    for (int j = 0; j < CRK_MAX_STAGES; j++) {
        long double factor = 1;
        weights[j] = 0;
        for (int power = order; power <= extension->degree; power++) {
            weights[j] += power > 0 ? factor * extension->weights[power - 1][j] : 0;
            factor *= theta * (power + 1) / (power + 1 - order);
        }
        weights[j] = fabsl(weights[j]) < 1e-16L ? 0 : weights[j];
    }
}

/* A point in the widest gap between the nodes and the ends of the step. It is off the middle, where
 * symmetry would hide some terms of the defect. */
static long double point_between_nodes(const crk_tableau *tableau) {
    long double start = 0;
    long double widest = 0;
    for (int i = -1; i < tableau->A.size; i++) {
        const long double low = i < 0 ? 0 : fmaxl(tableau->c[i], 0);
        long double high = 1;
        for (int j = 0; j < tableau->A.size; j++) {
            high = tableau->c[j] > low ? fminl(tableau->c[j], high) : high;
        }
        if (high - low > widest + 1e-9L) {
            start = low;
            widest = high - low;
        }
    }
    return start + 0.4L * widest;
}

static void write_general(const crk_recipe *recipe, crk_text *code) {
    enum { SAMPLES = 3 };
    const crk_tableau *tableau = &recipe->method->tableau;
    const crk_extension *extension = &recipe->extension;
    const long double thetas[SAMPLES] = {0, point_between_nodes(tableau), 1};
    crk_matrix rows = {.size = tableau->A.size};
    write_vector(code, "NODES", tableau->c, rows.size);
    write_vector(code, "SAMPLE_C", thetas, SAMPLES);
    for (int order = 1; order >= 0; order--) {
        for (int k = 0; k < SAMPLES; k++) {
            expand(extension, thetas[k], order, rows.at[k]);
        }
        if (order == 0) {
            memcpy(rows.at[SAMPLES - 1], tableau->b, sizeof tableau->b);
        }
        write_rows(code, order == 0 ? "SAMPLE_VALUE" : "SAMPLE_SLOPE", &rows, SAMPLES);
    }
    for (int k = 0; k < extension->degree; k++) {
        expand(extension, 1, k + 1, rows.at[k]);
    }
    write_rows(code, "EXTENSION", &rows, extension->degree);

    /* The error is the defect's integral, unless it is stiff: then the filter leaves it in full. */
    const long double gain = 1.0L / (extension->degree + 1);
    write_scalar(code, "ERROR_GAIN", gain);
    write_scalar(code, "FILTER_GAIN",
                 fmaxl(gain * first_eigenvalue(&recipe->scheme), last_gamma(recipe)));
}

static void write_split(const crk_recipe *recipe, crk_text *code) {
    const crk_tableau *tableau = &recipe->method->tableau;
    const crk_relaxation *relaxation = &recipe->method->relaxation;
    const crk_matrix others = crk_extension_at_nodes(&recipe->extension, tableau);
    crk_text_format(code, "#define JACOBI %d\n#define SWEEPS %d\n#define OWN_EXPLICIT %d\n",
                    relaxation->jacobi, relaxation->sweeps, crk_tableau_is_explicit(tableau));
    write_scalar(code, "OMEGA", relaxation->omega);
    write_matrix(code, "OWN", &tableau->A);
    write_matrix(code, "OTHERS", &others);
}

/* A bulge is s^a (1 - s)^b, where a and b are as near as they can be. */
static int inverse_bulge_peak(int degree) {
    const int a = degree / 2;
    const int b = degree - a;
    return (int)(pow(degree, degree) / (pow(a, a) * pow(b, b)));
}

static void write_pair(const crk_pair *pair, crk_text *code) {
    const int slopes = pair->A.size;
    long double c[CRK_MAX_STAGES];
    long double last_difference[CRK_MAX_STAGES];
    crk_pair_nodes(pair, c);
    for (int j = 0; j < slopes; j++) {
        last_difference[j] = pair->A.at[pair->stages - 1][j] - pair->A.at[pair->stages - 2][j];
    }
    const crk_matrix polynomial = crk_pair_polynomial(pair);
    crk_matrix bulges = {.size = slopes};
    memcpy(bulges.at, pair->bulge, sizeof pair->bulge);
    crk_text_format(code, "\n#define PAIR_STAGES %d\n#define HAS_COARSE_ERROR %d\n", pair->stages,
                    pair->coarse_error[0] != 0);
    crk_text_format(code, "#define PAIR_ENDS %d\n#define LAST_BULGE_PEAK (1.0 / %d)\n",
                    CRK_PAIR_ENDS, inverse_bulge_peak(crk_pair_degree(pair)));
    write_vector(code, "PAIR_C", c, slopes);
    write_vector(code, "PAIR_ERROR", pair->error, slopes);
    write_vector(code, "PAIR_COARSE_ERROR", pair->coarse_error, slopes);
    write_vector(code, "PAIR_LAST_DIFFERENCE", last_difference, slopes);
    write_matrix(code, "PAIR_A", &pair->A);
    write_rows(code, "PAIR_BULGES", &bulges, pair->bulges);
    write_matrix(code, "PAIR_POLYNOMIAL", &polynomial);
}

static bool has_offsets(const crk_recipe *recipe) {
    bool found = false;
    for (int i = 0; i < recipe->earlier.size; i++) {
        for (int j = 0; j < i; j++) {
            found |= recipe->earlier.at[i][j] != 0;
        }
    }
    return found && recipe->implicit;
}

static void write_sizes(const crk_recipe *recipe, crk_text *sizes) {
    const crk_method *method = recipe->method;
    const crk_pair *pair = method->pair;
    const int degree = recipe->general ? recipe->extension.degree : recipe->stages;
    const int slopes = recipe->general ? method->tableau.A.size : 0;
    const int waves =
        method->form == CRK_FORM_SPLIT ? method->relaxation.window * recipe->stages : 0;
    const struct {
        const char *name;
        int value;
    } macros[] = {
        {"PAIR", pair != NULL},
        {"COLLOCATION", recipe->collocation},
        {"GENERAL", recipe->general},
        {"SPLIT", method->form == CRK_FORM_SPLIT},
        {"RATIONAL", method->form == CRK_FORM_RATIONAL},
        {"IMPLICIT", recipe->implicit},
        {"STAGES", recipe->stages},
        {"SLOPES", pair != NULL ? pair->A.size : slopes},
        {"SOLVES", recipe->solves},
        {"PASSES", recipe->scheme.passes},
        {"OFFSETS", has_offsets(recipe)},
        {"WINDOW", method->form == CRK_FORM_SPLIT ? method->relaxation.window : 1},
        {"KEPT_ROWS", recipe->general ? 1 + waves : 0},
        {"DEGREE", pair != NULL ? crk_pair_degree(pair) : degree},
        {"ESTIMATE_ORDER", degree + 1},
        {"PAIR_ORDER", pair != NULL ? pair->order : 1},
    };
    for (size_t i = 0; i < sizeof macros / sizeof *macros; i++) {
        crk_text_format(sizes, "#define %s %d\n", macros[i].name, macros[i].value);
    }
}

void crk_emit_method(const crk_recipe *recipe, crk_text *sizes, crk_text *code) {
    write_sizes(recipe, sizes);
    if (recipe->implicit) {
        write_scheme(recipe, code);
    }
    if (recipe->collocation) {
        write_collocation(&recipe->scheme, code);
    }
    if (recipe->general) {
        write_general(recipe, code);
    }
    if (recipe->method->form == CRK_FORM_SPLIT) {
        write_split(recipe, code);
    } else if (recipe->general) {
        write_vector(code, "GAMMAS", recipe->gammas, recipe->earlier.size);
        write_matrix(code, "EARLIER", &recipe->earlier);
    }
    if (recipe->method->pair != NULL) {
        write_pair(recipe->method->pair, code);
    }
}
