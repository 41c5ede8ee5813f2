// States that are far below the plain absolute tolerance, and growth from there.
#include <cmath>

#include <gmock/gmock.h>

#include "solve/on_device.h"

namespace {

// With the tolerances of a user who gives none.
Ensemble plainly(Ensemble made) {
    made.tolerances(NAN, NAN);
    return made;
}

// A ligand binds to its receptor. `unit` changes nothing but the size of the numbers.
constexpr char BINDING[] = "par unit=1\nl(0) = 10*unit\nr(0) = unit\nv = 1e-4*l*r/unit - 1e-3*c\n"
                           "l' = -v - 1e-4*l\nr' = -v\nc' = v\nclock' = 1\n";

TEST_P(OnDevice, AModelInTinyUnitsGetsItsDigits) {
    const std::vector<double> units = {1, 1e-10, 1e-6, 1e-15, 1e10};
    for (const char *method : methods({"radau5", "tsit5", "sdirk4"})) {
        Ensemble made = plainly(with_method(BINDING, method));
        const Solution solution = made.vary("unit", units).span(0, 600).solve();
        for (size_t i = 0; i < units.size(); i++) {
            EXPECT_NEAR(solution.last(2, i) / units[i], 0.334644, 2e-6) << method << units[i];
            EXPECT_EQ(solution.warnings[i], 0);
        }
        EXPECT_EQ(made.clear().set("unit", units[1]).solve().bits(0), solution.bits(1));
    }
}

TEST_P(OnCpu, TraceSpeciesThatAreStiffCostNoSecondPass) {
    Ensemble made = plainly(ensemble(example("pollu")));
    const Solution solution = made.solve();
    EXPECT_LT(relative_error(solution.last(15), 4.352846369330103e-18), 1e-6);
    EXPECT_LT(solution.steps[0] + solution.rejections[0], 110);
}

TEST_P(OnCpu, AStateThatIsOnlyRoundingErrorIsNotResolved) {
    Ensemble made =
        plainly(ensemble("par s=1\nx(0) = 1.5*s\ny(0) = 1.5*s\nx' = 160*(0.94*s - 0.86*x)\n"
                         "y' = 160*0.86*(s*0.94/0.86 - y)\nz' = 160*(x - y - z)\n"));
    const std::vector<double> sizes = {1, 1e6, 1e-13};
    const Solution solution = made.vary("s", sizes).span(0, 35).solve();
    for (size_t i = 0; i < sizes.size(); i++) {
        EXPECT_NEAR(solution.last(0, i) / sizes[i], 0.94 / 0.86, 1e-6);
        EXPECT_NEAR(solution.last(2, i) / sizes[i], 0, 1e-12);
        EXPECT_LT(solution.steps[i] + solution.rejections[i], 500);
        EXPECT_EQ(solution.warnings[i], 0);
    }
}

// Two radicals multiply from a source of 1e-10. The time is from SciPy's Radau with an atol of
// 1e-40.
TEST_P(OnDevice, AFuelIgnites) {
    const std::string text =
        "init f=0.1, temp=900\nki = 1e9*exp(-38000/temp)\nkb = 1e9*exp(-8500/temp)\n"
        "f' = -ki*f - kb*f*h - 1e7*f*o\nh' = ki*f - kb*f*h + 2e7*f*o - 3e3*h\n"
        "o' = kb*f*h - 1e7*f*o\ntemp' = 15000*(kb*f*h + 1e7*f*o)\n"
        "global 1 temp - 1400 {arret=1}\n";
    for (const char *method : methods({"radau5", "radau7", "auto", "gauss4"})) {
        for (const double atol : {double{NAN}, 1e-6}) {
            const Solution solution =
                with_method(text, method).tolerances(1e-6, atol).span(0, 1).solve();
            EXPECT_EQ(solution.outcome(), "stopped") << method;
            EXPECT_NEAR(solution.reached[0], 0.00526831, 1e-8) << method << atol;
        }
    }
}

constexpr char EPIDEMIC[] =
    "par until=130\ninit s=1, i=1e-6\nb = if((t>30)&(t<until))then(0.02)else(0.6)\n"
    "s' = -b*s*i\ne' = b*s*i - 0.3*e\ni' = 0.3*e - 0.25*i\nr' = 0.25*i\n";

TEST_P(OnDevice, ASecondWaveComesOnTime) {
    for (const char *method : methods({"radau5", "tsit5"})) {
        Ensemble made = with_method(EPIDEMIC, method);
        made.vary("until", {130, 400}).span(0, 1095).save_at({290, 900, 1095});
        const Solution loose = made.tolerances(1e-6, 1e-9).solve();
        EXPECT_NEAR(loose.last(3, 0), 0.878549, 1e-6) << method;
        // With this atol nothing is small.
        const Solution tight = made.tolerances(1e-8, 1e-80).solve();
        EXPECT_LT(relative_error(loose.at(0, 0, 2), tight.at(0, 0, 2)), 1e-3) << method;
        EXPECT_LT(relative_error(loose.at(1, 1, 2), tight.at(1, 1, 2)), 1e-3) << method;
        EXPECT_THAT(loose.warnings, testing::Each(0));
    }
}

TEST_P(OnCpu, ATroughBelowTheRangeOfFloatsIsReported) {
    Ensemble made = plainly(ensemble(EPIDEMIC, CRK_SINGLE));
    const Solution solution = made.vary("until", {130, 700}).span(0, 3000).solve();
    EXPECT_NEAR(solution.last(3, 0), 0.878549, 1e-3);
    EXPECT_THAT(solution.warnings, testing::ElementsAre(0, CRK_WARNING_UNRESOLVED));
}

// On the separatrix, tan(angle / 4) grows as exp(t).
TEST_P(OnCpu, APendulumFallsFromATinyAngle) {
    for (const char *method : {"radau5", "tsit5"}) {
        Ensemble made = with_method("init a=1e-14\na' = w\nw' = sin(a)\n", method);
        const Solution solution = made.tolerances(1e-7, 1e-9).span(0, 34).solve();
        EXPECT_NEAR(solution.last(), 4 * std::atan(1e-14 / 8 * std::exp(34)), 1e-4) << method;
    }
}

// Each use of the decayed state needs its digits, and each member has one of them.
TEST_P(OnDevice, ADecayedStateThatStillMattersIsFollowed) {
    const std::string text =
        "par bound=0, gain=0, shown=0\ninit c=1\nc' = -c\ne' = bound*c/(c + 1e-18)\n"
        "d' = 0\nglobal 1 t - 35 {d=gain*c}\naux level = if(shown)then(ln(c))else(0)\n";
    for (const char *method : methods({"radau5", "tsit5"})) {
        Ensemble made = plainly(with_method(text, method));
        made.vary("bound", {1, 0, 0}).vary("gain", {0, 1e15, 0}).vary("shown", {0, 0, 1});
        const Solution solution = made.span(0, 60).solve();
        EXPECT_NEAR(solution.last(1, 0), std::log1p(1e18), 1e-3) << method;
        EXPECT_NEAR(solution.last(2, 1), 1e15 * std::exp(-35), 1e-4) << method;
        EXPECT_NEAR(solution.last(3, 2), -60, 1e-3) << method;
    }
}

// Avrami's law has x = 1 - exp(-(t + 1e-4)^3), although 1 - x starts as 1 in single precision.
TEST_P(OnCpu, GrowthByALogarithmStartsBelowTheRoundingOfOne) {
    Ensemble made =
        plainly(ensemble("init x=1e-12\nx' = 3*(1 - x)*(-ln(1 - x))^(2/3)\n", CRK_SINGLE));
    EXPECT_NEAR(made.span(0, 1).solve().last(), 1 - std::exp(-1), 2e-3);
}

// Uptake at half its largest rate needs s = k.
TEST_P(OnCpu, ASourceLiftsAStateThatHasVanished) {
    Ensemble made =
        plainly(ensemble("par k=1\ninit s=1\nuptake = s/(k + s)\ns' = 0.5*heav(t - 5) - uptake\n"
                         "used' = uptake\naux share = uptake\n"));
    const Solution solution = made.vary("k", {1e-9, 1e-15}).span(0, 6).solve();
    for (size_t i = 0; i < 2; i++) {
        EXPECT_NEAR(solution.last(2, i), 0.5, 1e-5);
        EXPECT_EQ(solution.warnings[i], 0);
    }
}

// The charges balance, so oh = 1e-4 t - 0.01. The estimate sees no error in so stiff a state.
TEST_P(OnCpu, ATitrationHasTheRightPh) {
    for (const char *method : {"radau5", "radau9"}) {
        Ensemble made = plainly(with_method("init h=0.01, oh=1e-12\nr = 1e11*(1e-14 - h*oh)\n"
                                            "h' = r\noh' = r + 1e-4\naux ph = -log10(h)\n",
                                            method));
        const Solution solution = made.span(0, 1000).save_at({200, 1000}).solve();
        EXPECT_NEAR(solution.at(0, 0, 2), 12, 1e-5) << method;
        EXPECT_NEAR(solution.last(2), 14 + std::log10(0.09), 1e-5) << method;
    }
}

// The value is from SciPy's Radau with an atol of 1e-60.
TEST_P(OnCpu, AnOscillationGrowsAgainAfterItHasDiedAway) {
    Ensemble made =
        ensemble("init x=1\nx' = -x - if(t<100)then(2)else(12)*z - x^3\ny' = x - y\nz' = y - z\n");
    EXPECT_NEAR(plainly(std::move(made)).span(0, 600).solve().last(), -0.338, 1e-3);
}

TEST_P(OnDevice, AFixedStepBelowZeroIsReported) {
    Ensemble made = with_method("par k=1\ninit c=1\nc' = -k*c/(1e-6 + c)\n", "tsit5");
    made.vary("k", {1, 0.1}).span(0, 2).run.step = 0.03;
    EXPECT_THAT(made.solve().warnings, testing::ElementsAre(CRK_WARNING_BELOW_ZERO, 0));
}

TEST_P(OnCpu, TheStatesOfAPlainVectorEquationStayAtZero) {
    Ensemble made = ensemble("vector c[0..1]\ninit c[0..1]=1\nc' = -c/(1e-9 + c)\n");
    EXPECT_THAT(made.span(0, 2).solve().values, testing::Each(testing::DoubleNear(0, 1e-11)));
}

} // namespace
