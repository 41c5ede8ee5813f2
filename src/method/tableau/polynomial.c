#include "method/tableau/polynomial.h"

#include <math.h>

void crk_polynomial_trim(crk_polynomial *polynomial) {
    while (polynomial->degree > 0 && polynomial->at[polynomial->degree] == 0) {
        polynomial->degree--;
    }
}

crk_polynomial crk_polynomial_derivative(const crk_polynomial *polynomial) {
    crk_polynomial derivative = {.degree = polynomial->degree > 0 ? polynomial->degree - 1 : 0};
    for (int k = 1; k <= polynomial->degree; k++) {
        derivative.at[k - 1] = k * polynomial->at[k];
    }
    return derivative;
}

int crk_polynomial_sign(const crk_polynomial *polynomial, long double x, long double tolerance) {
    long double value = 0;
    long double size = 0;
    for (int k = polynomial->degree; k >= 0; k--) {
        value = value * x + polynomial->at[k];
        size = size * fabsl(x) + fabsl(polynomial->at[k]);
    }
    return (value > tolerance * size) - (value < -tolerance * size);
}

static bool is_not_positive(const void *polynomial, long double x) {
    return crk_polynomial_sign(polynomial, x, 0) <= 0;
}

/* Twice Fujiwara's bound on the roots. */
static long double beyond_roots(const crk_polynomial *polynomial) {
    const int degree = polynomial->degree;
    long double largest = 1;
    for (int k = 1; k <= degree; k++) {
        const long double ratio = fabsl(polynomial->at[degree - k] / polynomial->at[degree]);
        largest = fmaxl(largest, powl(ratio, 1.0L / k));
    }
    return 4 * largest;
}

/* Between two roots of its derivative a polynomial has at most one. A root that it shares with its
 * derivative is a multiple one, which this finds as accurately as any other. */
int crk_polynomial_roots(const crk_polynomial *polynomial, long double *roots) {
    enum { HALVINGS = 200 };
    if (polynomial->degree == 0) {
        return 0;
    }
    const crk_polynomial derivative = crk_polynomial_derivative(polynomial);
    long double ends[CRK_MAX_STAGES + 1] = {-beyond_roots(polynomial)};
    const int pieces = crk_polynomial_roots(&derivative, ends + 1) + 1;
    ends[pieces] = -ends[0];
    int count = 0;
    for (int k = 0; k < pieces; k++) {
        const int left = crk_polynomial_sign(polynomial, ends[k], 1e-15L);
        const int right = crk_polynomial_sign(polynomial, ends[k + 1], 1e-15L);
        if (left == 0 || right == 0) {
            roots[count++] = ends[left == 0 ? k : k + 1];
        } else if (polynomial->at[0] == 0 && ends[k] < 0 && ends[k + 1] > 0) {
            roots[count++] = 0;
        } else if (left != right) {
            roots[count++] = crk_bisect(is_not_positive, polynomial, ends[k + (left > 0)],
                                        ends[k + (left < 0)], HALVINGS);
        }
    }
    return count;
}

long double crk_legendre(int degree, long double x) {
    long double before = 0;
    long double value = 1;
    for (int k = 0; k < degree; k++) {
        const long double next = ((2 * k + 1) * (2 * x - 1) * value - k * before) / (k + 1);
        before = value;
        value = next;
    }
    return value;
}

long double crk_bisect(crk_predicate *holds, const void *context, long double good, long double bad,
                       int halvings) {
    for (int halving = 0; halving < halvings; halving++) {
        const long double middle = (good + bad) / 2;
        if (middle == good || middle == bad) {
            break;
        }
        *(holds(context, middle) ? &good : &bad) = middle;
    }
    return good;
}
