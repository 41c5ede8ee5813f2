// Names, options and files, and what the analyser says of a tableau.
#include <cmath>
#include <random>

#include <gmock/gmock.h>

#include "method/loaded.h"
#include "support/scratch.h"

extern "C" {
#include "method/method.h"
#include "method/tableau/families.h"
#include "method/tableau/trees.h"
}

namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;
using Numbers = std::vector<double>;

auto near_all(const Numbers &expected, double tolerance = 2e-16) {
    return Pointwise(DoubleNear(tolerance), expected);
}

Numbers first_of(const double *values, int count) {
    return {values, values + count};
}

TEST(MethodNames, EndInTheOrder) {
    const std::map<std::string, int> others = {
        {"midpoint", 2}, {"backward-euler", 1}, {"euler", 1}, {"auto", 5}};
    size_t count = 0;
    for (; crk_method_name(count) != nullptr; count++) {
        const std::string name = crk_method_name(count);
        const size_t digits = name.find_first_of("123456789");
        const Loaded loaded(name);
        EXPECT_EQ(loaded.info.order,
                  digits < name.size() ? std::stoi(name.substr(digits)) : others.at(name))
            << name;
        EXPECT_TRUE(loaded.info.order_is_exact) << name;
        EXPECT_LT(loaded.info.residual, 1e-16) << name;
        EXPECT_EQ(loaded.warning().empty(), name != "rational1") << name;
    }
    EXPECT_EQ(count, 47U);
}

// Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.5.
TEST(MethodNames, GiveThePublishedTableaus) {
    const double r = std::sqrt(3) / 6;
    EXPECT_THAT(Loaded("gauss4").A, near_all({0.25, 0.25 - r, 0.25 + r, 0.25}));
    EXPECT_THAT(Loaded("radauia3").A, near_all({0.25, -0.25, 0.25, 5.0 / 12}));
    EXPECT_THAT(Loaded("radau3").A, near_all({5.0 / 12, -1.0 / 12, 0.75, 0.25}));
    EXPECT_THAT(Loaded("lobatto4").A, near_all({1.0 / 6, -1.0 / 3, 1.0 / 6, 1.0 / 6, 5.0 / 12,
                                                -1.0 / 12, 1.0 / 6, 2.0 / 3, 1.0 / 6}));
    EXPECT_EQ(Loaded("lobatto4").c, (Numbers{0, 0.5, 1}));
    EXPECT_EQ(Loaded("sdirk4").c, (Numbers{0.25, 0.75, 0.55, 0.5, 1}));
    for (const char *name : {"dopri5", "tsit5", "sdirk4"}) {
        EXPECT_EQ(Loaded(name).info.embedded_order, Loaded(name).info.order - 1) << name;
    }
}

TEST(MethodOptions, ShapeTheMethod) {
    const Loaded by_stage("heun2:gamma=0.3,1/2");
    EXPECT_EQ(by_stage.A, (Numbers{0.3, 0, 1, 0.5}));
    EXPECT_EQ(by_stage.c, (Numbers{0.3, 1.5}));
    EXPECT_EQ(Loaded("rkm:gamma=0.4:weights=0.3,0.7").A, (Numbers{0.4, 0, 0.3, 0.4}));
    EXPECT_EQ(Loaded("rkm:order=2:gamma=1/4").b, (Numbers{0.5, 0.5})); // a double root
    EXPECT_EQ(Loaded("euler:gamma=1/2").info.order, 2);
    EXPECT_EQ(Loaded("dopri5:gamma=0.1").method->pair, nullptr);
    EXPECT_EQ(Loaded("sdirk4:solve=coupled").method->form, CRK_FORM_COUPLED);
    const auto relaxation = [](const char *name) {
        const crk_relaxation found = Loaded(name).method->relaxation;
        return std::make_tuple(found.jacobi, found.omega, found.window, found.sweeps);
    };
    EXPECT_EQ(relaxation("dsrk3"), std::make_tuple(false, 1.0, 1, 0));
    EXPECT_EQ(relaxation("dsrk3:relax=jacobi:window=256"), std::make_tuple(true, 1.0, 256, 0));
    EXPECT_EQ(relaxation("dsrk2:relax=sor:omega=4/5:sweeps=4"), std::make_tuple(false, 0.8, 1, 4));
}

