// Arrays, sums, events, tables, measured inputs and features, by evaluating the graph.
#include "model/parsed.h"
#include "support/scratch.h"

#include <cmath>
#include <map>

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pointwise;
using testing::StartsWith;

namespace {

struct Case {
    std::string text;
    Values rates; // at the initial state
};

void expect_rates(const std::string &before, const std::vector<Case> &cases) {
    for (const Case &each : cases) {
        SCOPED_TRACE(each.text);
        const Parsed model(before + each.text);
        const Values rates = model.rates();
        ASSERT_GE(rates.size(), each.rates.size());
        EXPECT_THAT(Values(rates.end() - static_cast<long>(each.rates.size()), rates.end()),
                    Pointwise(DoubleNear(1e-12), each.rates));
        EXPECT_THAT(model.warnings(), IsEmpty());
    }
}

TEST(Arrays, RepeatAStatementForEachIndex) {
    expect_rates("",
                 {
                     {"x[1..3]'=[j*2]+10*[j-1]+100*[j+1]", {202, 314, 426}},
                     {"dx[3..1]/dt=[j]", {3, 2, 1}},
                     {"x[1..3]'=2*[j-2]+([j-3])^2+.[j]", {2.1, 1.2, 2.3}},
                     {"x[1..2]'=x[j]\nx[1..2](0)=3*[j]+1", {4, 7}},
                     {"x[0..3]'=x[j]\ninit x[0..3]=1\ninit x[1..2]=5", {1, 5, 5, 1}},
                     {"x[1..2]'=x[j]+y[j]\ny[1..2]'=0\ninit x[1..2]=[j],y[j]=10", {11, 12, 0, 0}},
                     {"q[1..2]=[j]^2\nq[3]=7\nx'=q[1]+q[2]+q[3]", {12}},
                     {"m[0..1]=[j]+1\nm=m[0]+m[1]\nx'=m", {3}},
                     {"par k[1..2]=3\npar k=10\nx[1..2]'=k*k[j]", {30, 30}},
                     {"par k[1..2]=3\npar k[3..4]=4\nx'=k[2]*k[3]", {12}},
                     {"number k[1..2]=[j]\n!d[1..2]=2*k[j]\nx'=d1+d2", {6}},
                     {"f[1..2](u)=u^[j]\nx[1..2]'=f[j](3)+f[2](2)", {7, 13}},
                     {"a[1..2]_b=[j]\nx[1..2]'=a[j]_b+\\ # [j\n a[1]_b # [k]", {2, 3}},
                     {"vector y[0..1]\ny[0..1]'=[j]", {0, 1}},
                     {"h=concat(4,5)\nh0=h[1]\nx[1..2]'=h[0]*[j]+h0", {9, 13}},
                     {"x'(x,y)=2\nonly x[1..3]", {2}},
                 });
}

TEST(Arrays, BlocksInterleaveTheirStatements) {
    for (const char *end : {"%\nz'=0", "% end\nz'=0"}) {
        const Parsed model(std::string("%[1..2]\nx[j]'=1\n# [k]\n\ny[j]'=[j]\naux a[j]=1\n") + end);
        EXPECT_THAT(model.names(CRK_STATE), ElementsAre("x1", "y1", "x2", "y2", "z"));
        EXPECT_THAT(model.names(CRK_AUX), ElementsAre("a1", "a2"));
        EXPECT_THAT(model.rates(), ElementsAre(1, 1, 1, 2, 0));
    }
    expect_rates("%[-1..0]\nx[j+1]'=[j]", {{"", {-1, 0}}, {"\ndone\n%[", {-1, 0}}});
}

TEST(Arrays, SumsAndShiftsAreWrittenOut) {
    expect_rates("u[0..2]'=0\ninit u0=1,u1=10,u2=100\n",
                 {
                     {"x'=sum(1,10)of(i')", {55}},
                     {"x'=sum(3,1)of(i')", {0}},
                     {"x'=sum(-1.5,2.7)of(i'+10)", {42}},
                     {"x'=sum(1,2)of(i')^2", {9}},
                     {"x'=sum(1,3)of(sum(1,i')of(i')*i')", {25}},
                     {"f(a)=a*i'\ng(a)=sum(1,3)of(f(a)+a)\nx'=g(2)", {18}},
                     {"x'=sum(0,2)of(i'*shift(u0,i'))", {210}},
                     {"x[0..2]'=shift(u[0],mod([j]+1,3))", {10, 100, 1}},
                     {"x'=shift(u1,-.9)+shift(u1,1.9)", {110}},
                     {"par a=1\nnumber b=2\n!c=9*a\npar e=3\nx[0..3]'=shift(a,[j])", {1, 2, 9, 3}},
                     {"all=sum(0,2)of(shift(q0,i'))\nq[0..2]=2*u[j]\nx'=all", {222}},
                     {"shift(a,b)=a-b\nsum(a,b)=a+b\nx'=shift(5,1)*sum(1,2)", {12}},
                 });
}

TEST(Arrays, AParameterInAnIndexBecomesANumber) {
    const Parsed model("par a=2,n=3,b=5\n!last=n-1\nx'=b*sum(0,last)of(a*n)");
    EXPECT_THAT(model.names(CRK_PARAMETER), ElementsAre("a", "b"));
    EXPECT_THAT(model.warnings(), ElementsAre(StartsWith("m:1:9: 'n' is used in an index")));
    EXPECT_EQ(model.rate(), 90);
}

// The values without a function are XPPAUT's; those with one follow its manual.
TEST(Arrays, SpecialsAreWeightedSums) {
    const std::string rest = "\nx[0..3]'=k([j])";
    expect_rates("u[0..3]'=0\ninit u0=1,u1=10,u2=100,u3=1000\nv[0..3]=[j]+2\nf(a,b)=a*b\n"
                 "table w % 12 -2 9 t+3\ntable c % 8 0 7 mod(3*t,5)-1\nspecial k=",
                 {
                     {"conv(even,4,2,w,u0)" + rest, {663, 5442, 4821, 3660}},
                     {"conv(0,4,2,w,u[0])" + rest, {543, 5432, 4321, 3210}},
                     {"conv(periodic,4,2,w,u0)" + rest, {2643, 6432, 4326, 3264}},
                     {"fconv(0,4,2,w,u0,v0,f)" + rest, {1086, 16296, 17284, 16050}},
                     {"mmult(3,4,w,u0)" + rest, {321, 654, 987, 1320}},
                     {"fmmult(3,4,w,u0,v0,f)" + rest, {642, 1962, 3948, 6600}},
                     {"sparse(4,2,w,c,u0)" + rest, {200, 4003, 50, 708}},
                     {"fsparse(4,2,w,c,u0,v0,f)" + rest, {400, 12009, 200, 3540}},
                 });
    const Parsed diagonal(
        "table w % 4 0 3 mod(t,3)==0\nspecial k=mmult(2,2,w,x0)\nx[0..1]'=k([j])");
    EXPECT_EQ(diagonal->jacobian.row_start[2], 2);
}

// What an event gives each input, at the initial state.
std::map<std::string, double> fire(const Parsed &model, size_t index = 0) {
    std::map<std::string, double> values;
    const crk_range range = model->events.items[index].assignments;
    for (int32_t i = range.low; i < range.low + range.count; i++) {
        const crk_assignment assignment = model->assignments.items[i];
        const char *name = crk_input_name(model.get(), static_cast<size_t>(assignment.input));
        EXPECT_TRUE(values.emplace(name, model.value(assignment.value)).second) << name;
    }
    return values;
}

TEST(Events, StatesAreAssignedInOrderAndParametersLast) {
    const std::pair<const char *, std::map<std::string, double>> cases[] = {
        {"x=0;y=x+5", {{"x", 0}, {"y", 5}}},
        {"y=x;x=y+y", {{"x", 6}, {"y", 3}}},
        {"y=1;y=y+5;", {{"y", 6}}},
        {"a=7;y=a+d;b=a+y;a=8", {{"a", 8}, {"y", 3}, {"b", 4}}},
        {"x=10;y=q", {{"x", 10}, {"y", 6}}},
        {"x=10;y=f(1)+shift(y,-1)", {{"x", 10}, {"y", 31}}},
        {"", {}},
    };
    for (const auto &[text, expected] : cases) {
        const Parsed model(std::string("par a=1,b=0\n!d=2*a\nx'=1\ny'=0\ninit x=3\nq=2*x\n"
                                       "f(u)=2*x+u\nglobal 1 x-4 {") +
                           text + "}\nglobal 1 y {y=x}");
        EXPECT_EQ(fire(model), expected) << text;
        EXPECT_EQ(fire(model, 1), (std::map<std::string, double>{{"y", 3}})) << text;
    }
}

TEST(Events, KeepTheirDirectionsConditionsAndStops) {
    const Parsed model(
        "x[1..2]'=1\ninit x1=3\nglobal -1 {x[1..2] - 1} {x[j] = [j]; x[1]=0}\n"
        "g 0 t {arret=1}\nglobal +1 -x1 {x2=-1; arret=x2}\nglobal 1 t {x2=2;arret=x2}");
    Values found;
    for (size_t i = 0; i < model->events.count; i++) {
        const crk_event event = model->events.items[i];
        found.insert(found.end(), {static_cast<double>(event.direction),
                                   model.value(event.condition), model.value(event.stops)});
    }
    EXPECT_EQ(found, (Values{-1, 2, 0, -1, -1, 0, 0, 0, 1, 1, -3, 0, 1, 0, 1}));
    const char *assignments = nullptr;
    EXPECT_STREQ(crk_model_event(model.get(), 1, nullptr, &assignments), "x2-1");
    EXPECT_STREQ(assignments, "x2=2; x1=0");
    EXPECT_EQ(crk_model_event(model.get(), 5, nullptr, nullptr), nullptr);
}

// A model whose first rate is f(x), beside a file.
class WithFile {
public:
    WithFile(const std::string &bytes, const std::string &statement)
        : text("x'=f(x)\n" + statement) {
        text.replace(text.find("FILE"), 4, scratch.write("data", bytes));
    }

