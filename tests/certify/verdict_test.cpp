// Models whose answer is known.
#include <cfenv>

#include "certify/certified.h"
#include "support/scratch.h"
#include "support/tensors.h"

namespace {

using testing::HasSubstr;

const char *const NON_NORMAL = "x'=-x+10*y\ny'=-y";

template <typename Call> std::string refusal_of(const Call &call) {
    try {
        call();
    } catch (const std::runtime_error &error) {
        return error.what();
    }
    return "accepted";
}

// J = [-3 1; 2 -5] has the symmetric part [-3 1.5; 1.5 -5], and J'J has the trace 39 and the
// determinant 169.
TEST(Linear, SystemsGiveTheirExactConstants) {
    const double rates[] = {1, 4 - std::sqrt(3.25), 2};
    const double norms[] = {6, std::sqrt(19.5 + std::sqrt(19.5 * 19.5 - 169)), 7};
    for (size_t k = 0; k < 3; k++) {
        const Certified found("par a=3\nx'=-a*x+y+sin(t)\ny'=2*x-5*y", {}, in_norm(NORMS[k]));
        EXPECT_EQ(found.outcome(), "proved");
        EXPECT_NEAR(found.rate, rates[k], 1e-13);
        EXPECT_NEAR(found.lipschitz, norms[k], 1e-13);
        EXPECT_EQ(found.diagonal, 5);
        EXPECT_EQ(found.invariance, CRK_INVARIANCE_GLOBAL);
        const Certified unstable(NON_NORMAL, {}, in_norm(NORMS[k]));
        EXPECT_EQ(unstable.outcome(), "refuted");
        EXPECT_NEAR(unstable.rate, k == 1 ? -4 : -9, 1e-13);
        EXPECT_NEAR(unstable.attained, -unstable.rate, 1e-13);
    }
    EXPECT_NEAR(Certified("x'=-x+y\ny'=x-1e12*y", {}, in_norm(CRK_NORM_2)).rate, 1, 1e-9);
}

TEST(Linear, ANonNormalMatrixNeedsWeights) {
    const double diagonal[] = {1, 20};
    const double matrix[] = {0, -20, 1, 0};
    EXPECT_EQ(Certified(NON_NORMAL).outcome(), "refuted");
    for (const crk_norm norm : NORMS) {
        const Certified given(NON_NORMAL, {}, in_norm(norm, CRK_WEIGHTS_DIAGONAL, diagonal));
        EXPECT_NEAR(given.rate, norm == CRK_NORM_2 ? 0.75 : 0.5, 1e-13);
        EXPECT_EQ(given.overshoot, 20);
        const Certified sought(NON_NORMAL, {}, in_norm(norm, CRK_WEIGHTS_SEARCH));
        EXPECT_THAT(sought.rate, testing::AllOf(testing::Gt(0.85), testing::Lt(1)));
    }
    const Certified turned(NON_NORMAL, {}, in_norm(CRK_NORM_2, CRK_WEIGHTS_MATRIX, matrix));
    EXPECT_NEAR(turned.rate, 0.75, 1e-12);
    EXPECT_NEAR(turned.overshoot, 20, 1e-11);
}

TEST(Linear, SoughtWeightsReachTheSpectralAbscissa) {
    for (const crk_norm norm : NORMS) {
        const Certified metzler("x'=-x+8*y\ny'=x/32-y", {}, in_norm(norm, CRK_WEIGHTS_SEARCH));
        EXPECT_NEAR(metzler.rate, 0.5, 1e-6);
    }
    const Certified spring("x'=v\nv'=-9*x-v", {}, any_norm(CRK_WEIGHTS_SEARCH));
    EXPECT_EQ(spring.weighting, CRK_WEIGHTS_MATRIX);
    EXPECT_NEAR(spring.rate, 0.5, 0.01);
}

// With the weights 1 and sqrt(10), the coupling is skew and the rate is 0.1.
TEST(Weights, AreFoundWhereOnlyCancellationHelps) {
    const Certified found("v'=-v/2-v^3-w\nw'=(v-w)/10", {}, any_norm(CRK_WEIGHTS_SEARCH));
    EXPECT_EQ(found.weighting, CRK_WEIGHTS_DIAGONAL);
    EXPECT_THAT(found.rate, testing::AllOf(testing::Gt(0.085), testing::Le(0.1)));
}

TEST(Slopes, HaveTheirExactRangesOverUnboundedSides) {
    const double hill = 3 * std::sqrt(3) / 8;
    const struct {
        const char *formula;
        double from, least, most;
    } cases[] = {{"tanh(x)", -INF, 0, 1},
                 {"sigmoid(x)", -INF, 0, 0.25},
                 {"1/(1+exp((2-x)/4))", -INF, 0, 0.0625},
                 {"silu(x)", -INF, -0.0998393201, 1.0998393201},
                 {"gelu(-x)", -INF, -1.1289041452, 0.1289041452},
                 {"softplus(x)", -INF, 0, 1},
                 {"elu(x)", -INF, 0, 1},
                 {"leaky_relu(x,0.25)", -INF, 0.25, 1},
                 {"2*heav(x-1)*(x-1)", -INF, 0, 2},
                 {"if(x<1)then(x)else(2*x-1)", -INF, 1, 2},
                 {"max(-1,min(1,3*x))", -INF, 0, 3},
                 {"if(t<1)then(x)else(2*x)", -INF, 1, 2},
                 {"atan(x)+sin(t)", -INF, 0, 1},
                 {"3*x/(2+x)", 0, 0, 1.5},
                 {"x/(1+2*x)", 0, 0, 1},
                 {"x^2/(1+x^2)", -INF, -hill, hill},
                 {"x^n/(1+x^n)", 0, 0, hill},
                 {"1/(1+(x/2)^2)", -INF, -hill / 2, hill / 2},
                 {"x/(1+x^2)", -INF, -0.125, 1}};
    for (const auto &[formula, from, least, most] : cases) {
        for (const double sign : {1, -1}) {
            const std::string text =
                "par n=2\nx'=-4*x" + std::string(sign > 0 ? "+(" : "-(") + formula;
            const double rate = Certified(text + ")", {{"x", from, INF}}, in_norm(CRK_NORM_1)).rate;
            const double exact = 4 - (sign > 0 ? most : -least);
            EXPECT_LE(rate, exact + 1e-10) << text;
            EXPECT_GE(rate, exact - 1e-3) << text;
        }
    }
}

TEST(Verdicts, AreNeverConfused) {
    const Box unit = {{"*", -1, 1}};
    const Box positive = {{"*", 0, INF}};
    const struct {
        const char *text;
        Box box;
        const char *outcome;
    } cases[] = {
        {"x'=10*(y-x)\ny'=x*(28-z)-y\nz'=x*y-8*z/3", {}, "refuted"},
        {"x'=y\ny'=-x", {}, "refuted"},
        {"par k=0.3\nx'=k*(y-x)\ny'=k*(x-y)", {}, "refuted"},
        {"x'=-x^3", {}, "refuted"},
        {"par a=2\nx'=-x-a*x*x*x", {}, "proved"},
        {"x'=-x-x*abs(x)", {}, "proved"},
        {"x'=-x-exp(x)", {}, "proved"},
        {"x'=-x+x^2", {{"x", -1, 0.49}}, "proved"},
        {"x'=-x+x^2", {{"x", -1, 0.5}}, "refuted"},
        {"x'=-x+3e-9*tanh((x-0.123456789)/1e-9)", {}, "refuted"},
        {"x'=-x+3e-9*exp(-((x-0.123456789)/1e-9)^2)\ny'=-y", unit, "refuted"},
        {"x'=-x+max(0,min(2e-13,2*(x-0.3)))", unit, "refuted"},
        {"x'=-x+1e-30*tanh((x-0.1)*1e40-0.5e23)", unit, "unknown bounds"},
        {"x'=-x+heav(x-0.3)", {}, "unknown jump"},
        {"x'=-x+heav(x)", unit, "unknown jump"},
        {"x'=-x+1e-12*sign(x-y)\ny'=-y", unit, "unknown jump"},
        {"x'=-x+flr(x)/9", unit, "unknown jump"},
        {"x'=-2*x+mod(x,0.7)", unit, "unknown jump"},
        {"x'=if(x<0.5)then(-x)else(-2*x)", unit, "unknown jump"},
        {"x'=-x+atan2(y,-2)\ny'=-y", unit, "unknown jump"},
        {"x'=-x+heav(x-2)", unit, "proved"},
        {"par g=0\nx'=-x+g*heav(x)", {}, "proved"},
        {"x'=-x+heav(t-1)+flr(t)", {}, "proved"},
        {"x'=-x\nglobal 1 x-1 {x=0}", {}, "unknown events"},
        {"x'=-x+1/(x-0.3)", unit, "unknown domain"},
        {"x'=-x-sqrt(x)", positive, "unknown domain"},
        {"x'=-x-ln(x)", positive, "unknown domain"},
        {"x'=-x-tan(x)", {{"x", 0, 2}}, "unknown domain"},
        {"x'=-x+ln(t-3)", {}, "unknown domain"},
        {"par a=0\nx'=-x+1/a", {}, "unknown domain"},
        {"x'=-x+1/0", {}, "unknown domain"},
        {"x'=-x-x^1.5", positive, "proved"},
        {"x'=-x-ln(x)", {{"x", 1e-9, INF}}, "proved"},
        {"x'=(t-30)*x", {}, "proved"},
        {"x'=(t-30)*x", {{"t", 0, INF}}, "refuted"},
        {"par w=1\nx'=-x+w*y\ny'=-y-w*x", {{"w", 0, 50}}, "proved"},
        {"par a=1,b=a+1\nx'=(a-b)*x", {{"a", 0, 9}}, "proved"},
        {"par a=1,b=2*a\nx'=(b-3)*x", {{"a", 0, 2}}, "refuted"},
        {"par a=1,b=2*a\nx'=(b-3)*x", {{"a", 0, 2}, {"b", 1, 1}}, "proved"},
        {"table f % 5 0 2 t/2\nx'=-x+f(x)", {{"x", 0.1, 0.4}}, "proved"},
    };
    for (const auto &[text, box, outcome] : cases) {
        EXPECT_EQ(Certified(text, box).outcome(), outcome) << text;
    }
}

TEST(Verdicts, TablesAreProvedUnlessTheyStep) {
    const Scratch folder;
    const auto with = [&](const std::string &kind, const std::string &rate) {
        const std::string file = folder.write("f", kind + "4\n0\n3\n1\n1.5\n1.25\n1.25\n");
        return Certified("table f \"" + file + "\"\n@ total=3\nx'=" + rate);
    };
    EXPECT_EQ(with("", "-x+f(x)").rate, 0.5);
    EXPECT_EQ(with("", "-f(t)*x").rate, 1);
    EXPECT_EQ(with("s", "-2*x+f(x)").outcome(), "proved");
    EXPECT_EQ(with("i", "-x+f(x)").outcome(), "unknown jump");
    EXPECT_EQ(with("i", "-f(t)*x").outcome(), "proved");
}

TEST(Verdicts, FollowTheMembersAndTheDirectionOfTime) {
    const Parsed model("par k=1\nx'=-k*x");
    crk_members *members = nullptr;
    check(crk_members_create(model.get(), &members));
    check(crk_members_sweep(members, "k", 0.25, 4, 5, CRK_LINEAR));
    const Certified swept(model, {}, any_norm(), members);
    EXPECT_EQ(Values({swept.rate, swept.lipschitz}), Values({0.25, 4}));
    EXPECT_TRUE(swept.holds_members);
    EXPECT_FALSE(Certified(model, {{"k", 1, 2}}, any_norm(), members).holds_members);
    crk_members_free(members);
    crk_run_options run = CRK_RUN_OPTIONS_INIT;
    run.t1 = -1;
    EXPECT_EQ(Certified(model, {}, any_norm(), nullptr, &run).outcome(), "refuted");
    EXPECT_EQ(Certified("x'=2*x\n@ total=-1").rate, 2);
}

TEST(Verdicts, DoNotDependOnTheCallersRounding) {
    const Parsed model("x'=-x/3+y/7\ny'=-y");
    const double rate = Certified(model).rate;
    std::fesetround(FE_DOWNWARD);
    const Certified found(model);
    const int mode = std::fegetround();
    std::fesetround(FE_TONEAREST);
    EXPECT_EQ(found.rate, rate);
    EXPECT_EQ(mode, FE_DOWNWARD);
}

TEST(Boxes, AreInvariantIfNoRatePointsOutward) {
    const Certified pathway(example("certify/pathway"), {{"*", 0, INF}, {"u", 0, 2}});
    EXPECT_EQ(pathway.norm, CRK_NORM_1);
    EXPECT_EQ(pathway.rate, 0.1);
    EXPECT_EQ(pathway.invariance, CRK_INVARIANCE_PROVED);
    const char *text = "x'=-x+tanh(y)/2\ny'=-y+sin(t)";
    EXPECT_EQ(Certified(text, {{"*", -1, 1}}).invariance, CRK_INVARIANCE_PROVED);
    const Certified leaky(text, {{"y", -1, 0.99}, {"*", -1, 1}});
    EXPECT_EQ(leaky.outcome(), "proved");
    EXPECT_EQ(leaky.invariance, CRK_INVARIANCE_REFUTED);
    EXPECT_EQ(leaky.exit_state, 1U);
    EXPECT_EQ(leaky.exit_value, 0.99);
}

Parsed recurrent_example() {
    std::string text = example("networks/recurrent");
    return Parsed(
        text.insert(text.find("recurrent.safetensors"), SOURCE_DIR "/examples/networks/") +
        "aux mean=(x0+x1)/2+3*u0");
}

// No row of |W| sums to more than 0.9, and the slowest unit has tau = 1.
TEST(Networks, TheStiffRecurrentExampleIsProvedForAllStates) {
    const Certified found(recurrent_example());
    EXPECT_EQ(found.outcome(), "proved");
    EXPECT_EQ(found.norm, CRK_NORM_INFINITY);
    EXPECT_EQ(found.invariance, CRK_INVARIANCE_GLOBAL);
    EXPECT_NEAR(found.rate, 0.1, 1e-6);
    const crk_gain gain = found.gain("u");
    EXPECT_NEAR(gain.states, 10, 1e-4);
    EXPECT_NEAR(gain.outputs, 13, 1e-4);
    EXPECT_TRUE(gain.any_change);
}

// Sylvester's matrix is orthogonal but for a factor, and its entries' sizes sum to 8 times its
// norm.
TEST(Networks, AreBoundedByTheNormsOfTheirWeights) {
    Values weights;
    for (unsigned k = 0; k < 64 * 64; k++) {
        weights.push_back((__builtin_popcount(k / 64 & k % 64) % 2 == 0 ? 0.9 : -0.9) / 8);
    }
    const Scratch folder;
    const std::string start = "tensors \"" + folder.write("w", safetensors({{"W", 64, weights}})) +
                              "\"\nvector x[0..63]\nx'=-x+";
    const Certified one(start + "tanh(matvec(\"W\",x))", {}, in_norm(CRK_NORM_2));
    EXPECT_NEAR(one.rate, 0.1, 1e-9);
    const Certified two(start + R"(matvec("W",relu(matvec("W",relu(x)))))", {},
                        in_norm(CRK_NORM_2));
    EXPECT_NEAR(two.rate, 1 - 0.81, 1e-9);
}

// J = [-1 s; -s -1] with s = sqrt(3) has the rate 1 and the norm 2.
TEST(Consequences, MatchTheirFormulas) {
    const Certified found("par u=0\nx'=-x+sqrt(3)*y+4*u\ny'=-y-sqrt(3)*x");
    EXPECT_NEAR(found.follows("rk4", 0.1).factor, 0.937915, 1e-6);
    EXPECT_EQ(found.follows("rk4", 0.1).stages, CRK_STAGES_EXPLICIT);
    EXPECT_NEAR(found.follows("euler", NAN).largest_step, 0.5, 1e-6);
    EXPECT_TRUE(std::isnan(found.follows("euler", NAN).factor));
    const crk_consequences radau = found.follows("radau5", 0.5, 1e-4);
    EXPECT_NEAR(radau.factor, 0.784624, 1e-6);
    EXPECT_EQ(radau.largest_step, INF);
    EXPECT_EQ(radau.unique_below, INF);
    EXPECT_NEAR(radau.forgetting_time, std::log(1e4), 1e-9);
    EXPECT_NEAR(radau.growth, std::exp(-20), 1e-18);
    const crk_consequences euler = found.follows("backward-euler", 3);
    EXPECT_EQ(euler.iteration, CRK_ITERATION_TABLEAU);
    EXPECT_NEAR(euler.tau, 4.0 / 49, 1e-9);
    EXPECT_EQ(euler.iterations, std::ceil(std::log(1e-6) / std::log(std::sqrt(33.0 / 49))));
    EXPECT_NEAR(found.gain("u").states, 4, 1e-9);
}

TEST(Consequences, NeedAProof) {
    const Certified found("par u=0\nx'=x/2+u\n@ total=2");
    const crk_consequences follows = found.follows("radau5", 0.1);
    EXPECT_TRUE(std::isnan(follows.factor) && std::isnan(follows.forgetting_time));
    EXPECT_EQ(follows.stages, CRK_STAGES_UNKNOWN);
    EXPECT_NEAR(follows.growth, M_E, 1e-12);
    EXPECT_EQ(found.gain("u").states, INF);
    const char *text = "par u=0\nx'=-x-x^3+u^2";
    EXPECT_EQ(Certified(text).gain("u").states, INF);
    const crk_gain limited = Certified(text, {{"u", 0, 3}}).gain("u");
    EXPECT_EQ(limited.states, 6);
    EXPECT_FALSE(limited.any_change);
    EXPECT_EQ(Certified(text, {}, in_norm(CRK_NORM_1)).follows("rk4", 0.1).largest_step, 0);
    EXPECT_EQ(Certified("par u=0\nx'=-x+heav(u-1)").gain("u").states, INF);
}

TEST(Options, BadOnesAreRefusedWithTheirCause) {
    const double singular[] = {1, 2, 2, 4};
    const double negative[] = {1, -1};
    const struct {
        Box box;
        crk_certify_options options;
        const char *cause;
    } cases[] = {{{{"xx", 0, 1}}, any_norm(), "did you mean 'x'"},
                 {{{"x(0)", 0, 1}}, any_norm(), "write 'x'"},
                 {{{"x", 1, 1}}, any_norm(), "from 1 to 1"},
                 {{{"x", NAN, 1}}, any_norm(), "from nan to 1"},
                 {{{"x", 0, 1}, {"X", 0, 2}}, any_norm(), "two ranges"},
                 {{{nullptr, 0, 1}}, any_norm(), "NULL"},
                 {{}, in_norm(CRK_NORM_2, CRK_WEIGHTS_MATRIX, singular), "singular"},
                 {{}, in_norm(CRK_NORM_1, CRK_WEIGHTS_MATRIX, singular), "needs the 2-norm"},
                 {{}, in_norm(CRK_NORM_1, CRK_WEIGHTS_DIAGONAL, negative), "above 0"},
                 {{}, in_norm(CRK_NORM_1, CRK_WEIGHTS_DIAGONAL), "do not suit"}};
    for (const auto &next : cases) {
        EXPECT_THAT(refusal_of([&] { return Certified(NON_NORMAL, next.box, next.options); }),
                    HasSubstr(next.cause));
    }
    EXPECT_THAT(refusal_of([] { Certified(NON_NORMAL).gain("x"); }), HasSubstr("no parameter"));
    crk_run_options run = CRK_RUN_OPTIONS_INIT;
    run.progress = [](void *, size_t, size_t) { return false; };
    EXPECT_THAT(
        refusal_of([&] { return Certified(Parsed(NON_NORMAL), {}, any_norm(), nullptr, &run); }),
        HasSubstr("stopped"));
}

// One kernel serves all that is observed. Each parameter switches one difficulty on.
class Observed : public testing::Test {
protected:
    Observed() {
        solver.device = "cpu";
    }