void expect_messages(std::string (*message)(const std::string &),
                     const std::vector<std::pair<std::string, std::string>> &cases) {
    for (const auto &[source, expected] : cases) {
        EXPECT_THAT(message(source), HasSubstr(expected)) << source;
    }
}

TEST(MethodOptions, AreRefusedWithTheCause) {
    expect_messages(refusal_of,
                    {{"radua5", "unknown method 'radua5'; did you mean 'radau5'?"},
                     {"Radau", "did you mean 'radau5'? That is its name here"},
                     {"RK45", "did you mean 'dopri5'?"},
                     {"ode45", "did you mean 'dopri5'?"},
                     {"DOP853", "did you mean 'dopri8'?"},
                     {"Implicit_Euler()", "did you mean 'backward-euler'?"},
                     {"ode15s", "does not have it, and has 'radau5' for a stiff model"},
                     {"LSODA", "has 'auto' for"},
                     {"RK23", "has 'tsit5' for"},
                     {"RK4:gamma=1", "did you mean 'rk4'?"},
                     {"lobatto3", "'lobatto2', 'lobatto4', "},
                     {"", "unknown method ''"},
                     {"no/such.txt:gamma=1", "no/such.txt: cannot read: No such file"},
                     {"rk4:gama=1", "unknown option 'gama'; did you mean 'gamma'?"},
                     {"rk4:", "an option is :KEY=VALUE"},
                     {"rk4:gamma", "gamma needs a value"},
                     {"rk4:gamma=", "gamma: expected a number"},
                     {"rk4:gamma=1 2", "expected ',' or ':', not '2'"},
                     {"rk4:gamma=0", "gamma must be above 0, not 0"},
                     {"heun2:gamma=1,-1", "or 0 for only some stages, not -1"},
                     {"rk4:gamma=1,2", "one for each of the 4 stages"},
                     {"rk4:gamma=1:gamma=1", "gamma is given twice"},
                     {"radau5:gamma=1", "gamma applies only to an explicit tableau"},
                     {"split-heun2:gamma=1", "gamma applies only"},
                     {"rational1:gamma=1", "gamma applies only"},
                     {"rk4:order=3", "order applies only to rkm"},
                     {"rk4:solve=coupled", "solve applies only to a diagonally implicit"},
                     {"sdirk4:window=2", "window applies only to a split method"},
                     {"dsrk3:relax=newton", "relax is jacobi, gauss-seidel or sor, not 'newton'"},
                     {"dsrk3:relax=jacobi:omega=1", "omega applies only to relax=sor"},
                     {"dsrk3:relax=sor", "relax=sor needs omega"},
                     {"dsrk3:omega=2", "above 0 and below 2, not 2"},
                     {"dsrk3:omega=0,8", "decimals take a point"},
                     {"dsrk3:window=257", "from 1 to 256, not 257"},
                     {"dsrk3:sweeps=1.5", "a whole number"},
                     {"rkm", "it needs gamma, and weights or an order"},
                     {"rkm:gamma=0.1:order=2", "the weights for order 2 are complex"},
                     {"rkm:gamma=1:weights=1:order=16", "the limit of 16 stages"},
                     {std::string(9000, 'a'), "longer than the limit"}});
}

TEST(MethodOptions, WarnOfWhatHurtsSilently) {
    expect_messages([](const std::string &source) { return Loaded(source).warning(); },
                    {{"rk4:gamma=1/4", "the order is 1, not the explicit method's 4"},
                     {"rk4:gamma=1/4", "stage 4 has the node 1.25"},
                     {"rkm:gamma=0.4:order=3", "3 only on x' = Jx, and 2 on other models"},
                     {"rkm:gamma=1:weights=1,1", "the weights sum to 2, not 1"},
                     {"dsrk3:sweeps=2", "the order may be only 2, not 3"},
                     {"dsrk3:omega=0.5:sweeps=9", "shorter steps do not remove"},
                     {"dsrk3:omega=1.5", "not sure to converge"},
                     {"0 |\n1/2 | 1/2\n1 | -1 2\n| 1/6 2/3 1/6\nsplit\ntheta | 1/6 2/3 1/6",
                      "with this extension the order is 2, not the tableau's 3"}});
}

