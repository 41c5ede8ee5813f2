// What a run says of members with warnings, of its start, and of the tolerances of states.
#include "cli/fixture.h"

namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

TEST_F(Command, MembersWithAWarningAreNamedAndListed) {
    folder.write("root.ode", "par a=1, b=1\ninit y=1\ny' = -sqrt(b)*y\naux root = sqrt(a*y)\n");
    folder.write("in.csv", "id,a\nwt,1\nm1,-1\nm2,-2\nm3,3\nm4,-4\nm5,5\nm6,-6\n");
    for (const std::string output : {"--out r.csv", "--summary s.csv"}) {
        const Ending ending =
            run("run root.ode --members in.csv --quiet --report r.json " + output);
        EXPECT_EQ(ending.status, 0);
        EXPECT_THAT(ending.err,
                    AllOf(HasSubstr("warning: 4 of 7 members"), HasSubstr("r.json lists them"),
                          HasSubstr("4 output-not-finite: "),
                          ContainsRegex("member 1 .id m1. with a = -1\n +root.ode:4"),
                          HasSubstr("member 4 (id m4)"), Not(HasSubstr("m6"))));
        EXPECT_THAT(folder.read("r.json"),
                    AllOf(HasSubstr("\"warned\": 4,"), HasSubstr("\"output-not-finite\": 4,"),
                          HasSubstr("\"output-not-finite\": \"root.ode:4"),
                          HasSubstr("\"output-not-finite\": [[1, 2], [4, 4], [6, 6]]\n  }\n}")));
    }
    EXPECT_THAT(folder.read("r.csv"), ContainsRegex("\n1,m1,[^\n]*,ok\n"));
    EXPECT_EQ(run("run root.ode --quiet").err, "");

    const Ending failed = run("run root.ode --set b=-1");
    EXPECT_EQ(failed.status, 1);
    EXPECT_THAT(failed.err, ContainsRegex("member 0 at t = 0\n +root.ode:3"));
}

TEST_F(Command, ALateListOfTimesGetsAWarning) {
    const Ending late = run("run m.ode --save 5,7.5,10 --quiet");
    EXPECT_THAT(late.err,
                HasSubstr("starts at the model's t0 = 0, not at the first saved time; add --t0 5"));
    EXPECT_EQ(late.out, run("run m.ode --save 5,7.5,10 --t0 0").out);
    for (const std::string times : {"5,7.5,10 --t0 0", "1,10,40", "0.1,0.2,0.3", "5", "every:1"}) {
        EXPECT_EQ(run("run m.ode --quiet --save " + times).err, "") << times;
    }
}

TEST_F(Command, StatesTakeTolerancesOfTheirOwn) {
    const Ending ending =
        run("run m.ode --atol U=1e-300 --atol 1e-5 --atol=x=0.001 --report r.json");
    EXPECT_EQ(ending.status, 0);
    EXPECT_THAT(ending.err,
                HasSubstr("--atol u=1e-300 is beyond double precision; 1e-250 was used"));
    EXPECT_THAT(folder.read("r.json"),
                ContainsRegex("\"atol\": 1e-5,\\s*\"atol_follows_size\": false,\\s*\"atols\": "
                              "[{]\\s*\"x\": 0.001,\\s*\"u\": 1e-250\\s*[}]"));
    const std::pair<const char *, const char *> cases[] = {
        {"--atol xx=1", "--atol xx=1: the model has no state or vector 'xx'; did you mean 'x'?"},
        {"--atol x=1 --atol X=2", "--atol X=2: the state 'x' is given two tolerances"},
        {"--atol 1 --atol 2", "given twice"},
        {"--atol x=0", "--atol x=0: expected a number above 0"},
        {"--atol =1", "--atol =1: expected"},
        {"--atol x=1,u=2", "repeat the flag"}};
    for (const std::string command : {"run", "certify"}) {
        for (const auto &[flags, text] : cases) {
            const Ending refused = run(command + " m.ode " + flags);
            EXPECT_EQ(refused.status, 2) << flags;
            EXPECT_THAT(refused.err, HasSubstr(text));
        }
    }
}

} // namespace
