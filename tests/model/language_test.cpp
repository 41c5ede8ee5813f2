// What models mean.
#include "model/parsed.h"
#include "support/scratch.h"

#include <array>
#include <cmath>

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::NanSensitiveDoubleEq;

namespace {

struct Meaning {
    const char *text;
    double value;
};

// With x = 0.5, y = -3, a = 2 and nan = NaN.
constexpr Meaning formulas[] = {
    {"1+2*3-4/8", 6.5},
    {"8/4/2", 1},
    {"8-4-2", 2},
    {"2*-3", -6},
    {"+x- -y", -2.5},
    {"1.e1+.5+2E-1", 10.7},
    {"-y^2", -9},
    {"y**3", -27},
    {"a^-2*3", 0.75},
    {"(a^3)^2", 64},
    {"a^(3^2)", 512},
    {"y^0", 1},
    {"x^17", 0x1p-17},
    {"(a+2)^-.5", 0.5},
    {"4^x", 2},
    {"-x-y", 2.5},
    {"-x+y", -3.5},
    {"(-x)*(-y)", -1.5},
    {"y/(-x)", 6},
    {"0-x", -0.5},
    {"PI", M_PI},
    {"exp(1)", M_E},
    {"ln(a)", M_LN2},
    {"log(a)", M_LN2},
    {"log10(1000)", 3},
    {"Sqrt(a)", M_SQRT2},
    {"sin(-pi*x)", -1},
    {"cos(-pi*a)", 1},
    {"tan(pi/4)", 1},
    {"asin(x)", M_PI / 6},
    {"acos(x)", M_PI / 3},
    {"atan(1)", M_PI_4},
    {"atan2(x,-x)", 3 * M_PI_4},
    {"sinh(-ln(a))", -0.75},
    {"cosh(-ln(a))", 1.25},
    {"tanh(-ln(a))", -0.6},
    {"erf(x)", 0.5204998778130465},
    {"erfc(x)", 0.4795001221869535},
    {"abs(y)", 3},
    {"flr(-x)", -1},
    {"ceil(x)", 1},
    {"ceil(y-x)", -3},
    {"mod(7,a)", 1},
    {"mod(y,a)", 1},
    {"mod(5,y)", 2},
    {"mod(-5,y)", -5},
    {"heav(x-x)", 1},
    {"heav(y)", 0},
    {"sign(x-x)", 0},
    {"sign(y)", -1},
    {"sign(x)", 1},
    {"min(x,y)", -3},
    {"max(x,y)", 0.5},
    {"x<x", 0},
    {"x<=x", 1},
    {"x>y", 1},
    {"y>=x", 0},
    {"a==2", 1},
    {"a!=2", 0},
    {"x!=y", 1},
    {"x<y+4", 1},
    {"x&y", 1},
    {"x&&0", 0},
    {"0|y", 1},
    {"0||(x<y)", 0},
    {"1|0&0", 1},
    {"x>0&y<0", 1},
    {"not(x)+3", 3},
    {"not 0", 1},
    {"if(y)then(1)else(2)+4", 5},
    {"2*if(x<y)then(1)else(y)^2", 18},
    {"1/(x-x)", INFINITY},
    {"0*nan", NAN},
    {"min(nan,x)", NAN},
    {"min(x,nan)", NAN},
    {"max(nan,x)", NAN},
    {"max(x,nan)", NAN},
    {"heav(nan)", NAN},
    {"sign(nan)", NAN},
    {"mod(nan,a)", NAN},
    {"nan!=1", NAN},
    {"not(nan)", NAN},
    {"x&nan", NAN},
    {"if(nan)then(1)else(1)", NAN},
    {"if(0/0)then(x)else(y)", NAN},
    {"(x<y)&nan", 0},
    {"x|nan", 1},
    {"if(x)then(7)else(nan)", 7},
    {"(exp(x*2e-12)-1)*1e12", 1.0000000000005},
    {"(1-exp(x*2e-12))*1e12", -1.0000000000005},
    {"(-1+exp(x*2e-12))*1e12", 1.0000000000005},
};

TEST(Language, FormulasHaveTheirValues) {
    for (const Meaning &formula : formulas) {
        SCOPED_TRACE(formula.text);
        const Parsed model(std::string("par a=2\nnan=sqrt(y)\nx'=") + formula.text + "\ny'=0");
        EXPECT_THAT(model.rate({0.5, -3}), NanSensitiveDoubleEq(formula.value));
    }
}

// The first rate at the initial state.
constexpr Meaning models[] = {
    {"dX/dT = x+1\nINIT x=2", 3},
    {"x ' = x\nx (0) = -2", -2},
    {"x'=x\ni x(0)=4", 4},
    {"x'=x+1", 1},
    {"p a=1 b=2,c = 3,,\nparams d=+4\nx'=a+b+c+d", 10},
    {"p = 3\ni=4\nd =5\nn(u)=u\nx'=n(p*i*d)", 60},
    {"n k=2\nnum m=-3\nx'=k*m", -6},
    {"par a=3\n!b=a^2\n! c = b+1\nx'=c", 10},
    {"x'=u\nu=f(v)\nf(z)=z*v\nv=a+1\npar a=2", 9},
    {"par a=5\nf(a,t)=a-t+g(t)\ng(u)=a*u\nx'=f(7,2)", 15},
    {"f(u,v)=u/v\nx'=f(f(8,2),f(1,2))", 8},
    {"ceil(u)=u+7\nsum=2\nx'=ceil(sum)", 9},
    {"par a_very_long_name_1=2\nx'=A_VERY_LONG_NAME_1", 2},
    {"x'=1+\\\n 2 \\ # more\n\t+4", 7},
    {"par a=1,\\\nb=2\nx'=a+b", 3},
    {"# x'=1\n\" {a=1} text\n% y'=2\n%%%\n  x'=2 # +3", 2},
    {"x'=2\nset fast {a=1,\\\nx=2}\nbdry x-x'\nb (x-1)\nbndry x'\nonly t,x", 2},
    {"x'=2\ndone\nx'=(", 2},
    {"x'=2\nD\nx'=(", 2},
    {"\xEF\xBB\xBFpar\xC2\xA0q=2\r\nx'=q\\\r\n+1\r\n\x1A", 3},
    {"x'=1\n@ meth=cvode,tol=1e-9 bound = 1e9, xp=x but=Quit:fq output=a-b.dat", 1},
};

TEST(Language, StatementsAreReadWithoutWarnings) {
    for (const Meaning &meaning : models) {
        SCOPED_TRACE(meaning.text);
        const Parsed model(meaning.text);
        EXPECT_EQ(model.rate(), meaning.value);
        EXPECT_THAT(model.warnings(), IsEmpty());
    }
}

TEST(Language, TimeAndAuxOutputs) {
    const Parsed model("x'=T*x\nq=x+t\naux q=2*q");
    EXPECT_EQ(model.rate({3}, 5), 15);
    EXPECT_EQ(model.value(model->aux[0], {3}, 5), 16);
}

TEST(Language, OptionsSetTheTimes) {
    const std::pair<const char *, std::array<double, 4>> cases[] = {
        {"", {0, 20, 0.05, NAN}},
        {"@ t0=-1, TOTAL = 3 dt=.5,nout=4,trans=1", {-1, 2, 2, 1}},
        {"@ totaltime=3,dtmin=1,dtmax=2,njmp=2,transient=2", {0, 3, 0.1, 2}},
        {"@ total=1\n@total=2,trans=0", {0, 2, 0.05, NAN}},
        {"@ total=-2", {0, -2, 0.05, NAN}},
        {"@ dt=-.25", {0, -20, 0.25, NAN}},
        {"number k=4\n@ total=2*k", {0, 8, 0.05, NAN}},
    };
    for (const auto &[text, expected] : cases) {
        const Parsed model(std::string("x'=1\n") + text);
        std::array<double, 4> found = {0, 0, 0, model->transient};
        crk_model_span(model.get(), &found[0], &found[1], &found[2]);
        EXPECT_THAT(found, testing::Pointwise(NanSensitiveDoubleEq(), expected)) << text;
    }
}

TEST(Model, NamesKeepTheirOrderAndSpelling) {
    const Parsed model("init v=3\npar Kb=1,ka=2\ndW/dt=1\nV'=1\naux P.E.=1\naux 0=2");
    EXPECT_THAT(model.names(CRK_STATE), ElementsAre("W", "V"));
    EXPECT_THAT(model.names(CRK_PARAMETER), ElementsAre("Kb", "ka"));
    EXPECT_THAT(model.names(CRK_AUX), ElementsAre("P.E.", "0"));
    EXPECT_EQ(crk_model_value(model.get(), CRK_STATE, 1), 3);
    EXPECT_EQ(crk_model_value(model.get(), CRK_PARAMETER, 1), 2);
    EXPECT_TRUE(std::isnan(crk_model_value(model.get(), CRK_PARAMETER, 2)));
    EXPECT_TRUE(std::isnan(crk_model_value(model.get(), CRK_AUX, 0)));
}

TEST(Model, AuxLabelsDifferFromEveryOtherColumn) {
    const Parsed model("par k=1\nx'=1\nq=1\naux X=1\naux x=1\naux x_aux=1\naux k=1\naux T=1\n"
                       "aux member=1\naux status=1\naux q=q\naux Q=q\naux x(0)=1");
    EXPECT_THAT(model.names(CRK_AUX),
                ElementsAre("X_aux2", "x_aux3", "x_aux", "k_aux", "T_aux", "member_aux",
                            "status_aux", "q", "Q_aux", "x(0)_aux"));
}

TEST(Model, FindsInputsAndSuggestsNames) {
    const Parsed model("par k=1,gamma=2\nx'=1\ny'=1\naux z=1");
    crk_kind kind = CRK_AUX;
    size_t index = 0;
    const auto find = [&](const char *name) {
        return crk_model_find(model.get(), name, &kind, &index) == CRK_OK
                   ? std::to_string(kind) + ":" + std::to_string(index)
                   : crk_error_message();
    };
    EXPECT_EQ(find("GAMMA"), "1:1");
    EXPECT_EQ(find("y"), "0:1");
    EXPECT_EQ(find("X(0)"), "0:0");
    EXPECT_THAT(find("gamam"), HasSubstr("'gamam'; did you mean 'gamma'?"));
    EXPECT_THAT(find("k(0)"), HasSubstr("did you mean 'k'?"));
    EXPECT_EQ(find("z"), "the model has no parameter or state 'z'");
}

TEST(Model, DefaultsFollowTheirParameters) {
    const Parsed model("par c=b+1,b=a/2,a=8,e=8/4\n!h=3*c\nx(0)=h\ny(0)=e\nx'=1\ny'=1");
    EXPECT_THAT(model.defaults(), ElementsAre(5, 4, 8, 2, 15, 2));

    Values scratch(static_cast<size_t>(model->graph.count));
    bool given[6] = {false, false, true};
    bool varies[6] = {false, false, true};
    Values values = model.defaults();
    values[2] = 2;
    ASSERT_EQ(crk_model_followers(model.get(), given, varies), CRK_OK);
    crk_model_resolve(model.get(), given, values.data(), scratch.data());
    EXPECT_THAT(varies, ElementsAre(true, true, true, false, true, false));
    EXPECT_THAT(values, ElementsAre(2, 1, 2, 2, 6, 2));

    bool blocked[6] = {false, false, true};
    given[1] = true;
    values[1] = 10;
    ASSERT_EQ(crk_model_followers(model.get(), given, blocked), CRK_OK);
    crk_model_resolve(model.get(), given, values.data(), scratch.data());
    EXPECT_THAT(blocked, ElementsAre(false, false, true, false, false, false));
    EXPECT_THAT(values, ElementsAre(11, 10, 2, 2, 33, 2));
}

TEST(Model, LoadsFiles) {
    const Scratch scratch;
    crk_model *model = nullptr;
    const std::string wide("\xFF\xFEx\0'\0=\0x\0", 10);
    ASSERT_EQ(crk_model_load(scratch.write("a.ode", wide).c_str(), &model), CRK_OK);
    EXPECT_TRUE(crk_model_depends(model, 0, 0));
    crk_model_free(model);
    EXPECT_EQ(crk_model_load(scratch.path("none.ode").c_str(), &model), CRK_ERROR_FILE);
    EXPECT_EQ(model, nullptr);
    EXPECT_EQ(crk_model_load(scratch.write("b.ode", "x'=y").c_str(), &model), CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("b.ode:1:4: "));
    EXPECT_EQ(crk_model_parse(nullptr, nullptr, &model), CRK_ERROR_INPUT);
}

TEST(Model, LongChainsDoNotRecurse) {
    const int n = 100000;
    const Parsed sum("x'=x" + repeat("+x", n));
    EXPECT_EQ(sum.derivative(0, {1}), n + 1);
    const Parsed fixed("x'=q0\n" + repeat("q?=q$+x\n", n) + "q100000=1");
    EXPECT_EQ(fixed.rate({1}), n + 1);
    const Parsed defaults("x'=a0\n" + repeat("p a?=a$+1\n", n) + "p a100000=1");
    EXPECT_EQ(defaults.rate(), n + 1);
}

} // namespace