TEST(TableauFile, IsReadAsPeopleTypeIt) {
    const Loaded kutta("kutta3");
    const std::string wide = {'\xff', '\xfe', '0', 0, '|', 0, '\r', 0, '\n', 0, '|', 0, '1', 0};
    EXPECT_EQ(Loaded(wide).b, Numbers{1});
    for (const char *text : {
             "version 1\n0 | 0 0 0\n1/2 | 1/2 0 0\n1 | -1 2 0\n---+---\n | 1/6 2/3 1/6\n",
             "# Kutta\r\n\r\n0|\r\n.5|5e-1 # half\r\n1|-1,2\r\n|1/6,2/3,1/6",
             "\ufeff0\r1/2\t1/2\r1\t-1\t+2\r1/6\t2/3\t1/6\r",
             "0 0 0 0\n0.5 0.5 0 0\n1 -1 2 0\n=====\n1/6 4/6 1/6\n=====\n",
             "0 0 0\n5D-1 0 0\n-1 2 0\n1/6 2/3 1/6\n",
             "|\n| 1/2\n| -1 2\n| 1/6 2/3 1/6\n",
             "0,,,\n1/2,1/2,,\n1,-1,2,\n,1/6,2/3,1/6\n,,,\n",
             "\"0\";\n\"1/2\";\"0.5\"\n1;-1;2\n\"\",\"1/6\",\"2/3\",\"1/6\"\n",
             "0 │\n1/2 │ 1/2\n1 │ −1 √4\n──┼──\n│ 1/6 2/3 1/6\n",
             "γ = 1 -1/2\ntheta = 1/6\n0 |\nγ | γ\n1 | -1 2\ntheta 1 - 2*theta theta\n",
             "0 |\n1/2 | sin(pi/6)\n1 | 1 - sqrt(4)  2^(1/3) * cbrt(4)\n| 1/6 2/3 1/6\n",
             "0 |\n1/2 | 1/2\n1 | 1 - 2, (1 +1)\n1/6 2/3 1/6\n",
         }) {
        const Loaded loaded(text);
        EXPECT_EQ(loaded.A, kutta.A) << text;
        EXPECT_EQ(loaded.b, kutta.b) << text;
        EXPECT_EQ(loaded.c, kutta.c) << text;
    }
    EXPECT_EQ(Loaded("0 |\n1 | 1\n| 1/2 1/2\n| 1 0\n").info.embedded_order, 1);
    EXPECT_EQ(Loaded("0\n1 1\n1/2 1/2\n1 0\n").info.embedded_order, 1);
}

TEST(TableauFile, MayHaveColonsInItsPathAndOptionsAfterIt) {
    const Scratch folder;
    const std::string heun = "0 |\n1 | 1\n| 1/2 1/2\n";
    const std::string path = folder.write("a:b=c", heun);
    EXPECT_EQ(Loaded(path).info.order, 2);
    EXPECT_EQ(Loaded(path + ":gamma=1/4").A, (Numbers{0.25, 0, 1, 0.25}));
    EXPECT_EQ(Loaded(folder.write("x:gamma=1", heun)).A, (Numbers{0, 0, 1, 0}));
    EXPECT_THAT(refusal_of(path + ":gama=1"), HasSubstr("did you mean 'gamma'?"));
    EXPECT_THAT(refusal_of(folder.write("empty", "")), HasSubstr("there is no tableau in it"));
    EXPECT_THAT(refusal_of(folder.write("big", std::string(2 << 20, '#'))), HasSubstr("1 MiB"));
    const Loaded split(folder.write("s", heun + "split\ntheta | 1/2 1/2") + ":window=3");
    EXPECT_EQ(split.extension, Loaded("split-heun2").extension);
    EXPECT_EQ(split.method->relaxation.window, 3);
    EXPECT_THAT(Loaded(heun + "split").extension, near_all({1, 0, -0.5, 0.5}));
}

