// contrakt certify, as a user runs it.
#include <gmock/gmock.h>
#include <jansson.h>

#include <memory>

#include "support/ensemble.h"
#include "support/process.h"

namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

class Certify : public testing::Test {
protected:
    Certify() {
        for (const std::string name : {"pathway", "pitchfork", "servo"}) {
            folder.write(name + ".ode", example("certify/" + name));
        }
        folder.write("linear.ode", "x'=-x+10*y\ny'=-y\n");
    }

    Ending run(const std::string &arguments) const {
        return Process(folder, "certify " + arguments).wait();
    }

    // Each value as JSON, after the exit status.
    std::string keys(const std::string &arguments, const std::string &names) const {
        const Ending ending = run(arguments + " --json");
        const std::shared_ptr<json_t> all(json_loads(ending.out.c_str(), 0, nullptr), json_decref);
        std::string text = std::to_string(ending.status);
        for (const std::string &name : split(names, ' ')) {
            const std::shared_ptr<char> value(
                json_dumps(json_object_get(all.get(), name.c_str()),
                           JSON_ENCODE_ANY | JSON_COMPACT | JSON_REAL_PRECISION(6)),
                free);
            text += " " + (value ? std::string(value.get()) : "missing " + ending.err);
        }
        return text;
    }

    Scratch folder;
};

TEST_F(Certify, JsonHoldsTheVerdictAndItsNumbers) {
    const char *contract = "verdict rate lipschitz factor";
    EXPECT_EQ(keys("linear.ode --norm inf --step 0.1", contract), R"(1 "refuted" -9.0 11.0 null)");
    EXPECT_EQ(keys("linear.ode --norm 1 --weights 1,20 --method euler --step 0.1", contract),
              R"(0 "proved" 0.5 1.5 0.95)");
    EXPECT_EQ(keys("linear.ode --weights 0,20;1,0", "rate weights factor"),
              "0 0.75 [[0.0,20.0],[1.0,0.0]] null");
    EXPECT_EQ(keys("pathway.ode --box *=0:inf --box u=0:2 --input u", "norm invariance gains"),
              R"(0 "1" "proved" {"u":{"states":10.0,"outputs":null,"any_change":true}})");
    EXPECT_EQ(keys("pitchfork.ode --set g=2 --box x=-inf:1", "point region"),
              R"(1 {"g":2.0,"x":0.0,"y":0.0,"t":5.0} )"
              R"({"g":[2.0,2.0],"x":[null,1.0],"y":[null,null],"t":[0.0,10.0]})");
}

TEST_F(Certify, SaysInWordsWhatHoldsAndWhatToTry) {
    EXPECT_THAT(run("servo.ode").out,
                AllOf(StartsWith("refuted: "), HasSubstr("with --weights auto it is proved")));
    EXPECT_THAT(run("servo.ode --weights auto --step 0.1").out,
                AllOf(StartsWith("proved: "), HasSubstr("radau5 contracts at every step"),
                      HasSubstr("one solution")));
    EXPECT_THAT(run("pathway.ode --box *=0:1").out,
                AllOf(HasSubstr("solutions leave it through"), HasSubstr("holds only while")));
    folder.write("third.ode", "x'=-2*x/3\n");
    EXPECT_THAT(run("third.ode").out, AllOf(HasSubstr("0.666666 or"), HasSubstr("most 0.666667")));
}

TEST_F(Certify, ObservesWhatItCannotProveAndTabulatesTheMembers) {
    folder.write("m.ode", "par rate=1\ninit x=1\nx'=-rate*sqrt(x)-x+1+rate\n");
    EXPECT_EQ(keys("m.ode --device cpu", "verdict rate lipschitz factor obstacle"),
              R"(1 "observed" 1.5 1.5 null "domain")");
    folder.write("in.csv", "id,rate\n\"a,b\",2\n=c,-2\n");
    const Ending ending = run("m.ode --device cpu --members in.csv --at 0 --out rates.csv");
    EXPECT_EQ(ending.status, 1);
    EXPECT_THAT(ending.out, HasSubstr("1 of 2 members contracted"));
    EXPECT_EQ(folder.read("rates.csv"), "member,id,rate_1,rate,lipschitz,t,contracting,status\n"
                                        "0,\"a,b\",2,2,2,0,1,ok\n"
                                        "1,'=c,-2,0,0,0,0,ok\n");
}

TEST_F(Certify, BadInputEndsWithStatus2AndSparesOldFiles) {
    folder.write("old.csv", "old");
    const char *const cases[][2] = {
        {"--box x=1", "expected NAME=LO:HI"},    {"--box x=nan:1", "expected NAME=LO:HI"},
        {"--box x=2:1", "from 2 to 1"},          {"--box yy=0:1", "did you mean 'y'"},
        {"--norm 3", "expected 1, 2 or inf"},    {"--weights 1,2,3", "the model has 2 states"},
        {"--weights 1,2;3", "differ in length"}, {"--weights 1,0", "above 0"},
        {"--method rk99", "unknown method"},     {"--tolerance 1", "between 0 and 1"},
        {"--input x", "no parameter"},           {"--members old.csv", "same file"}};
    for (const auto &[flags, cause] : cases) {
        const Ending ending = run(std::string("linear.ode --out old.csv ") + flags);
        EXPECT_EQ(ending.status, 2) << flags;
        EXPECT_THAT(ending.err, HasSubstr(cause));
        EXPECT_EQ(ending.out, "");
    }
    EXPECT_EQ(folder.read("old.csv"), "old");
    EXPECT_THAT(Process(folder, "run linear.ode --box x=0:1").wait().err,
                HasSubstr("only with --until-steady"));
}

} // namespace
