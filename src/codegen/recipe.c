#include "codegen/recipe.h"

#include "base/error.h"

/* Single precision cannot hold the coefficients of a polynomial of a higher degree. */
enum { MOST_SINGLE_DEGREE = 4 };

/* The last stage that this one depends on, or -1. */
static int last_source(const crk_matrix *A, int stage) {
    int last = A->size - 1;
    while (last >= 0 && A->at[stage][last] == 0) {
        last--;
    }
    return last;
}

/* Among the methods of order 2s - 1 whose last stage is the new state, there is no other. */
static bool is_radau(const crk_method *method) {
    const crk_tableau *tableau = &method->tableau;
    const int stages = tableau->A.size;
    if (method->order != 2 * stages - 1 || tableau->c[stages - 1] != 1 || !(tableau->c[0] > 0)) {
        return false;
    }
    bool is = true;
    for (int j = 0; j < stages; j++) {
        is &= fabsl(tableau->A.at[stages - 1][j] - tableau->b[j]) < 1e-15L;
    }
    return is;
}

/* Makes one block of the stages from the first implicit one to the last that any such depends on,
 * unless each can have a resolvent of its own. Gives the tableau of a block. */
static crk_tableau find_blocks(crk_recipe *recipe) {
    const crk_tableau *tableau = &recipe->method->tableau;
    bool triangular = recipe->method->form != CRK_FORM_COUPLED;
    int first = tableau->A.size;
    int last = -1;
    for (int i = 0; i < tableau->A.size; i++) {
        const int source = last_source(&tableau->A, i);
        if (source >= i) {
            first = i < first ? i : first;
            last = source > last ? source : last;
            triangular &= source == i;
        }
    }
    recipe->earlier = tableau->A;
    if (triangular || last <= first) {
        for (int i = first; i <= last; i++) {
            recipe->gammas[i] = tableau->A.at[i][i];
            recipe->earlier.at[i][i] = 0;
            recipe->solves += recipe->gammas[i] != 0;
        }
        return (crk_tableau){.A = {1, {{1}}}, .b = {1}, .c = {1}};
    }
    crk_tableau block = {.A.size = last - first + 1};
    for (int i = first; i <= last; i++) {
        block.b[i - first] = tableau->b[i];
        block.c[i - first] = tableau->c[i];
        for (int j = first; j <= last; j++) {
            block.A.at[i - first][j - first] = tableau->A.at[i][j];
            recipe->earlier.at[i][j] = 0;
        }
    }
    recipe->gammas[first] = 1;
    recipe->solves = 1;
    return block;
}

static crk_status derive_scheme(const crk_tableau *block, crk_recipe *recipe) {
    recipe->implicit = true;
    recipe->stages = block->A.size;
    if (!crk_scheme_derive(block, &recipe->scheme)) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "method '%s' can be analysed but not run: the part of A that couples its "
                        "implicit stages is singular; put its explicit stages first or last",
                        recipe->method->name);
    }
    return CRK_OK;
}

crk_status crk_recipe_make(const crk_method *method, crk_precision precision, crk_recipe *recipe) {
    *recipe = (crk_recipe){.method = method, .stages = 1};
    const int most_degree = precision == CRK_SINGLE ? MOST_SINGLE_DEGREE : CRK_MAX_DEGREE;
    if (method->order < 1) {
        return CRK_FAIL(CRK_ERROR_INPUT,
                        "method '%s' has order 0, so its results would not approach the solution; "
                        "its weights b must add up to 1",
                        method->name);
    }
    if (method->pair != NULL && !method->switches) {
        return CRK_OK;
    }
    if (method->form == CRK_FORM_SPLIT) {
        recipe->general = true;
        recipe->stages = method->tableau.A.size;
        recipe->solves = 1;
        recipe->extension = method->extension;
        return CRK_OK;
    }
    if (is_radau(method) && method->tableau.A.size <= most_degree) {
        recipe->collocation = true;
        recipe->solves = 1;
        return derive_scheme(&method->tableau, recipe);
    }
    /* The error is estimated by the extension, and so with an order below the method's. */
    recipe->general = true;
    const int degree = method->order > most_degree ? most_degree : method->order - 1;
    CRK_TRY(crk_extension_find(&method->tableau, degree > 1 ? degree : 1, &recipe->extension));
    const crk_tableau block = find_blocks(recipe);
    return recipe->solves > 0 ? derive_scheme(&block, recipe) : CRK_OK;
}