std::string repeated(const std::string &text, int count) {
    return count == 0 ? "" : text + repeated(text, count - 1);
}

TEST(TableauFile, IsRefusedWithTheLineAndTheCause) {
    const std::string heun = "0 |\n1 | 1\n| 1/2 1/2\n";
    expect_messages(
        refusal_of,
        {{"0 |\n0.6 | 1/2\n| 0 1", "f:2: the node is 0.6, but the row sums to 0.5"},
         {"0 |\n0.5001 | 1/2\n| 0 1", "f:2: the node is 0.5001"},
         {"0 |\n1 | 1\n", "f:2: the tableau ends without its weights"},
         {"0 |\n1 | 1\n| 1/3 1/3 1/3", "f:3: the row has 3 weights, but there are 2 stages"},
         {"0 |\n1 | 1 0 0\n| 1 0", "f:2: the row has 3 entries of A"},
         {"0 |\n1 | 1\n1 | 1\n| 1 0 0", "f:3: stage 3 needs at least 2 entries"},
         {"0\n1 1\n1 2 3 4", "f:3: the last row has 4 weights, but follows 2 rows"},
         {"0 |\n---\n1 | 1", "f:3: a row of weights has no number before its bar"},
         {heun + "| 1 0\n| 0 1", "f:5: a third row of weights"},
         {"0 0\n1/2 1/2\n1/2 1/2", "f:1: the first column could be the nodes or a part of A"},
         {"0 | 1/2 - 1/2\n1 | 1/2 1/2\n| 1/2 1/2", "f:1:9: this minus could subtract"},
         {"0 5 | 0.5\n| 1", "f:1:5: only the node comes before the bar"},
         {"0,5 | 0,5\n| 1", "f:1:2: '0,5' seems to have a decimal comma; write 0.5"},
         {"0;0;0\n0,5;0,5;0\n;0;1", "f:2:2: '0,5' seems to have a decimal comma"},
         {"# 1,5\n0\n1\t1\n\"0,5\"\t\"0,5\"", "f:4:3: '0,5' seems to have a decimal comma"},
         {"g = 0,25\ng | g\n| 1", "f:1:6: '0,25' seems to have a decimal comma"},
         {"0;0;0\n0,6;0,5;0\n;0;1", "f:2:4: the row has both commas and semicolons"},
         {"0,0,0\n1,2,0\n,0,1", "f:2: the node is 1, but the row sums to 2"},
         {"0 |\n1 | 1\n| 0, 5 0", "f:3:8: the row has commas between some entries"},
         {"0 |\n1 | 1\n| 1,,0", "f:3:6: the entry before this one is empty"},
         {"0;0\n;1, 0", "f:2:1: expected a number, not ';'"},
         {"0 |\n| \"1, 0\"", "f:2:3: expected a number, not '\"'"},
         {"0 | 0 |\n| 1", "f:1:7: a row has one bar"},
         {"0 |\n| 1/0", "f:2:3: '1/0' has no value"},
         {"0 |\n| sqrt(-1)", "f:2:3: 'sqrt(-1)' has no value"},
         {"0 |\n| 1e999999999999", "larger than the limit"},
         {"0 |\n| nan", "f:2:3: unknown name 'nan'"},
         {"0 |\n| sqr(1)", "did you mean 'sqrt'?"},
         {"0 |\n| (1", "f:2:5: expected ')', but nothing follows"},
         {"0 |\n| 2sqrt(2)", "f:2:4: expected a space, a comma or an operator such as '*'"},
         {"0 |\n| 1.0.0", "f:2:6: expected a space"},
         {"γ = 1\nγ = 2\n", "f:2:1: 'γ' has a meaning already"},
         {"0 |\n| " + repeated("(", 1000), "nested more than 32 deep"},
         {"version 2\n" + heun, "version 2 of the format"},
         {"|" + repeated(" 0", 18) + "\n", "the limit of 16 stages"},
         {repeated("0 |\n", 17) + "| 1", "f:17: there are more stages than the limit of 16"},
         {repeated("0 |\n", 30), "f:19:1: there are too many rows"},
         {heun + "theta | 1/2 1/2", "f:4: only a split method uses an extension"},
         {heun + "split\ntheta^9 | 1 1", "the powers of theta are 1 to 8"},
         {heun + "split\ntheta | 1 0\ntheta^1 | 1 0", "line 5 has this power of theta already"},
         {"0 |\n2 | 2\n| 3/4 1/4\nsplit", "f:2: the node is 2, but those of a split method"},
         {std::string("0 |\n\0| 1", 8), "binary file"}});
}

