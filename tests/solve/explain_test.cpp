// The sentences that say why a member failed or has a warning.
#include <cmath>

#include <gmock/gmock.h>

#include "solve/on_device.h"
#include "support/scratch.h"

extern "C" {
#include "explain/warnings.h"
}

namespace {

using testing::AllOf;
using testing::HasSubstr;

std::string explanation(Ensemble &made, size_t member = 0, int warning = 0) {
    char text[1024] = "unwritten";
    check(crk_solver_explain(made.solver(), made.members.get(), &made.run, member,
                             static_cast<crk_warning>(warning), text, sizeof text));
    return text;
}

// The parameter `fault` chooses what goes wrong.
const char FAULTS[] = "par fault=0, k=1, n=2, big=1\n"
                      "!root = sqrt(k)\n"
                      "init x=1, y=1, z=0\n"
                      "level(u) = ln(u)\n"
                      "flow = sqrt(x - 0.25)\n"
                      "x' = -1\n"
                      "y' = if(fault==1)then(flow)else(0) + if(fault==2)then(level(x))else(0)\n"
                      "z' = root + if(fault==3)then(asin(t))else(0) + (fault==4)*z*big*big\n"
                      "global 1 0.5-x {y=if(fault==5)then((x-1)^1.5)else(y)}\n"
                      "global 1 t-1.25 {n=if(fault==6)then(1/(n-2))else(n-3)}\n"
                      "aux safe = x\n"
                      "aux gap = if(fault==7)then(sqrt(n))else(0)\n";

TEST_P(OnDevice, AFailureNamesItsFormula) {
    Ensemble made = ensemble(FAULTS);
    made.vary("fault", {0, 1, 2, 3, 5, 6, 0}).vary("k", {1, 1, 1, 1, 1, 1, -4}).span(0, 2);
    EXPECT_EQ(explanation(made, 0), "");
    EXPECT_THAT(explanation(made, 1),
                AllOf(HasSubstr(":5: in the fixed quantity 'flow', which the rate of 'y' needs, at "
                                "t=0.75, sqrt(-"),
                      HasSubstr("sqrt(max(u,0))")));
    EXPECT_THAT(explanation(made, 3), HasSubstr(":8: in the rate of 'z', at t=1, asin(1.0000"));
    EXPECT_THAT(explanation(made, 4),
                HasSubstr(":9: in the event's assignment to 'y', at t=0.5, (-0.5)^1.5 is a"));
    EXPECT_THAT(explanation(made, 5),
                HasSubstr(":10: in the event's assignment to 'n', at t=1.25, 1/0 divides by zero"));
    EXPECT_THAT(explanation(made, 6), AllOf(HasSubstr(":2: in the derived parameter 'root'"),
                                            HasSubstr("at t=0, sqrt(-4) is")));
    made.run.step = 0.3;
    EXPECT_THAT(explanation(made, 2),
                AllOf(HasSubstr(":4: in the function 'level'"), HasSubstr("the logarithm")));
}

TEST_P(OnDevice, AnOutputThatIsNotFiniteIsNamed) {
    Ensemble made = ensemble(FAULTS);
    made.vary("fault", {0, 7}).span(0, 2).save_at({1, 1.5, 2});
    EXPECT_EQ(explanation(made, 0, CRK_WARNING_OUTPUT_NOT_FINITE), "");
    EXPECT_THAT(explanation(made, 1, CRK_WARNING_OUTPUT_NOT_FINITE),
                HasSubstr(":12: in the output 'gap', at t=1.5, sqrt(-1) is"));
}

TEST_P(OnFusedDevice, OverflowInSinglePrecisionIsNamed) {
    Ensemble made = ensemble(FAULTS, CRK_SINGLE);
    made.set("fault", 4).set("z", 1).vary("big", {1e30, 1e50}).span(0, 2);
    EXPECT_THAT(explanation(made, 0),
                HasSubstr(":8: in the rate of 'z', at t=0, 1e+30*1e+30 is too large for single"));
    EXPECT_THAT(explanation(made, 1), HasSubstr("the value 1e+50 is too large for single"));
}

TEST_P(OnCpu, AStateThatOverflowsIsNamed) {
    Ensemble made = ensemble(QUADRATIC);
    made.set("b", 1e307).span(0, 100).run.step = 10;
    EXPECT_THAT(explanation(made), HasSubstr(":3: "));
    EXPECT_THAT(explanation(made), HasSubstr("too large for double precision"));
}

TEST_P(OnCpu, AFailureIsFoundInDataAndInVectors) {
    const Scratch scratch;
    const std::string data = scratch.write("u.csv", "t,u\n0,1\n1,2\n3,0\n");
    Ensemble made = ensemble("par lag=0, drift=0\nmeasured u = interpolated(\"" + data +
                             "\")\nvector h[0..2]\ninit h=1, h2=0.5\n"
                             "inner = sqrt(h)\nh' = u(t - lag)*0*inner - drift\n");
    made.vary("lag", {-1, 0}).vary("drift", {0, 1}).span(0, 3);
    EXPECT_THAT(explanation(made, 0),
                HasSubstr(":6: in the rate of 'h', at t=2, 'u' is read beyond its data, which go "
                          "from 0 to 3"));
    EXPECT_THAT(explanation(made, 1), AllOf(HasSubstr(":5: in the fixed quantity 'inner'"),
                                            HasSubstr("at t=0.5, sqrt(-")));
}

TEST_P(OnCpu, AnExplanationChecksItsArgumentsAndFitsItsRoom) {
    Ensemble made = ensemble(FAULTS);
    made.set("k", -1);
    EXPECT_THROW(explanation(made, 1), std::exception);
    EXPECT_THROW(explanation(made, 0, 3), std::exception);
    char text[8] = "1234567";
    check(
        crk_solver_explain(made.solver(), made.members.get(), nullptr, 0, crk_warning{}, text, 4));
    EXPECT_EQ(std::string(text), explanation(made).substr(0, 3));
    EXPECT_EQ(text[4], '5');
}

// The text for a warning that concerns this event, or past those this state.
std::string about(Ensemble &made, size_t member, crk_warning warning, size_t subject) {
    crk_replay replay;
    crk_interpreter interpreter;
    crk_text text = {};
    check(crk_replay_run(made.solver(), made.members.get(), &made.run, member, &replay));
    check(crk_interpreter_start(&interpreter, made.model.get(), CRK_DOUBLE));
    replay.concerns[subject] = warning;
    crk_explain_warning(&replay, &interpreter, warning, &text);
    std::string copy = crk_text_string(&text);
    crk_text_free(&text);
    crk_interpreter_free(&interpreter);
    crk_replay_free(&replay);
    return copy;
}

TEST_P(OnCpu, AWarningNamesItsEventOrState) {
    Ensemble made = ensemble(FAULTS);
    made.span(0, 0.1);
    EXPECT_THAT(about(made, 0, CRK_WARNING_CONDITION_NOT_FINITE, 1),
                HasSubstr(":10: the condition 't-1.25' was NaN"));
    EXPECT_THAT(about(made, 0, CRK_WARNING_EVENT_UNCERTAIN, 0),
                HasSubstr(":9: the condition '0.5-x' crept"));
    EXPECT_THAT(about(made, 0, CRK_WARNING_BELOW_ZERO, 3), HasSubstr(":7: a fixed step took 'y'"));
    EXPECT_THAT(about(made, 0, CRK_WARNING_UNRESOLVED, 4),
                AllOf(HasSubstr(":8: 'z' was too small"), HasSubstr("--atol z=A")));
    EXPECT_THAT(explanation(made, 0, CRK_WARNING_UNRESOLVED), HasSubstr(": a state was too small"));
}

std::string remedy(const std::string &text) {
    return text.substr(text.rfind("global 0")) + "\n";
}

TEST_P(OnFusedDevice, TheRemedyForAnEventAtTheStartTouchesOnlyItsMembers) {
    const std::string model = "par lag=0, n=0\ng'=-g\nc'=g-0.1*c\ninit x=0.9\nx'=-0.001\n"
                              "global 1 t-lag-12*n {g=g+100;n=n+1}\n"
                              "global -1 x-0.55 {arret=1}\n";
    for (const double t0 : {0.0, -2.5}) {
        const auto sweep = [t0](const std::string &text) {
            Ensemble made = ensemble(text);
            made.vary("lag", {t0, t0 + 1, t0 + 1, t0 + 1}).vary("x", {0.9, 0.9, 0.5, 0.56});
            made.span(t0, t0 + 100);
            return made;
        };
        Ensemble made = sweep(model);
        const std::string dose = about(made, 0, CRK_WARNING_EVENT_AT_START, 0);
        const std::string stop = about(made, 2, CRK_WARNING_EVENT_AT_START, 1);
        EXPECT_THAT(dose, HasSubstr(":6: the condition 't-lag-12*n' starts at zero"));
        EXPECT_THAT(stop, HasSubstr(":7: the condition 'x-0.55' starts at -0.05, beyond zero"));

        const Solution solution = sweep(model + remedy(dose) + remedy(stop)).solve();
        for (const size_t lag : {0U, 1U}) {
            double exact = 0;
            for (int doses = 0; doses < 9; doses++) {
                const double age = 100.0 - static_cast<double>(lag) - 12 * doses;
                exact += 100 / 0.9 * (std::exp(-0.1 * age) - std::exp(-age));
            }
            EXPECT_NEAR(solution.last(1, lag), exact, 1e-5);
        }
        EXPECT_EQ(solution.outcome(2), "stopped");
        EXPECT_EQ(solution.reached[2], t0);
        EXPECT_NEAR(solution.reached[3], t0 + 10, 1e-6);
    }
}

} // namespace
