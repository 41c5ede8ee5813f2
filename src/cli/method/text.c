#include "text.h"

#include <stdio.h>
#include <string.h>

#include "../flags/values.h"
#include "../terminal/message.h"

static void label(const char *text) {
    (void)printf("%-22s", text);
}

#define LINE(name, ...) (label(name), (void)printf(__VA_ARGS__), (void)putchar('\n'))

static const char *yes_or_no(bool value) {
    return value ? "yes" : "no";
}

static void print_numbers(const char *ending, const double *values, int count) {
    for (int j = 0; j < count; j++) {
        (void)printf("%s%.7g", j > 0 ? ", " : "", values[j]);
    }
    (void)puts(ending);
}

static void print_row(const char *left, const double *values, int count) {
    (void)printf("%11s |", left);
    for (int j = 0; j < count; j++) {
        (void)printf(" %11.6g", values[j]);
    }
    (void)putchar('\n');
}

static void print_tableau(const method_report *report) {
    enum { CELL = 12 };
    const crk_method_info *info = &report->info;
    char left[32];
    for (int i = 0; i < info->stages; i++) {
        (void)snprintf(left, sizeof left, "%.6g", report->c[i]);
        const int count = info->kind == CRK_METHOD_EXPLICIT              ? i
                          : info->kind == CRK_METHOD_DIAGONALLY_IMPLICIT ? i + 1
                                                                         : info->stages;
        print_row(left, report->A + i * info->stages, count);
    }
    for (int column = 0; column <= CELL * (info->stages + 1); column++) {
        (void)putchar(column == CELL ? '+' : '-');
    }
    (void)putchar('\n');
    print_row("", report->b, info->stages);
    if (info->embedded_order >= 0) {
        print_row("", report->embedded, info->stages);
    }
    for (int k = 0; k < info->extension_degree; k++) {
        (void)snprintf(left, sizeof left, "theta^%d", k + 1);
        print_row(left, report->extension + k * info->stages, info->stages);
    }
    (void)putchar('\n');
}

static void print_conditions(const method_report *report) {
    const crk_analysis *analysis = &report->analysis;
    LINE("on linear systems", "%d on x' = J(t)x + g(t), %d on x' = Jx + g(t), %d on x' = Jx",
         analysis->order_linear, analysis->order_constant, analysis->order_homogeneous);
    label("assumptions");
    (void)printf("B(%d), C(%d), D(%d)", analysis->b, analysis->c, analysis->d);
    for (int eta = 1; eta <= 2 * report->info.stages; eta++) {
        if (method_e_is_maximal(report, eta)) {
            (void)printf(", E(%d,%d)", eta, analysis->e[eta - 1]);
        }
    }
    (void)puts(analysis->e[0] > 0 ? "" : ", not E(1,1)");
}

/* Its constant term is 1. */
static void print_polynomial(const double *coefficients, int degree) {
    (void)putchar('1');
    for (int k = 1; k <= degree; k++) {
        const double size = fabs(coefficients[k]);
        if (size == 0) {
            continue;
        }
        (void)printf(" %c ", coefficients[k] < 0 ? '-' : '+');
        if (size != 1) {
            (void)printf("%.6g ", size);
        }
        (void)putchar('z');
        if (k > 1) {
            (void)printf("^%d", k);
        }
    }
}

static void print_function(const crk_analysis *analysis) {
    const bool enclosed = analysis->denominator_degree > 0 && analysis->numerator_degree > 0;
    label("stability function");
    (void)fputs(enclosed ? "(" : "", stdout);
    print_polynomial(analysis->numerator, analysis->numerator_degree);
    if (analysis->denominator_degree > 0) {
        (void)fputs(enclosed ? ") / (" : " / (", stdout);
        print_polynomial(analysis->denominator, analysis->denominator_degree);
        (void)putchar(')');
    }
    (void)putchar('\n');
    LINE("at infinity", "%.6g", analysis->at_infinity);
    LINE("A-stable", "%s", yes_or_no(analysis->a_stable));
    LINE("L-stable", "%s", yes_or_no(analysis->l_stable));
}

static void print_alpha(const method_report *report) {
    if (isnan(report->auxiliary.alpha)) {
        LINE("alpha", "none: A is singular");
        return;
    }
    label("alpha");
    (void)printf("%.6g, with the stage weights ", report->auxiliary.alpha);
    print_numbers("", report->auxiliary.weights, report->info.stages);
}