TEST(TableauFile, SurvivesDamage) {
    const std::string whole = "version 1\ng = 1-sqrt(1/2)\ng | g\n1 | 1-g, g\n---\n| 1-g g\n| 1 0\n"
                              "split\ntheta^1 | 1-g g # end\n";
    std::mt19937 random(5); // NOLINT(cert-msc32-c, cert-msc51-cpp)
    int accepted = 0;
    for (int trial = 0; trial < 3000; trial++) {
        std::string text = whole;
        text[random() % text.size()] =
            trial % 2 == 0 ? whole[random() % whole.size()] : static_cast<char>(random());
        text.erase(random() % text.size(), random() % 3);
        const std::string message = refusal_of(text);
        accepted += message == "accepted" ? 1 : 0;
        ASSERT_TRUE(message == "accepted" || message.rfind("f:", 0) == 0) << message;
    }
    EXPECT_GT(accepted, 30);
}

TEST(TableauFile, ShowsItsOrderInDecimalsAndSaysWhenTheyAreShort) {
    for (const char *name : {"rk4", "dopri5", "tsit5", "sdirk4", "radau9", "lobatto8", "gauss14"}) {
        const Loaded exact(name);
        const Loaded typed(tableau_text(exact.A, exact.b, 16));
        EXPECT_EQ(typed.info.order, exact.info.order) << name;
        EXPECT_EQ(typed.warning(), "") << name;
        EXPECT_EQ(typed.analysis().a_stable, exact.analysis().a_stable) << name;
        EXPECT_EQ(typed.analysis().l_stable, exact.analysis().l_stable) << name;
        EXPECT_EQ(std::isnan(typed.factor(1, 2, 9).factor),
                  std::isnan(exact.factor(1, 2, 9).factor));
    }
    const Loaded radau("radau5");
    const Loaded ten(tableau_text(radau.A, radau.b, 10));
    EXPECT_EQ(ten.info.order, 5);
    EXPECT_TRUE(ten.analysis().l_stable);
    EXPECT_THAT(ten.warning(), HasSubstr("order 5 hold only to 10 digits"));
    const Loaded four("0.2113 | 0.25 -0.0387\n0.7887 | 0.5386 0.25\n| 0.5 0.5");
    EXPECT_EQ(four.info.order, 1);
    EXPECT_THAT(four.warning(), HasSubstr("order 4 hold only to 4 digits, so the order is 1"));
}

TEST(Order, HasTheRightNumberOfTrees) {
    const crk_matrix one = {1, {{1}}};
    const std::vector<int> counts[] = {{1, 1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766},
                                       {1, 2, 7, 26, 107, 458, 2058, 9498}};
    for (const bool split : {false, true}) {
        crk_forest forest = {};
        forest.edges[0] = &one;
        forest.edges[1] = split ? &one : nullptr;
        for (const int count : counts[split]) {
            check(crk_forest_grow(&forest));
            EXPECT_EQ(forest.ends[forest.order] - forest.ends[forest.order - 1], count);
        }
        crk_forest_free(&forest);
    }
}

