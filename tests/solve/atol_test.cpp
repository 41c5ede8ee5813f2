// Absolute tolerances for each state.
#include <cmath>

#include <gmock/gmock.h>

#include "solve/on_device.h"

namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// Two small states that have nothing to do with each other. One of them is quick in each member.
TEST_P(OnDevice, EachStateHasItsOwnAtol) {
    for (const crk_precision precision : PRECISIONS) {
        Ensemble made =
            ensemble("par a=0, b=0\ninit x=1e-9, y=1e-9\nx'=-a*x\ny'=-b*y\n", precision);
        made.vary("a", {8, 0}).vary("b", {0, 8}).span(0, 1).tolerances(1e-5, 1e-3);
        for (const size_t tight : {0U, 1U}) {
            double atols[] = {NAN, NAN};
            atols[tight] = 1e-20;
            made.run.atols = atols;
            const Solution solution = made.solve();
            EXPECT_LT(relative_error(solution.last(tight, tight), 1e-9 * std::exp(-8)), 1e-4);
            EXPECT_GT(solution.steps[tight], solution.steps[1 - tight]);
        }
    }
}

class Atols : public testing::Test {
protected:
    std::vector<double> used(crk_precision precision = CRK_DOUBLE) {
        std::vector<double> found(own.size(), -1);
        made.run.atols = own.data();
        check(crk_run_atols(made.model.get(), &made.run, precision, found.data()));
        return found;
    }

    std::string set(const char *name, double value) {
        return crk_atols_set(made.model.get(), name, value, own.data()) == CRK_OK
                   ? ""
                   : crk_error_message();
    }

    Ensemble made{
        "par k=1\nvector vec[0..1]\nvec0'=0\nvec1'=0\ncalcium'=0\nu[1..3]'=0\naux out=k\n"};
    std::vector<double> own = std::vector<double>(6, NAN);
};

TEST_F(Atols, AreGivenByNameAndRaisedToThePrecision) {
    EXPECT_THAT(used(), testing::Each(0));
    EXPECT_EQ(set("VEC", 1e-3) + set("calcium", 1e-40) + set("u[2..3]", 2), "");
    EXPECT_THAT(used(), ElementsAre(1e-3, 1e-3, 1e-40, 0, 2, 2));
    made.run.atol = 1e-35;
    EXPECT_THAT(used(), ElementsAre(1e-3, 1e-3, 1e-40, 1e-35, 2, 2));
    EXPECT_THAT(used(CRK_SINGLE), ElementsAre(1e-3, 1e-3, 1e-30, 1e-30, 2, 2));
}

TEST_F(Atols, MistakesAreNamed) {
    EXPECT_EQ(set("vec1", 1), "");
    const std::pair<const char *, const char *> cases[] = {
        {"calcum", "did you mean 'calcium'?"},
        {"u", "did you mean 'u[1..3]'?"},
        {"zzzzzz", "such as 'vec0'"},
        {"k", "'k' is a parameter"},
        {"out", "'out' is an aux output"},
        {"vec", "'vec1' is given two tolerances"},
        {"u[3..999999999]", "no state or vector 'u4'"},
        {"u[2..1]", "from the lowest to the highest"},
        {"u[", "cannot read 'u['"}};
    for (const auto &[name, message] : cases) {
        EXPECT_THAT(set(name, 1), HasSubstr(message));
    }
    for (const double value : {0.0, -1.0, HUGE_VAL, std::nan("")}) {
        EXPECT_THAT(set("calcium", value), HasSubstr("atol of calcium is "));
    }
    own[2] = 0;
    EXPECT_THROW(used(), std::runtime_error);
    EXPECT_THAT(crk_error_message(), HasSubstr("atol of calcium is 0"));
}

} // namespace