static void print_moebius(const method_report *report) {
    const crk_analysis *analysis = &report->analysis;
    const char *const reasons[2][2] = {
        {"fails: it is not algebraically stable", "passes: it is algebraically stable"},
        {"fails: a weight is outside [0, 2 gamma]", "passes: each weight is in [0, 2 gamma]"}};
    LINE("B-stability test", "%s", reasons[analysis->elementary][analysis->b_stable]);
    if (!isnan(analysis->gamma)) {
        LINE("Moebius map", "w = z / (1 - gamma z) with gamma = %.7g", analysis->gamma);
        label("R in powers of w");
        print_numbers("", analysis->moebius, report->info.stages + 1);
        label("Laguerre coefficients");
        print_numbers(", ...", analysis->laguerre, report->info.stages + 2);
    }
}

/* Six digits, unless they would round a factor to 1. */
static shown show_factor(double factor) {
    return strcmp(roughly(factor).text, "1") == 0 ? show(factor) : roughly(factor);
}

static void print_factor(const method_report *report) {
    const crk_factor *factor = &report->factor;
    const crk_factor_query *query = &report->query;
    (void)printf("\nFor the rate %s, the Lipschitz constant %s and the step %s in the %s-norm:\n",
                 show(query->rate).text, show(query->lipschitz).text, show(query->step).text,
                 norm_name(query->norm));
    if (isnan(factor->factor)) {
        LINE("factor", "none");
        LINE("failing condition", "%s", factor->condition);
    } else {
        LINE("factor", "%s%s", show_factor(factor->factor).text,
             factor->factor < 1 ? "" : ", which shows no contraction");
    }
    if (factor->theorem != NULL) {
        LINE("theorem", "%s", factor->theorem);
    }
    for (crk_theorem other = 0; crk_theorem_name(other) != NULL; other++) {
        if (!isnan(factor->bounds[other]) && crk_theorem_name(other) != factor->theorem) {
            LINE("another bound", "%s: %s", show_factor(factor->bounds[other]).text,
                 crk_theorem_name(other));
        }
    }
    if (isinf(report->largest_step) || report->largest_step == 0) {
        LINE("factor of at most 1", "for %s step", report->largest_step > 0 ? "every" : "no");
    } else {
        LINE("factor of at most 1", "for steps up to %.6g", report->largest_step);
    }
}

static void print_properties(const method_report *report) {
    const crk_analysis *analysis = &report->analysis;
    const crk_method_kind kind = report->info.kind;
    const bool split = kind == CRK_METHOD_SPLIT;
    LINE(split ? "semi-A_f(0) radius" : "A_f(0) radius", "%.6g", analysis->af_radius);
    LINE(split ? "semi-AN_f(0) radius" : "AN_f(0) radius", "%.6g", analysis->anf_radius);
    if (split) {
        (void)puts("\nOf its tableau, which is the method on a single equation:");
    }
    print_conditions(report);
    print_function(analysis);
    LINE("algebraically stable", "%s", yes_or_no(analysis->algebraically_stable));
    LINE("stiffly accurate", "%s", yes_or_no(analysis->stiffly_accurate));
    if (!split) {
        print_alpha(report);
    }
    if (kind == CRK_METHOD_DIAGONALLY_IMPLICIT) {
        print_moebius(report);
    }
}

void method_print_text(const method_report *report) {
    const crk_method_info *info = &report->info;
    (void)printf("%s: %s (%s, %d stage%s)\n\n", info->name, info->summary,
                 crk_method_kind_name(info->kind), info->stages, plural((size_t)info->stages));
    if (info->kind == CRK_METHOD_RATIONAL) {
        (void)puts("x + g1 g1 / (2 g1 - g2), with g1 = h f(x) and g2 = h f(x + g1)\n");
    } else {
        (void)fputs(info->kind == CRK_METHOD_SWITCHING ? "Of its implicit half:\n" : "", stdout);
        print_tableau(report);
    }
    LINE("order", "%s%d", info->order_is_exact ? "" : "at least ", info->order);
    if (info->embedded_order >= 0) {
        LINE("embedded order", "%d", info->embedded_order);
    }
    if (info->kind == CRK_METHOD_RATIONAL) {
        (void)puts("\nOn a single equation:");
        print_function(&report->analysis);
    } else {
        print_properties(report);
    }
    if (report->has_query) {
        print_factor(report);
    }
}