TEST(Order, OfTheFiveStageMethodIsOne) { // correction 2
    const Loaded five(FIVE_STAGES);
    EXPECT_DOUBLE_EQ(std::inner_product(five.b.begin(), five.b.end(), five.c.begin(), 0.0), 0.25);
    EXPECT_EQ(five.info.order, 1);
    EXPECT_EQ(five.warning(), "");
}

TEST(Order, OnLinearSystemsCanBeHigher) {
    const auto orders = [](const std::string &source) {
        const Loaded loaded(source);
        const crk_analysis found = loaded.analysis();
        return std::vector<int>{loaded.info.order, found.order_linear, found.order_constant,
                                found.order_homogeneous};
    };
    EXPECT_EQ(orders("rk4"), (std::vector<int>{4, 4, 4, 4}));
    // Horner's rule for the Taylor polynomial.
    EXPECT_EQ(orders("|\n| 1/4\n| 0 1/3\n| 0 0 1/2\n| 0 0 0 1"), (std::vector<int>{2, 2, 2, 4}));
    // Of the conditions of order 4 this lacks only b . (c Ac) = 1/8.
    EXPECT_EQ(orders("|\n| 1/4\n| 0 1/2\n| 0 1/4 1/2\n| 0 2/3 -1/3 2/3"),
              (std::vector<int>{3, 3, 4, 4}));
    // A column that b annihilates, but not its square, spoils only b . (Ac)^2 = 1/20 at order 5.
    Loaded gauss("gauss8");
    for (size_t i = 0; i < 4; i++) {
        const double x = 2 * gauss.c[i] - 1;
        gauss.A[4 * i] -= 5 * x * x * x - 3 * x;
        gauss.A[4 * i + 3] += 5 * x * x * x - 3 * x;
    }
    EXPECT_EQ(orders(tableau_text(gauss.A, gauss.b)), (std::vector<int>{4, 5, 5, 5}));
}

void expect_family(const Loaded &loaded, int b, int c, int d, bool l_stable) {
    SCOPED_TRACE(std::string(loaded.info.name) + ", stages: " + std::to_string(loaded.s));
    const crk_analysis found = loaded.analysis();
    EXPECT_EQ(std::make_tuple(loaded.info.order, found.b, found.c, found.d),
              std::make_tuple(b, b, c, d));
    for (int eta = 1; eta < b; eta++) { // the order eta + xi gives E(eta, xi)
        EXPECT_EQ(found.e[eta - 1], b - eta);
    }
    EXPECT_TRUE(found.a_stable);
    EXPECT_EQ(found.l_stable, l_stable);
    EXPECT_TRUE(found.algebraically_stable);
    // The Pade approximant.
    const int k = found.numerator_degree;
    const int j = found.denominator_degree;
    EXPECT_EQ(std::make_pair(k + j, j), std::make_pair(b, loaded.info.stages));
    double p = 1;
    double q = 1;
    for (int i = 0; i <= j; i++) {
        EXPECT_NEAR(found.numerator[i], p, 1e-11 * std::abs(p));
        EXPECT_NEAR(found.denominator[i], q, 1e-11 * std::abs(q));
        p *= (k - i) / ((k + j - i) * (i + 1.0));
        q *= -(j - i) / ((k + j - i) * (i + 1.0));
    }
}

TEST(Analysis, KnowsTheImplicitFamilies) {
    for (int s = 1; s <= 7; s++) {
        expect_family(Loaded("gauss" + std::to_string(2 * s)), 2 * s, s, s, false);
        expect_family(Loaded("radau" + std::to_string(2 * s - 1)), 2 * s - 1, s, s - 1, true);
        expect_family(Loaded("radauia" + std::to_string(2 * s - 1)), 2 * s - 1, s - 1, s, true);
        if (s > 1) {
            expect_family(Loaded("lobatto" + std::to_string(2 * s - 2)), 2 * s - 2, s - 1, s - 1,
                          true);
        }
    }
}