    std::string verdict(const Box &box = {}) {
        crk_certify_options options = any_norm();
        options.box = box.data();
        options.side_count = box.size();
        crk_certificate *made = nullptr;
        check(crk_certify(run.model.get(), run.members.get(), nullptr, &options, &made));
        holder.reset(made, crk_certificate_free);
        crk_observation_callback *sink = [](void *context, const crk_observations *chunk) {
            static_cast<Values *>(context)->assign(chunk->log_norms,
                                                   chunk->log_norms + chunk->count);
            return CRK_OK;
        };
        check(crk_certificate_observe(made, run.members.get(), &solver, nullptr, sink, &log_norms,
                                      nullptr));
        crk_findings findings = CRK_FINDINGS_INIT;
        check(crk_certificate_findings(made, &findings));
        return crk_verdict_name(findings.verdict);
    }

    crk_contraction settle(const Box &box = {}, double rate = NAN) {
        crk_certify_options options =
            any_norm(std::isnan(rate) ? CRK_WEIGHTS_SEARCH : CRK_WEIGHTS_NONE);
        options.box = box.data();
        options.side_count = box.size();
        crk_contraction found = CRK_CONTRACTION_INIT;
        crk_certificate *made = nullptr;
        check(crk_contraction_settle(run.model.get(), run.members.get(), &solver, nullptr, &options,
                                     rate, &found, &made));
        holder.reset(made, crk_certificate_free);
        return found;
    }

