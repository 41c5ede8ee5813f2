// Proofs over a removable 0/0, and the bounds of the functions that it becomes and of lgamma.
#include <cmath>
#include <random>

#include "certify/certified.h"

extern "C" {
#include "certify/interval/shapes.h"
#include "certify/interval/special.h"
}

namespace {

struct Function {
    crk_function function;
    long double (*exact)(long double);
};

const Function FUNCTIONS[] = {
    {CRK_FUNCTION_bernoulli, [](long double x) { return x == 0 ? 1 : x / expm1l(x); }},
    {CRK_FUNCTION_exprel, [](long double x) { return x == 0 ? 1 : expm1l(x) / x; }},
    {CRK_FUNCTION_sinc, [](long double x) { return x == 0 ? 1 : sinl(x) / x; }},
    {CRK_FUNCTION_sinhc, [](long double x) { return x == 0 ? 1 : sinhl(x) / x; }},
    {CRK_FUNCTION_tanhc, [](long double x) { return x == 0 ? 1 : tanhl(x) / x; }},
    {CRK_FUNCTION_lgamma, lgammal}};

// A difference quotient is a slope somewhere between its two points.
void expect_enclosed(const Function &f, crk_interval range, double x, double y) {
    const crk_curve curve = crk_curve_of(f.function, range);
    const bool has_pole =
        f.function == CRK_FUNCTION_lgamma && range.low <= 0 && std::ceil(range.low) <= range.high;
    ASSERT_EQ(curve.flaws != 0, has_pole);
    const long double value = f.exact(x);
    const long double run = static_cast<long double>(y) - x;
    const long double slope = (f.exact(y) - value) / run;
    const long double slack = 1e-17L * (1 + fabsl(value) + fabsl(f.exact(y))) / fabsl(run);
    ASSERT_TRUE(curve.value.low <= value && value <= curve.value.high);
    ASSERT_TRUE(has_pole || x == y ||
                (curve.slope.low <= slope + slack && slope - slack <= curve.slope.high));
}

TEST(RemovableBounds, EncloseValuesAndSlopes) {
    std::mt19937_64 random(7);
    std::uniform_real_distribution<double> unit(0, 1);
    for (int round = 0; round < 6000; round++) {
        const double x = (round % 2 == 0 ? 1 : -1) * std::pow(10, 7 * unit(random) - 4);
        const double y = x + std::pow(10, -5 * unit(random));
        const double widths[] = {0, unit(random), 5 * unit(random), INF};
        const crk_interval range = {x - widths[random() % 4], y + widths[random() % 4]};
        for (const Function &f : FUNCTIONS) {
            ASSERT_NO_FATAL_FAILURE(expect_enclosed(f, range, x, y))
                << f.function << " at " << x << " in " << range.low << " " << range.high;
        }
    }
}

TEST(RemovableBounds, AreCloseAtAPoint) {
    for (const Function &f : FUNCTIONS) {
        for (const double x : {1e-320, 0.03, -0.04, 1.5, -2.5, 40.0}) {
            const crk_curve curve = crk_curve_of(f.function, crk_exactly(x));
            if (f.function != CRK_FUNCTION_lgamma || x > 1e-300 || x < 0) {
                EXPECT_LT(crk_radius(curve.value), 1e-13 * (1 + crk_magnitude(curve.value)));
                EXPECT_LT(crk_radius(curve.slope), 1e-11 * (1 + crk_magnitude(curve.slope)));
            }
        }
    }
}

void expect_rate(const std::string &model, const Box &box, double rate) {
    const Certified found(model, box);
    EXPECT_EQ(found.outcome(), "proved") << model;
    EXPECT_LE(found.rate, rate * (1 + 1e-12)) << model;
    EXPECT_GT(found.rate, rate * 0.99) << model;
}

TEST(RemovableBounds, VoidNoProof) {
    // The slope of v/(1 - exp(-v)) rises from 0 to 1.
    expect_rate("v' = -3*v + (v+40)/(1-exp(-v/2-20))", {}, 2);
    expect_rate("par v=0\nn' = -n*(v+55)/(1-exp(-(v+55)/10))", {{"v", -55, 50}}, 10);
    expect_rate("par v=0\nn' = -n*(13-v)/(exp((13-max(v,-60))/4)-1)", {{"v", 13, 50}}, 4);
    expect_rate("x' = -x + sin(x)/x", {{"x", -9, 9}}, 1 - 0.43618181727145);
    expect_rate("x' = -2*x + x/tanh(x)", {{"x", -1, 0}}, 2);
    expect_rate("par k=1\nx' = -2*x + tanh(k*x)/k", {{"k", 0, 3}}, 1);
    expect_rate("par k=1\nx' = -2*x + (1-exp(-k*x))/k", {{"k", 0, 3}, {"x", 0, INF}}, 1);
    expect_rate("par k=1\nv' = -3*v + v/(1-exp(-v/k))", {{"k", 1, 2}}, 2);
    expect_rate("par k=1\nx' = -2*x + tanh(k*x)/k", {{"k", 0, INF}}, 1);
    expect_rate("v' = -3*v + v/(1-10^(-v))", {}, 2);
    expect_rate("x' = -3*x - (exp(-x)-exp(-2*x))/x", {{"x", 0, 9}}, 1.5);
    expect_rate("x' = -3*x + (exp(-x)-exp(-2*x))/x", {{"x", 0, INF}}, 3);
    expect_rate("x' = -lgamma(x)", {{"x", 2, INF}}, 1 - 0.57721566490153286);
    EXPECT_EQ(
        Certified("v' = -9*v + (13-v)/(exp((13-max(v,-60.1))/4.3)-1)", {{"v", -90, 50}}).outcome(),
        "proved");
    EXPECT_EQ(Certified("x' = -3*x + (x-4)/(exp(x)-exp(4))", {{"x", 0, 8}}).outcome(), "proved");
    EXPECT_NE(Certified("v' = -3*v + (v+41)/(1-exp(-v/2-20))", {{"v", -50, 0}}).outcome(),
              "proved");
}

} // namespace