    Scratch scratch;
    std::string text;
};

Values sample(const Parsed &model, const Values &points) {
    Values values;
    for (const double x : points) {
        values.push_back(model.rate({x}));
    }
    return values;
}

bool finds_continuously(const Parsed &model) {
    for (crk_expr x = 0; x < model->graph.count; x++) {
        if (model->graph.nodes[x].op == CRK_OP_FIND) {
            return model->series.items[model->graph.nodes[x].index].continuous;
        }
    }
    throw std::runtime_error("no table is searched");
}

// The values are XPPAUT's.
TEST(Tables, FilesAreInterpolatedAndExtended) {
    const Values points = {-1.5, -0.5, 0, 0.5, 1, 1.5, 2, 3};
    const Values linear = {-5, 5, 10, 15, 20, 30, 40, 60};
    const std::pair<std::string, Values> cases[] = {
        {"3\n0\n2\n10\n20\n40\n", linear},
        {"\xEF\xBB\xBF"
         "3 points\r\n+0 # low\r\n2\r\n\r\n 1e1,\r\n20;;\r\n40",
         linear},
        {"\"3\",\"\"\n\"\u22120\"\n\"2\"\n,\n\"10,0\"\n2D1\n+ 40\u00a0mV\n", linear},
        {"\"i3\"\n0\n2\n10\n20\n40\n", {-5, 10, 10, 10, 20, 20, 40, 60}},
        {"2\n\u22121\n- 0.5\n\u22122\n\"-1\"\n", {-3, -1, 0, 1, 2, 3, 4, 6}},
        {"i3\n0\n2\n10\n20\n40\n", {-5, 10, 10, 10, 20, 20, 40, 60}},
        {"s5\n0\n4\n0\n1\n16\n81\n256\n", {-1.5, -0.5, 0, 0.5, 1, 4.5, 16, 81}},
    };
    for (const auto &[bytes, expected] : cases) {
        const Parsed model(WithFile(bytes, "table f FILE").text);
        EXPECT_THAT(sample(model, points), Pointwise(DoubleNear(1e-12), expected)) << bytes;
        EXPECT_EQ(finds_continuously(model), bytes.find("i3") > 1);
        for (const double x : {0.3, 1.4, 2.6}) {
            const Values sides = sample(model, {x - 1e-6, x + 1e-6});
            EXPECT_NEAR(model.derivative(0, {x}), (sides[1] - sides[0]) / 2e-6, 1e-6) << bytes;
        }
        EXPECT_TRUE(std::isnan(model.rate({NAN})));
    }
}

TEST(Tables, AFormulaIsSampledWithEachMembersParameters) {
    const Parsed model("par a=1\ng(u)=u*t\ntable f % 3 0 2 a*g(t)+1\nx'=f(x)\npar b=f(a/2)");
    EXPECT_THAT(sample(model, {-1, 0, 0.5, 1, 1.5, 2, 3}), ElementsAre(0, 1, 1.5, 2, 3.5, 5, 8));
    EXPECT_EQ(model.derivative(0, {1.5}), 3);
    EXPECT_TRUE(finds_continuously(model));
    Values inputs = {3, NAN, 0};
    const bool given[] = {true, false, true};
    Values scratch(static_cast<size_t>(model->graph.count));
    crk_model_resolve(model.get(), given, inputs.data(), scratch.data());
    EXPECT_EQ(inputs[1], 8.5);
    expect_rates("", {{"table f % 2 -1 1 -t\nx'=f(3)+f(.5)", {-3.5}},
                      {"table f % 3 0 2 1/(t-1)\nx'=f(0)+2*f(2)", {1}},
                      {"tabular f[1..2] % 2 0 1 [j]*t\nx'=f1(1)+f2(1)", {3}}});
}

TEST(Tables, RandomOnesHaveTheNumbersOfXppaut) {
    const Parsed model("table v % 2 0 1 ran(1)\ntable w % 2 0 1 ran(1)+ran(10)\n"
                       "x[0..1]'=v([j])\ny[0..1]'=w([j])");
    EXPECT_THAT(model.rates(),
                Pointwise(DoubleNear(1e-6), Values{0.7659893, 0.02345366, 0.58972663 + 5.3510159,
                                                   0.98223144 + 6.9301611}));
}

TEST(Tables, FilesAreFoundBesideTheModel) {
    const Scratch scratch;
    scratch.write("my table", "2\n0\n1\n3\n4\n5\n");
    crk_model *model = nullptr;
    ASSERT_EQ(
        crk_model_load(scratch.write("m.ode", "table f \"my table\"\nx'=f(t)").c_str(), &model),
        CRK_OK);
    size_t points = 0;
    double high = 0;
    EXPECT_STREQ(crk_model_table(model, 0, nullptr, &points, nullptr, &high), "f");
    EXPECT_EQ(points, 2U);
    EXPECT_EQ(high, 1);
    EXPECT_STREQ(crk_model_file(model, 0), scratch.path("my table").c_str());
    EXPECT_EQ(crk_model_file(model, 1), nullptr);
    EXPECT_THAT(crk_model_warning(model, 0), HasSubstr("those from line 6 on are not used"));
    crk_model_free(model);
}

TEST(Measured, IsHeldOrInterpolatedAndUnknownBeyondItsData) {
    const char *csv = "note,Flow,time\na,10,1\n,20,2\nc,0,6\n";
    const Values points = {1, 1.5, 2, 5, 6};
    const Parsed held(WithFile(csv, "measured f=held(\"FILE\",\"time\",\"flow\")").text);
    const Parsed line(WithFile(csv, "measured f = interpolated(\"FILE\", 2, 1)").text);
    const Parsed bare(WithFile("1 10\n2 20\n6 0\n", "measured f=interpolated(\"FILE\")").text);
    EXPECT_THAT(sample(held, points), ElementsAre(10, 10, 20, 20, 0));
    EXPECT_THAT(sample(line, points), ElementsAre(10, 15, 20, 5, 0));
    EXPECT_EQ(sample(bare, points), sample(line, points));
    EXPECT_EQ(line.derivative(0, {3}), -5);
    EXPECT_FALSE(finds_continuously(held));
    EXPECT_TRUE(finds_continuously(line));
    EXPECT_THAT(sample(held, {0.999, 6.001}), testing::Each(testing::IsNan()));
    EXPECT_EQ(crk_model_check_span(held.get(), 0, 100), CRK_OK);
}

TEST(Measured, LimitsTheSpanOfARun) {
    const Parsed model(WithFile("t,u\n0.1,1\n0.3,2\n", "measured u=held(\"FILE\")\nf(a)=u").text);
    EXPECT_EQ(model.rate({}, 0.2), 1);
    EXPECT_EQ(crk_model_check_span(model.get(), 0.1, 0.1 + 0.2), CRK_OK);
    EXPECT_EQ(crk_model_check_span(model.get(), 0.3, 0.1), CRK_OK);
    EXPECT_EQ(crk_model_check_span(model.get(), 0.2, 0), CRK_ERROR_INPUT);
    EXPECT_EQ(crk_model_check_span(model.get(), 0.1, 0.31), CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("'u' is measured only from 0.1 to 0.3"));
}

TEST(Measured, UnclearFilesAreRefusedLikeThoseOfTables) {
    const char *table = "table f FILE";
    const char *measured = "measured f=interpolated(\"FILE\")";
    const char *const cases[][3] = {
        {"", table, "ends before the number of points"},
        {"3\n0\n2\n1\n2\n", table, "announces 3 values, but has only 2"},
        {"2\n0\n1\n0,5\n1\n", table, "data:4: expected a value as one finite number"},
        {"2\n0\n1\n0 5\n1 6\n", table, "but found '0 5'"},
        {"2\n0\n1\n\"1,500\"\n1\n", table, "in place of a decimal comma"},
        {"2\n0\n1\n\"0\",\"\u22125\"\n1\n", table, "data:4: expected a value"},
        {"2\n0\n1\n#N/A\n1\n2\n", table, "but found '#N/A'"},
        {"2\n0\n1\n1k3\n1\n", table, "but found '1k3'"},
        {"2\n0\n1\n1\nnan\n", table, "but found 'nan'"},
        {"2\n1\n1\n1\n1\n", table, "begins with 2, 1 and 1"},
        {"1e12\n0\n1\n", table, "limit of 10000000 points"},
        {"2\n0\n1\n-1e308\n1e308\n", table, "too steep"},
        {"t,u\n0,1\n1e-320,2\n", measured, "too steep"},
        {"t,u\n0,1\n2,1\n1,1\n", measured, "the time 1 in line 4 comes after the time 2"},
        {"t,u\n0,1\n0,2\n", measured, "the time 0 is in both line 2 and line 3"},
        {"t,u\n0,1\n1,\n2,3\n", measured, "empty"},
        {"t,u\n0,1\n1,nan\n", measured, "the value in line 3 is nan"},
        {"t,u\n0,1\n", measured, "needs at least 2"},
        {"t,u,v\n0,1,2\n1,1,2\n", measured, "has 3 columns; say which"},
        {"t,u\n0,1\n1,1\n", "measured f=held(\"FILE\",\"t\",\"w\")", "'w'"},
    };
    for (const auto &[bytes, statement, cause] : cases) {
        EXPECT_THAT(refusal(WithFile(bytes, statement).text),
                    AllOf(StartsWith("m:2:"), HasSubstr(cause)));
    }
}

TEST(Features, AreFurtherAuxOutputsWithUniqueNames) {
    crk_model *model = nullptr;
    ASSERT_EQ(crk_model_parse("error'=1\nV'=1\naux max(v)=2*v", "m", &model), CRK_OK);
    EXPECT_EQ(crk_model_add_feature(model, CRK_FEATURE_MAXIMUM, "v"), CRK_OK);
    EXPECT_EQ(crk_model_add_feature(model, CRK_FEATURE_MEAN, "MAX(V)"), CRK_OK);
    EXPECT_EQ(crk_model_add_feature(model, CRK_FEATURE_ERROR, nullptr), CRK_OK);
    EXPECT_EQ(crk_model_add_feature(model, CRK_FEATURE_MINIMUM, nullptr), CRK_ERROR_INPUT);
    EXPECT_EQ(crk_model_add_feature(model, CRK_FEATURE_MINIMUM, "error_2"), CRK_ERROR_INPUT);
    EXPECT_THAT(crk_error_message(), HasSubstr("no state or aux output 'error_2'"));
    ASSERT_EQ(crk_model_count(model, CRK_AUX), 4U);
    ASSERT_EQ(model->aux_count, 4U);
    EXPECT_THAT(Strings(model->names[CRK_AUX].items, model->names[CRK_AUX].items + 4),
                ElementsAre("max(v)", "max(V)_2", "mean(max(v))", "error_2"));
    const crk_node state = model->graph.nodes[model->features.items[0].expression];
    EXPECT_TRUE(state.op == CRK_OP_STATE && state.index == 1);
    EXPECT_EQ(model->features.items[1].expression, model->aux[0]);
    EXPECT_TRUE(std::isnan(model->graph.nodes[model->aux[3]].value));
    crk_model_free(model);
}

TEST(Model, TellsWhichEquationsAreOfWholeVectors) {
    const Parsed model("vector y[0..1],z[0..1]\ny'=concat(1,2)\nh=2*y\nz[0..1]'=1\nx'=h[0]");
    EXPECT_THAT(std::vector<bool>(model->vector_rates, model->vector_rates + 5),
                ElementsAre(true, true, false, false, false));
}

} // namespace
