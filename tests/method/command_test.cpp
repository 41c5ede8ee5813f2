// contrakt method
#include <gmock/gmock.h>
#include <jansson.h>

#include "support/process.h"

namespace {

using testing::HasSubstr;

class MethodCommand : public testing::Test {
protected:
    Ending run(const std::string &arguments) const {
        return Process(folder, arguments).wait();
    }

    // The keys of its JSON, each with its value as text.
    std::map<std::string, std::string> answer(const std::string &arguments) const {
        const Ending ending = run("method --json " + arguments);
        EXPECT_EQ(ending.status, 0) << ending.err;
        json_t *document = json_loads(ending.out.c_str(), 0, nullptr);
        std::map<std::string, std::string> values;
        for (void *at = json_object_iter(document); at != nullptr;
             at = json_object_iter_next(document, at)) {
            char *text = json_dumps(json_object_iter_value(at),
                                    JSON_ENCODE_ANY | JSON_COMPACT | JSON_REAL_PRECISION(6));
            values[json_object_iter_key(at)] = text;
            free(text);
        }
        json_decref(document);
        return values;
    }

    Scratch folder;
};

TEST_F(MethodCommand, ListsTheMethods) {
    const Ending ending = run("method");
    EXPECT_EQ(ending.status, 0);
    EXPECT_THAT(ending.out, testing::ContainsRegex("\ngauss14 +14 +7 +fully implicit"));
    EXPECT_THAT(ending.out, HasSubstr("rkm:gamma="));
    EXPECT_THAT(answer("")["methods"], HasSubstr("{\"name\":\"dsrk3\","));
}

TEST_F(MethodCommand, ReportsInWords) {
    const std::string radau = run("method radau3 --rate 1 --lipschitz 2 --step 0.5").out;
    for (const char *line : {"order +3\n", "B\\(3\\), C\\(2\\), D\\(1\\), E\\(1,2\\), E\\(2,1\\)\n",
                             "\\(1 \\+ 0.333333 z\\) / \\(1 - 0.666667 z \\+ 0.166667 z\\^2\\)\n",
                             "L-stable +yes", "alpha +1.5,", "factor +0.793042\n", "Theorem 7"}) {
        EXPECT_THAT(radau, testing::ContainsRegex(line));
    }
    EXPECT_THAT(run("method sdirk4 --rate 1 --lipschitz 2 --step 1").out,
                testing::ContainsRegex("factor +none\nfailing condition +the method is not alg"));
    EXPECT_THAT(run("method radau5 --rate 1e-9 --lipschitz 1 --step 1").out,
                HasSubstr("0.9999999"));
    EXPECT_THAT(run("method rational1").err, HasSubstr("warning: a rational method"));
}

TEST_F(MethodCommand, ReportsAsJson) {
    folder.write("\xe9.txt", "0 |\n1 | 1\n| 1/2 1/2\n");
    folder.write("rk4", "0 |\n| 1\n");
    const std::vector<std::tuple<std::string, std::string, std::string>> cases = {
        {"rk4", "order", "4"}, // the built-in name wins
        {"./rk4", "order", "1"},
        {"rk4", "factor", "null"},
        {"\xe9.txt --rate 1 --lipschitz 2 --step 0.1", "factor", "0.936515"},
        {"radau5 --rate 1 --lipschitz 2 --step 0.5 --norm inf", "factor", "null"},
        {"midpoint --rate 1 --lipschitz 3 --diagonal 2 --step 1 --norm 1", "factor", "0.333333"},
        {"gauss4", "E", "[[1,3],[2,2],[3,1]]"},
        {"dsrk3", "anf_radius", "\"inf\""},
        {"rational1", "B", "null"},
        {"euler:gamma=0.4", "moebius",
         R"({"gamma":0.4,"elementary":true,"b_stable":false,"polynomial":[1.0,1.0],)"
         R"("laguerre":[1.0,1.0,0.1]})"},
    };
    for (const auto &[arguments, key, value] : cases) {
        EXPECT_EQ(answer(arguments)[key], value) << arguments;
    }
}

TEST_F(MethodCommand, RefusesBadInput) {
    folder.write("m.ode", "par k=1\nx' = -k*x\n");
    folder.write("bad.txt", "0 |\n1 | 2\n| 1/2 1/2\n");
    const std::pair<const char *, const char *> cases[] = {
        {"bad.txt --json", "error: bad.txt:2: the node is 1, but the row sums to 2"},
        {"m.ode", "m.ode:1:1: unknown name 'par'"},
        {"rk4 --rate 1 --step 1", "--lipschitz is missing"},
        {"rk4 --norm 1", "--rate is missing"},
        {"--rate 1 --lipschitz 1 --step 1", "a factor needs a method"},
        {"rk4 --rate 3 --lipschitz 2 --step 1", "with this rate it is at least 3"},
        {"rk4 --norm 3", "expected 1, 2 or inf"},
    };
    for (const auto &[arguments, message] : cases) {
        const Ending ending = run(std::string("method ") + arguments);
        EXPECT_EQ(ending.status, 2) << arguments;
        EXPECT_EQ(ending.out, "") << arguments;
        EXPECT_THAT(ending.err, HasSubstr(message));
    }
}

} // namespace
