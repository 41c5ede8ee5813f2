// Removable 0/0, and lgamma, against the same formulas in long double.
#include <cmath>
#include <functional>

#include "model/parsed.h"

extern "C" {
#include "solve/fingerprint.h"
}

namespace {

using Exact = std::function<long double(long double)>;

struct Form {
    const char *formula; // of v
    double point;
    Exact exact; // of the distance from the point, which is never 0
};

const char NAMES[] = "par a=0.1, b=4, vh=-40, k=10, z=2, F=96.485, R=8.314, Tc=37, ci=1e-4, co=2\n"
                     "number shift0=0, tenth=0.1\n"
                     "vtrap(x,y) = x/(exp(x/y)-1)\n"
                     "xi(u) = z*F*u/(R*(Tc+273))\n";

long double gate(long double d) {
    return d / -expm1l(-d / 10);
}

long double ghk(long double d) {
    const long double scale = 2 * 96.485L / (8.314L * 310);
    return scale * d * (1e-4L - 2 * expl(-scale * d)) / -expm1l(-scale * d);
}

Exact times(long double factor, const Exact &f) {
    return [=](long double d) { return factor * f(d); };
}

const Form FORMS[] = {
    {"a*(v+55)/(1-exp(-(v+55)/10))", -55, times(0.1L, gate)},
    {"(25-v)/(exp((25-v)/10)-1)", 25, gate},
    {"(0.1*v+4)/(1-exp(-0.1*v-4))", -40, times(0.1L, gate)},
    {"(2.5-0.1*v)/(exp(2.5-0.1*v)-1)", 25, times(0.1L, gate)},
    {"(v+40)/(1-exp(-v/10-4))", -40, gate},
    {"-(v+40)/(-1+exp(-0.1*(v+40)))", -40, gate},
    {"(v-vh)/(1-exp((vh-v)/k))", -40, gate},
    {"(v-vh)/(1-exp(vh/k-v/k))", -40, gate},
    {"(a*v+b)/(1-exp(-(v+b/a)/k))", -40, times(0.1L, gate)},
    {"(tenth*(v+shift0)+40*tenth)/(1-exp(-(v+40+shift0)*tenth))", -40, times(0.1L, gate)},
    {"0.32*(-46.9-v)/(exp((-46.9-v)/4)-1)", -46.9,
     [](long double d) { return 0.128L * gate(2.5L * d); }},
    {"(0.32*v+15.008)/(1-exp(-v/4-11.725))", -46.9,
     [](long double d) { return 0.128L * gate(2.5L * d); }},
    {"-(-v+10-35)/(1-exp(-(v-10+35)/10))", -25, gate},
    {"1/(1-exp(-(v+40)/10))*a*(v+40)*b", -40, times(0.4L, gate)},
    {"(1-exp(-(v+40)/10))^-1*(v+40)", -40, gate},
    {"b*(v+40)*a/(k*(1-exp(-(v+40)/k))*2)", -40, times(0.02L, gate)},
    {"(v+40)/(b-b*exp(-(v+40)/10))", -40, times(0.25L, gate)},
    {"(v+40)^2/(1-exp(-(v+40)/10))^2", -40, [](long double d) { return gate(d) * gate(d); }},
    {"vtrap(-(v+40),10)", -40, gate},
    {"(13-v)/(exp((13-max(v,-60))/10)-1)", 13, gate},
    {"(v-40)/(1-exp(-(min(v,170)-40)/10))", 40, gate},
    {"xi(v)*(ci-co*exp(-xi(v)))/(1-exp(-xi(v)))", 0, ghk},
    {"z^2*v*F^2/(R*(Tc+273))*(ci-co*exp(-xi(v)))/(1-exp(-z*F*v/R/(273+Tc)))", 0,
     times(2 * 96.485L, ghk)},
    {"z*F/(R*(Tc+273))*(ci-co*exp(-xi(v)))/(1-exp(-xi(v)))*v", 0, ghk},
    {"(ci*v*exp(xi(v))-co*v)/(exp(xi(v))-1)*xi(1)", 0, ghk},
    {"v/(exp(v/k)-exp(-v/k))", 0, [](long double d) { return d / 2 / sinhl(d / 10); }},
    {"v/(exp(0.3*v)-exp(-0.7*v))", 0, [](long double d) { return d * expl(0.7L * d) / expm1l(d); }},
    {"(v-3)/sinh(v-3)", 3, [](long double d) { return d / sinhl(d); }},
    {"v/tanh(-v/2)", 0, [](long double d) { return -d / tanhl(d / 2); }},
    {"sin(2*v)/v", 0, [](long double d) { return sinl(2 * d) / d; }},
    {"sinh(v)/(exp(2*v)-1)", 0, [](long double d) { return sinhl(d) / expm1l(2 * d); }},
    {"(1-exp(-v*k))/v", 0, [](long double d) { return -expm1l(-10 * d) / d; }},
    {"(exp(-v*k)-exp(-b*k))/(b-v)", 4,
     [](long double d) { return -expl(-40) * expm1l(-10 * d) / d; }},
    {"v/(10^v-1)", 0, [](long double d) { return d / expm1l(d * logl(10)); }},
    {"(v+40)/(1-z^(-(v+40)/k))", -40, [](long double d) { return gate(d * logl(2)) / logl(2); }},
    {"v/(1-exp(1)^(-v/10))", 0, gate},
    {"(tenth^v-1)/v", 0, [](long double d) { return expm1l(-d * logl(10)) / d; }},
    {"(b^v-z^v)/v", 0, [](long double d) { return exp2l(d) * expm1l(d * logl(2)) / d; }},
    {"(v-3)/(2^v-8)", 3, [](long double d) { return d / 8 / expm1l(d * logl(2)); }},
    {"v/(1-1/exp(v/10))", 0, gate},
    {"v/(b-b/exp(v/20)^2)", 0, times(0.25L, gate)},
    {"v/(exp(v/k)-1/exp(v/k))", 0, [](long double d) { return d / 2 / sinhl(d / 10); }},
    {"(v-40)/(exp(v/10)-exp(4))", 40, [](long double d) { return gate(-d) / expl(4); }},
    {"(v+40)/(exp(4)-exp(-v*0.1))", -40, times(expl(-4), gate)},
    {"(v-0.01)/(3*exp(v/7)-3*exp(0.01/7))", 0.01,
     [](long double d) { return d / 3 / expl(0.01L / 7) / expm1l(d / 7); }},
};

// By the mean of the two sides, which is also right at the point itself.
long double value_of(const Form &form, long double d) {
    return (form.exact(d + 1e-10L) + form.exact(d - 1e-10L)) / 2;
}

long double slope_of(const Form &form, long double d) {
    const long double h = 1e-4L;
    const auto across = [&](long double r) {
        return value_of(form, d + r) - value_of(form, d - r);
    };
    return (8 * across(h) - across(2 * h)) / (12 * h);
}

TEST(Removable, EverySpellingHasItsValueAndSlopeAtAndNearThePoint) {
    for (const Form &form : FORMS) {
        const Parsed model(NAMES + std::string("v' = ") + form.formula);
        for (const double offset : {0.0, 1e-14, -1e-9, 1e-5, -0.03, 0.24, 0.26, -2.4, 2.6, -9.0}) {
            SCOPED_TRACE(testing::Message() << form.formula << " at " << offset);
            const double v = form.point + offset;
            const long double d = static_cast<long double>(v) - form.point;
            const auto value = static_cast<double>(value_of(form, d));
            const auto slope = static_cast<double>(slope_of(form, d));
            EXPECT_NEAR(model.rate({v}), value, 1e-13 * std::abs(value));
            EXPECT_NEAR(model.derivative(0, {v}), slope,
                        1e-11 * (std::abs(slope) + std::abs(value)));
        }
    }
}

void expect_limit_of_any_variable(const Form &form) {
    const std::string at = testing::PrintToString(form.point);
    const std::string formula = form.formula;
    const std::string texts[] = {
        "par v=" + at + "\nx'=" + formula, "number v=" + at + "\nx'=" + formula,
        "g(v)=" + formula + "\nx'=g(" + at + ")", "v=" + at + "+2*t\nx'=" + formula};
    const auto value = static_cast<double>(value_of(form, 0));
    for (const std::string &text : texts) {
        EXPECT_NEAR(Parsed(NAMES + text).rate(), value, 1e-13 * std::abs(value)) << text;
    }
}

TEST(Removable, TheVariableMayBeAParameterANumberAnArgumentOrTheTime) {
    for (const Form &form : FORMS) {
        expect_limit_of_any_variable(form);
    }
    const Parsed table("table f % 21 -50 -30 (t+40)/(1-exp(-(t+40)/10))\nx'=f(-40)+f(x)+f(-30)");
    EXPECT_DOUBLE_EQ(table.rate({-40}), 20 - 10 / std::expm1(-1));
    const Parsed named("number v=-40\nu=(v+40)/10\nbelow=1-exp(-u)\nx(0)=(0.1*v+4)/below\nx'=0");
    EXPECT_DOUBLE_EQ(named.defaults()[0], 1);
}

TEST(Removable, APoleStaysAPole) {
    for (const char *formula :
         {"1/(1-exp(-(v+40)/10))", "(v+41)/(1-exp(-(v+40)/10))", "(v+40)/(1-exp(-(v+40)/10))^2",
          "(v+40.000001)/(1-exp(-(v+40)/10))", "k/(1-exp(-k*(v+40)))", "sin(v+40)/(v+40)^2",
          "(v-vh)/(1-exp(-(v+40)/10))", "(v+40)/(1-exp(-(v+40)^2))", "off/(1-exp(-none))",
          "(v+40)/(1-exp(-(v+40)*(k-10)))", "(v+50)/(1-exp(-max(v+50,20)+20))",
          "(v+40.000001)/(2^(v+43)-8)", "(v+40)/((k-9)^(v+40)-1)"}) {
        const Parsed model(std::string("par k=10, vh=-40\nnumber off=0, none=0\nv'=") + formula);
        EXPECT_FALSE(std::isfinite(model.rate({-40}))) << formula;
    }
}

TEST(Removable, FarFromThePointNothingOverflowsOrChanges) {
    const Parsed gating("v'=v/(1-exp(-v))");
    EXPECT_EQ(gating.rate({-1e4}), 0);
    EXPECT_EQ(gating.derivative(0, {-1e4}), 0);
    EXPECT_EQ(gating.rate({1e4}), 1e4);
    EXPECT_EQ(gating.derivative(0, {1e4}), 1);
    for (const char *rates : {"par a=1e9, b=1\n", "par a=1, b=1e9\n"}) {
        const Parsed bateman(rates + std::string("x'=(exp(-a*t)-exp(-b*t))/(b-a)"));
        EXPECT_NEAR(bateman.rate({}, 2), std::exp(-2) / (1e9 - 1), 1e-24);
    }
    const Parsed clamped("v'=(13-v)/(exp((13-max(v,-60))/4)-1)");
    EXPECT_NEAR(clamped.rate({-90}) * std::expm1(73.0 / 4), 103, 1e-12);
    EXPECT_NEAR(clamped.derivative(0, {-90}) * std::expm1(73.0 / 4), -1, 1e-13);
}

struct Extreme {
    const char *formula;
    const char *k;
    double x;
    double value;
    double slope; // NaN if the formula as written has none
};

const Extreme EXTREMES[] = {
    {"x/(1-exp(-x/k))", "0", 2, 2, NAN},
    {"x/(1-exp(-x/k))", "0", -2, 0, NAN},
    {"x/(1-exp(-x/k))", "1e-300", 1e10, 1e10, 1},
    {"x/(1-exp(-x*k^2))", "1e300", 2, 2, NAN},
    {"x/(1-exp(-x/(k+t)))", "0", 2, 2, NAN},
    {"x/(1-exp(-x/(k*x)))", "0", 2, 2, NAN},
    {"x/(1-exp(-3/k*x))/x*x", "0", 2, 2, NAN},
    {"(k*x+3)/(1-exp(-(x+3/k)))", "0", 2, 3, 0},
    {"x*(3-5*exp(-x/k))/(1-exp(-x/k))", "0", 2, 6, NAN},
    {"(3-5*exp(-x/k))/(1-exp(-x/k))*7*x", "1e-300", 1e10, 21e10, 21},
    {"(1-exp(-x/k))/x", "0", 2, 0.5, NAN},
    {"x/tanh(x/k)", "0", -2, 2, NAN},
    {"x*tanh(2*k^2)/tanh(k^2)", "1e300", 2, 2, 1},
    {"k*(exp(-x)-exp(-k*x))/(k-1)", "1e20", 2, std::exp(-2), -std::exp(-2)},
    {"x/(k^x-1)", "0", 2, -2, -1},
    {"x/(k^x-1)", "-3", 2, 0.25, NAN},
};

void expect_as_written(const Extreme &extreme, const std::string &kind) {
    const std::string text = kind + "k=" + extreme.k + "\nx'=" + extreme.formula;
    const Parsed model(text);
    EXPECT_DOUBLE_EQ(model.rate({extreme.x}), extreme.value) << text;
    if (!std::isnan(extreme.slope)) {
        EXPECT_NEAR(model.derivative(0, {extreme.x}), extreme.slope, 1e-13) << text;
    }
}

TEST(Removable, AFormulaThatIsFiniteAsWrittenKeepsItsValue) {
    for (const Extreme &extreme : EXTREMES) {
        expect_as_written(extreme, "par ");
        expect_as_written(extreme, "number ");
    }
}

TEST(Removable, SmallUnitsKeepTheirLimits) {
    EXPECT_DOUBLE_EQ(Parsed("par kT=4e-21\nx'=x/(exp(x/kT)-1)").rate(), 4e-21);
    EXPECT_DOUBLE_EQ(Parsed("x'=x/(exp(x/(1e-23*y))-1)\ny'=0").rate({0, 400}), 4e-21);
}

TEST(Removable, VectorsTakeTheirLimitsToo) {
    const Parsed model("vector v[0..2]\nv' = (v+40)/(1-exp(-v/10-4))");
    const Values values = model.evaluate({-40, -30, -40}, 0, {1, 0, 2});
    EXPECT_DOUBLE_EQ(values.at(static_cast<size_t>(model->rates[0])), 10);
    EXPECT_DOUBLE_EQ(values.at(static_cast<size_t>(model->rates[1])), -10 / std::expm1(-1));
    EXPECT_DOUBLE_EQ(values.at(static_cast<size_t>(model->tangents[2])), 1);
}

std::string fingerprint(const std::string &text) {
    std::string digits;
    for (const unsigned byte : crk_fingerprint_equations(Parsed(text).get()).bytes) {
        digits += {"0123456789abcdef"[byte / 16], "0123456789abcdef"[byte % 16]};
    }
    return digits;
}

// Or a run that release 0.1.0 saved could not be resumed.
TEST(Removable, LeavesTheFingerprintAsItWasReleased) {
    EXPECT_EQ(fingerprint("par a=1\nv'=a*(v+40)/(1-exp(-v/10-4))\n"),
              "3d6af0156ffb686ba2baa433f64bc23c");
    EXPECT_EQ(fingerprint("par k=0\nx'=x/(1-exp(-x/k))+x/(10^x-1)\n"),
              "d98c9e10218dc94c78c89407e5c74efb");
    EXPECT_EQ(fingerprint("number k=0\nx'=x/(1-exp(-x/k))\n"), "6fa22687ca6130ed0fb6a4d7eb11d837");
    EXPECT_EQ(fingerprint("number c=0, v=3\nx'=(v+c)/(1-exp(-v-c))\n"),
              "d4efb8d95b68b3586d8af17f5a6f44fc");
    EXPECT_EQ(fingerprint("x'=x*(2^x-3/exp(x))\n"), "da35f707c755e36b4e707d0b875e31f8");
    const std::string both = "g(u)=u/(1-exp(-u))\nx'=g(x)+g(0)*";
    EXPECT_NE(fingerprint(both + "2"), fingerprint(both + "3"));
}

TEST(Lgamma, HasDigammaAsItsDerivative) {
    const Parsed model("x'=lgamma(x)");
    const double euler = 0.57721566490153286;
    const double at_half = -euler - 2 * M_LN2;
    EXPECT_DOUBLE_EQ(model.rate({6}), std::log(120));
    EXPECT_DOUBLE_EQ(model.rate({-0.5}), std::log(2 * std::sqrt(M_PI)));
    EXPECT_NEAR(model.derivative(0, {1}), -euler, 1e-13);
    EXPECT_NEAR(model.derivative(0, {0.5}), at_half, 1e-13);
    EXPECT_NEAR(model.derivative(0, {-0.75}), -euler - M_PI_2 - 3 * M_LN2 + 4.0 / 3, 1e-13);
    EXPECT_NEAR(model.derivative(0, {1e8}), std::log(1e8) - 5e-9, 1e-13);
}

TEST(Lgamma, AModelMayDefineTheNameItself) {
    EXPECT_EQ(Parsed("lgamma(u)=2*u\nx'=lgamma(3)").rate(), 6);
    EXPECT_EQ(Parsed("par lgamma=5\nx'=lgamma").rate(), 5);
}

} // namespace