    Ensemble run{"par g=0,skew=0,jump=0,edge=0,cubic=0\n"
                 "x'=-x+g*tanh(y)+skew*y+jump*heav(x-5)\n"
                 "y'=-y+g*tanh(x)+cubic*y^3+1-sqrt(1+edge*y)"};
    crk_solver_options solver = CRK_SOLVER_OPTIONS_INIT;
    std::shared_ptr<crk_certificate> holder;
    Values log_norms;
};

TEST_F(Observed, ASweepLosesContractionAtThePitchfork) {
    const Values gains = {0.5, 0.99, 1, 1.01, 2};
    run.vary("g", gains);
    EXPECT_EQ(verdict(), "refuted");
    EXPECT_THAT(log_norms,
                testing::Pointwise(testing::DoubleNear(1e-12), plus(gains, -1, Values(5, 1))));
    run.clear().vary("g", {0.5, 0.99});
    EXPECT_EQ(verdict(), "proved");
}

TEST_F(Observed, OnlyWhereSamplesCanSpeak) {
    run.set("edge", 1);
    EXPECT_EQ(verdict(), "observed");
    EXPECT_EQ(verdict({{"x", 1, 2}}), "unknown");
    run.clear().set("edge", 1).vary("y", {0, -2});
    EXPECT_EQ(verdict(), "unknown");
    run.clear().set("jump", 9);
    EXPECT_EQ(verdict(), "unknown");
}

TEST_F(Observed, ARunTakesTheBestSourceThatHolds) {
    EXPECT_EQ(settle({}, 0.25).source, CRK_RATE_GIVEN);
    run.vary("g", {0.25, 0.5});
    EXPECT_NEAR(settle().rate, 0.5, 1e-9);
    EXPECT_EQ(settle({{"x", 1, 2}}).source, CRK_RATE_PROVED);
    run.clear().set("cubic", 1).set("y", 0.25);
    EXPECT_EQ(settle({{"y", -0.5, 0.5}}).rate, 0.25);
    EXPECT_EQ(settle({{"y", -0.1, 0.1}}).source, CRK_RATE_OBSERVED);
    const crk_contraction leaving = settle({{"y", 0.1, 0.5}});
    EXPECT_EQ(leaving.source, CRK_RATE_OBSERVED);
    EXPECT_NEAR(leaving.rate, 1 - 3 * 0.0625, 1e-9);
    run.clear().set("g", 2);
    EXPECT_NEAR(settle().rate, -1, 1e-9);
    // J = [-1 3; -1 -1] has the logarithmic norm 0 in the 2-norm and 2 in the others.
    run.clear().set("g", -1).set("skew", 4).set("cubic", 1);
    EXPECT_NEAR(settle().rate, 1, 0.15);
}

// From (0, 1) the solution is (10 t, 1) exp(-t).
TEST_F(Observed, FullWeightsBecomeADiagonalAndAnOvershoot) {
    for (const double cubic : {0, 1}) {
        run.clear().set("skew", 10).set("cubic", cubic);
        const crk_contraction found = settle();
        EXPECT_EQ(found.source, cubic == 0 ? CRK_RATE_PROVED : CRK_RATE_OBSERVED);
        ASSERT_GT(found.rate, 0.4);
        ASSERT_NE(found.weights, nullptr);
        for (const double t : {0.1, 1.0, 5.0, 20.0}) {
            EXPECT_LE(std::exp(-t) * std::hypot(10 * t * found.weights[0], found.weights[1]),
                      found.overshoot * std::exp(-found.rate * t) * found.weights[1]);
        }
    }
}

} // namespace
