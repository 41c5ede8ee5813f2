#include "method/method.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/error.h"
#include "base/sized.h"

const char *crk_method_kind_name(crk_method_kind kind) {
    static const char *const names[] = {
        "explicit", "diagonally implicit", "fully implicit", "split", "rational", "switching"};
    return (size_t)kind < sizeof names / sizeof *names ? names[kind] : NULL;
}

crk_method_kind crk_method_kind_of(const crk_method *method) {
    if (method->form == CRK_FORM_SPLIT) {
        return CRK_METHOD_SPLIT;
    }
    if (method->form == CRK_FORM_RATIONAL) {
        return CRK_METHOD_RATIONAL;
    }
    if (method->switches) {
        return CRK_METHOD_SWITCHING;
    }
    if (!crk_tableau_is_triangular(&method->tableau)) {
        return CRK_METHOD_FULLY_IMPLICIT;
    }
    return crk_tableau_is_explicit(&method->tableau) ? CRK_METHOD_EXPLICIT
                                                     : CRK_METHOD_DIAGONALLY_IMPLICIT;
}

crk_status crk_method_check_answer(const crk_method *method, const void *answer, void *ours,
                                   size_t first_size, const char *macro) {
    if (method == NULL || answer == NULL) {
        return CRK_FAIL(CRK_ERROR_INPUT, "the method or the place for the answer is NULL");
    }
    return crk_sized_read(ours, answer, first_size, macro);
}

crk_status crk_method_describe(const crk_method *method, crk_method_info *info) {
    crk_method_info found = CRK_METHOD_INFO_INIT;
    CRK_TRY(crk_method_check_answer(method, info, &found,
                                    CRK_SIZE_THROUGH(crk_method_info, extension_degree),
                                    "CRK_METHOD_INFO_INIT"));
    found = (crk_method_info){
        .name = method->name,
        .summary = method->summary,
        .warning = method->warning,
        .kind = crk_method_kind_of(method),
        .stages = method->tableau.A.size,
        .order = method->order,
        .order_is_exact = method->order_is_exact,
        .residual = (double)method->defect,
        .embedded_order = method->has_embedded ? method->embedded_order : -1,
        .extension_degree = method->extension.degree,
    };
    crk_sized_write(info, &found);
    return CRK_OK;
}

static void copy_row(const crk_method *method, const long double *from, double *to, int row) {
    const int stages = method->tableau.A.size;
    if (to != NULL) {
        crk_vector_round(from, stages, to + row * stages);
    }
}

void crk_method_tableau(const crk_method *method, double *A, double *b, double *c) {
    for (int i = 0; i < method->tableau.A.size; i++) {
        copy_row(method, method->tableau.A.at[i], A, i);
    }
    copy_row(method, method->tableau.b, b, 0);
    copy_row(method, method->tableau.c, c, 0);
}

void crk_method_weights(const crk_method *method, double *embedded, double *extension) {
    copy_row(method, method->embedded, method->has_embedded ? embedded : NULL, 0);
    for (int k = 0; k < method->extension.degree; k++) {
        copy_row(method, method->extension.weights[k], extension, k);
    }
}

void crk_method_warn(crk_method *method, const char *format, ...) {
    char sentence[256];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    crk_text_format(&method->warnings, "%s%s", method->warnings.length > 0 ? "; " : "", sentence);
}