TEST(Analysis, ReachesTheLimitOfStages) {
    const crk_tableau radau = crk_family_tableau(CRK_RADAU_IIA, 16);
    Numbers A;
    for (const auto &row : radau.A.at) {
        A.insert(A.end(), std::begin(row), std::end(row));
    }
    const Loaded loaded(tableau_text(A, {std::begin(radau.b), std::end(radau.b)}));
    EXPECT_EQ(loaded.info.order, 31);
    EXPECT_TRUE(loaded.info.order_is_exact);
    EXPECT_TRUE(loaded.analysis().l_stable);
}

TEST(Analysis, TellsTheKindsOfStabilityApart) {
    const std::string norsett = "g | g\n1-g | 1-2*g g\n| 1/2 1/2";
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"rk4", ""},
        {"sdirk2", "AL"},
        {"sdirk4", "AL"},
        {"euler:gamma=0.499", ""},
        {"euler:gamma=0.501", "AB"},
        {"0 | 0 0\n1 | 1/2 1/2\n| 1/2 1/2", "A"},
        {"g = (3+sqrt(3))/6\n" + norsett, "AB"},
        {"g = (3-sqrt(3))/6\n" + norsett, ""},
        {"-1 | -1\n| -1", ""}, // bounded on the imaginary axis, but with a pole on the left
        {"dsrk3", ""},         // 0 at infinity, but not bounded by 1 on the axis
    };
    for (const auto &[source, expected] : cases) {
        const crk_analysis found = Loaded(source).analysis();
        EXPECT_EQ(std::string(found.a_stable ? "A" : "") + (found.l_stable ? "L" : "") +
                      (found.algebraically_stable ? "B" : ""),
                  expected)
            << source;
    }
}

TEST(Analysis, HasAlphaAndItsWeights) {
    for (const auto &[name, alpha] : std::map<std::string, double>{{"radau3", 1.5},
                                                                   {"radau5", 0.775255},
                                                                   {"gauss4", 3},
                                                                   {"gauss6", 2},
                                                                   {"lobatto6", 0}}) {
        const Loaded loaded(name);
        const crk_auxiliary found = loaded.auxiliary();
        EXPECT_NEAR(found.alpha, alpha, 5e-7) << name;
        for (size_t i = 0; i < loaded.s && alpha > 0; i++) {
            const double rest = name[0] == 'g' ? 1 - loaded.c[i] : 1;
            EXPECT_NEAR(found.weights[i], loaded.b[i] * rest / loaded.c[i], 1e-14) << name;
        }
    }
    EXPECT_DOUBLE_EQ(Loaded("radau3").auxiliary().norm_1, 7.0 / 6);
    EXPECT_DOUBLE_EQ(Loaded("midpoint").auxiliary().inverse_norm, 2);
    EXPECT_NEAR(Loaded("sdirk2").auxiliary().alpha, 2 + std::sqrt(2), 0.01); // just under 1/gamma
    EXPECT_TRUE(std::isnan(Loaded("rk4").auxiliary().alpha));
    EXPECT_TRUE(std::isnan(Loaded("dsrk3").auxiliary().alpha));
}

TEST(Analysis, KnowsMoebiusMethods) {
    const Numbers laguerre = {1, 1, 0.1, -0.07333333, 0.01766667};
    const crk_analysis third = Loaded("rkm:gamma=0.4:order=3").analysis();
    EXPECT_THAT(first_of(third.laguerre, 5), near_all(laguerre, 5e-9));
    EXPECT_THAT(first_of(third.moebius, 4), near_all(first_of(third.laguerre, 4)));
    EXPECT_EQ(third.order_homogeneous, 3);
    EXPECT_TRUE(third.elementary && !third.b_stable);
    EXPECT_EQ(Loaded("rkm:gamma=0.4:weights=0.2:order=3").analysis().order_homogeneous, 3);

    // (1 - 0.1 z) (1 + 0.3 z) / (1 - 0.4 z)^2
    const crk_analysis given = Loaded("rkm:gamma=0.4:weights=0.3,0.7").analysis();
    EXPECT_THAT(first_of(given.numerator, 3), near_all({1, 0.2, -0.03}));
    EXPECT_THAT(first_of(given.denominator, 3), near_all({1, -0.8, 0.16}));
    EXPECT_TRUE(given.b_stable && given.algebraically_stable);
    EXPECT_TRUE(Loaded("rkm:gamma=0.4:weights=0.2,0.8").analysis().b_stable);
    EXPECT_FALSE(Loaded("rkm:gamma=0.4:weights=0.19,0.81").analysis().b_stable);
    EXPECT_FALSE(Loaded("sdirk4").analysis().elementary);
    EXPECT_TRUE(Loaded("sdirk2").analysis().stiffly_accurate);
    EXPECT_TRUE(std::isnan(Loaded("heun2:gamma=0.3,0.5").analysis().gamma));
}

TEST(Analysis, HasThePublishedRadii) {
    const std::vector<std::tuple<std::string, double, double>> cases = {
        {"dsrk2", INFINITY, INFINITY},
        {"dsrk3", INFINITY, INFINITY},
        {"backward-euler", INFINITY, INFINITY},
        {"split-heun2", 1, 1},
        {"split-ssp3", 1, 1},
        {"split-kutta3", 1.59607, 0.5},
        {"rk4", 1.29560, 1},
        {"euler", 1, 1},
        {"heun3", 0, 0},
        // Bellen, Jackiewicz and Zennaro, sections 6.5 (2 - 1/c_2) and 6.7.
        {"0 |\n2/3 | 2/3\n| 1/4 3/4\nsplit\ntheta | 1/4 3/4", 0.5, 0.5},
        {"|\n| 1/2\n| 0 1/2\n| 0 0 1\n| 1/6 1/3 1/3 1/6\nsplit", 0, 0},
    };
    for (const auto &[source, af, anf] : cases) {
        const crk_analysis found = Loaded(source).analysis();
        EXPECT_THAT(found.af_radius, DoubleNear(af, 5e-6)) << source;
        EXPECT_THAT(found.anf_radius, DoubleNear(anf, 5e-6)) << source;
    }
}

TEST(Extension, AsPrintedForSsp3DoesNotEndAtItsWeights) { // correction 4
    EXPECT_THAT(refusal_of("0 |\n1 | 1\n1/2 | 1/4 1/4\n| 1/6 1/6 2/3\n"
                           "split\ntheta | 1 0 0\ntheta^2 | -5/6 2/3 1/6"),
                HasSubstr("f:7: at theta = 1 the extension gives stage 2 the weight 0.666"));
}

TEST(Extension, HasTheHighestOrderThatTheStagesAllow) {
    const auto found = [](const Loaded &loaded, int most) {
        crk_extension extension;
        check(crk_extension_find(&loaded.method->tableau, most, &extension));
        return extension;
    };
    for (const auto &[name, degree] : std::map<std::string, int>{{"euler", 1},
                                                                 {"kutta3", 2},
                                                                 {"rk4", 3},
                                                                 {"sdirk4", 3},
                                                                 {"dopri5", 4},
                                                                 {"gauss14", 7}}) {
        EXPECT_EQ(found(Loaded(name), 8).degree, degree) << name;
    }
    EXPECT_EQ(found(Loaded("radau9"), 2).degree, 2);
    // Hairer, Norsett and Wanner, Solving Ordinary Differential Equations I, section II.6.
    const crk_extension classical = found(Loaded("rk4"), 8);
    const Numbers rows[] = {{1, 0, 0, 0}, {-1.5, 1, 1, -0.5}, {2. / 3, -2. / 3, -2. / 3, 2. / 3}};
    for (int k = 0; k < 3; k++) {
        EXPECT_THAT(Numbers(classical.weights[k], classical.weights[k] + 4), near_all(rows[k]));
    }
    // A collocation polynomial passes through the stages.
    const Loaded gauss("gauss14");
    const crk_extension polynomial = found(gauss, 8);
    const crk_matrix at_nodes = crk_extension_at_nodes(&polynomial, &gauss.method->tableau);
    for (size_t k = 0; k < gauss.A.size(); k++) {
        EXPECT_NEAR(static_cast<double>(at_nodes.at[k / 7][k % 7]), gauss.A[k], 1e-15);
    }
}

} // namespace
