// What the commands print and write, and how they refuse bad input.
#include <cmath>
#include <filesystem>
#include <sstream>

#include <fcntl.h>
#include <jansson.h>
#include <unistd.h>

#include "cli/fixture.h"
#include "contrakt.h"

using testing::AllOf;
using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

namespace {

std::vector<std::string> column(const std::string &csv, const std::string &name) {
    const std::vector<std::string> rows = split(csv, '\n');
    const std::vector<std::string> header = split(rows.at(0), ',');
    const auto index = std::find(header.begin(), header.end(), name) - header.begin();
    std::vector<std::string> cells;
    for (size_t i = 1; i < rows.size(); i++) {
        cells.push_back(split(rows[i], ',').at(static_cast<size_t>(index)));
    }
    return cells;
}

MATCHER_P(Near, value, "") {
    return std::fabs(std::stod(arg) - value) <= 1e-5 * std::fabs(value);
}

TEST_F(Command, TableTimesSweeps) {
    const Ending ending =
        run("run --sweep x=1:4:3:log m.ode --members=in.csv --set W=1 --device cpu");
    ASSERT_EQ(ending.status, 0) << ending.err;
    EXPECT_THAT(ending.out, StartsWith("member,p,x(0),t,x,u,v,twice,status\n0,-1,1,2,"));
    EXPECT_THAT(column(ending.out, "x"), ElementsAre(Near(1. / 3), Near(2. / 5), Near(4. / 9),
                                                     Near(1. / 5), Near(2. / 9), Near(4. / 17)));
    EXPECT_THAT(column(ending.out, "u"), testing::Each(Near(std::cos(2.0))));
    EXPECT_THAT(ending.err,
                testing::MatchesRegex("6 members on cpu \\(.+\\) in [^\n]+ members/s[^\n]*\n"));
}

TEST_F(Command, SavedTimes) {
    const std::pair<std::string, std::vector<std::string>> cases[] = {
        {"--save grid", {"0", "0.5", "1", "1.5", "2"}},
        {"--save 0.25,3", {"0.25", "3"}},
        {"--t0 -1 --t1 -1.5 --save every:0.25", {"-1", "-1.25", "-1.5"}},
        {"--t0=-1 --save end --step 0.1 --max-steps 1e5 --threads 1", {"1"}},
    };
    for (const auto &[flags, times] : cases) {
        const Ending ending = run("run m.ode --quiet " + flags);
        EXPECT_EQ(ending.err, "");
        EXPECT_EQ(column(ending.out, "t"), times);
    }
}

TEST_F(Command, SinglePrecisionKeepsTheLastTimeAndWarnsOfItsLimit) {
    const Ending ending = run("run m.ode --precision single --t1 1 --save every:0.1 --rtol 1e-12");
    const std::vector<std::string> times = column(ending.out, "t");
    ASSERT_EQ(times.size(), 11);
    EXPECT_EQ(times.back(), "1");
    EXPECT_THAT(column(ending.out, "x").back(), Near(0.5));
    EXPECT_THAT(ending.err, HasSubstr("warning: --rtol 1e-12 is beyond single precision"));
}

TEST_F(Command, FailedMembersAreExplainedAndReported) {
    folder.write("in.csv", "p\n-1\nnan\n-3\n");
    const Ending ending = run("run m.ode --members in.csv --out old.csv --report old.json --quiet");
    EXPECT_EQ(ending.status, 1);
    EXPECT_EQ(ending.out, "");
    EXPECT_THAT(ending.err,
                AllOf(StartsWith("1 of 3 members failed"), HasSubstr("1 invalid-input: "),
                      HasSubstr("member 1 at t = 0 with p = nan")));
    EXPECT_THAT(column(folder.read("old.csv"), "status"), ElementsAre("ok", "invalid-input", "ok"));
    EXPECT_FALSE(has_temporary());

    json_t *report = json_loads(folder.read("old.json").c_str(), 0, nullptr);
    const std::pair<const char *, double> exact[] = {
        {"format_version", 1}, {"result_format", 1}, {"members", 3}, {"failed", 1},
        {"rtol", 1e-6},        {"atol", 1e-9},       {"t1", 2},      {"saved_times", 1}};
    for (const auto &[key, value] : exact) {
        EXPECT_EQ(json_number_value(json_object_get(report, key)), value) << key;
    }
    for (const char *key : {"steps", "evaluations", "iterations", "solve_seconds"}) {
        EXPECT_GT(json_number_value(json_object_get(report, key)), 0) << key;
    }
    EXPECT_TRUE(json_is_real(json_object_get(report, "compile_seconds")));
    EXPECT_TRUE(json_is_string(json_object_get(report, "device")));
    EXPECT_STREQ(json_string_value(json_object_get(report, "version")), CRK_VERSION);
    const json_t *failures = json_object_get(report, "failures");
    EXPECT_EQ(json_integer_value(json_object_get(failures, "invalid-input")), 1);
    json_decref(report);
}

TEST_F(Command, MembersThatComeToRestAreCountedAndDoNotFail) {
    folder.write("rest.ode", "par k=1\ninit x=2\nx'=k*(1-x)\n");
    const Ending ending =
        run("run rest.ode --sweep k=1:2:3 --t1 1000 --until-steady --report old.json");
    EXPECT_EQ(ending.status, 0);
    EXPECT_THAT(ending.err, AllOf(HasSubstr("; 3 came to rest"), Not(HasSubstr("failed"))));
    EXPECT_THAT(folder.read("old.json"),
                AllOf(HasSubstr("\"steady\": 3"), HasSubstr("\"failed\": 0"),
                      ContainsRegex("\"rate\": (1\\.0|0\\.99)"),
                      HasSubstr("\"source\": \"proved\"")));
}

void expect_error(const Ending &ending, const std::string &pattern) {
    EXPECT_EQ(ending.status, 2) << pattern;
    EXPECT_EQ(ending.out, "") << pattern;
    EXPECT_THAT(ending.err, AllOf(StartsWith("error: "), ContainsRegex(pattern)));
}

// The compiler is missing throughout, so all else is shown to be found before it is needed.
TEST_F(Command, BadInputChangesNothing) {
    const Scratch cache;
    const ScopedVariable empty_cache("CONTRAKT_CACHE", cache.path().c_str());
    const ScopedVariable no_compiler("CONTRAKT_CC", "/nonexistent");
    folder.write("syntax.ode", "par k=1\nx'=k*/x\n");
    folder.write("name.ode", "par k3=1\nx'=k4*x\n");
    folder.write("column.csv", "p,zeta\n1,2\n");
    folder.write("ragged.csv", "p,w\n1,2\n3\n");
    const std::pair<std::string, const char *> cases[] = {
        {"m.ode --device cpu", "/nonexistent"},
        {"syntax.ode", "syntax.ode:2:6: .+"},
        {"name.ode", "name.ode:2:4: .*'k4'.*'k3'"},
        {"absent.ode", "absent.ode: cannot read"},
        {"m.ode --members column.csv", "column.csv:1:3: .*'zeta'"},
        {"m.ode --members ragged.csv", "ragged.csv:3:2: the row has 1 of the 2"},
        {"m.ode --set zeta=1", "--set zeta=1: .*'zeta'"},
        {"m.ode --members in.csv --sweep p=1:2:2", "--sweep p=1:2:2: .+"},
        {"m.ode --columns p", "add --members"},
        {"m.ode --save 2,1,3", "time"},
        {"m.ode --method euler7", "euler7"},
        {"m.ode --device abacus", "abacus"},
        {"m.ode --members old.csv", "--out is the same file as --members"},
        {"./old.json", "--report is the same file as the model"},
        {"", "the model file is missing"},
        {"m.ode in.csv", "unexpected 'in.csv'"},
        {"m.ode --rotl=1", "unknown flag '--rotl'; did you mean '--rtol'"},
        {"m.ode --prec single", "did you mean '--precision'"},
        {"m.ode --max-step 1", "did you mean '--largest-step'"},
        {"m.ode --RelTol=1e-3", "'--RelTol'; did you mean '--rtol'"},
        {"m.ode --t_eval 1,2", "did you mean '--save'"},
        {"m.ode --min-step 1", "'--min-step'. Leave it out"},
        {"m.ode --method RK45", "did you mean 'dopri5'"},
        {"m.ode -t1 2", "did you mean '--t1'"},
        {"m.ode --emit ptx", "unknown flag '--emit'; see"},
        {"m.ode --t1 1 --t1=2", "--t1 is given twice"},
        {"m.ode --t1", "--t1 needs a value"},
        {"m.ode --members --quiet", "--members needs a value"},
        {"m.ode --quiet=no", "takes no value"},
    };
    for (const auto &[arguments, pattern] : cases) {
        expect_error(run("run --out old.csv --report old.json " + arguments), pattern);
    }
    expect_error(run("run m.ode --device cpu"), "/nonexistent");
    expect_error(run("run m.ode --out new.csv --report ./new.csv"), "same file as --out");
    expect_error(run("run m.ode --report /dev/stdout"), "same file as standard output");
    expect_error(run("run m.ode --out absent/r.csv"), "absent/r.csv: cannot write");
    expect_error(run("run m.ode --out old.csv --report absent/r"), "absent/r: cannot write");
    expect_error(run("check syntax.ode"), "syntax.ode:2:6: ");
    expect_error(run("compile m.ode --emit ptx"), "--arch");
    expect_error(run("rnu m.ode"), "did you mean 'run'");
    expect_untouched();
}

TEST_F(Command, JsonTakesAPathThatIsNotUtf8) {
    // Heun's method in a file whose name is in Latin-1.
    folder.write("h\xe9.txt", "0 |\n1 | 1\n  | 1/2 1/2\n");
    const std::string flags = " m.ode --method h\xe9.txt";
    const std::string named = R"("method": "h?.txt")";
    EXPECT_EQ(run("run" + flags + " --report r.json").status, 0);
    EXPECT_THAT(folder.read("r.json"), HasSubstr(named));
    EXPECT_THAT(
        run("bench" + flags + " --precision double --accuracy 0.1 --seconds 0.001 --json").out,
        HasSubstr(named));
}

TEST_F(Command, BadValuesAreNamed) {
    for (const std::string flag : {"--t1 nan",
                                   "--t0 1e999",
                                   "--t1 1,5",
                                   "--t1 0x10",
                                   "--rtol 1e-6x",
                                   "--atol -1",
                                   "--step 0",
                                   "--max-steps 1.5",
                                   "--max-steps 1e30",
                                   "--threads 0",
                                   "--iteration newton",
                                   "--precision half",
                                   "--save every:0",
                                   "--save 1,,2",
                                   "--save 1,",
                                   "--save all",
                                   "--set p",
                                   "--set p=1,w=2",
                                   "--set =1",
                                   "--sweep p=1:2",
                                   "--sweep p=1:2:0",
                                   "--sweep p=1:2:3:lin",
                                   "--max-steps 9000000000000001",
                                   "--threads 1e10"}) {
        expect_error(run("run m.ode " + flag), flag + ": .+");
    }
}

TEST_F(Command, AFullDiskChangesNothing) {
    ASSERT_EQ(run("run m.ode").status, 0); // so that the compiler does not meet the limit
    ASSERT_EQ(symlink("/dev/full", folder.path("full.csv").c_str()), 0);
    expect_error(run("run m.ode --out full.csv --report old.json"), "full.csv: .*No space left");
    expect_error(run("run m.ode --out old.csv --report full.csv"),
                 "full.csv: .*No space left.*1 of 1 members are kept");
    std::filesystem::remove_all(folder.path("old.csv.unfinished"));
    expect_error(run("run m.ode --sweep p=-2:-1:1000 --out old.csv --save grid", {-1, -1, 10000}),
                 "old.csv: .*File too large");
    expect_error(run("run m.ode --out old.csv --report old.json", {-1, -1, 200}),
                 "old.json: .*File too large");
    const int full = open("/dev/full", O_WRONLY | O_CLOEXEC);
    for (const char *arguments : {"run m.ode --report old.json", "check m.ode", "--help"}) {
        expect_error(run(arguments, {full}), "standard output: .*No space left");
    }
    close(full);
    expect_untouched();
}

TEST_F(Command, Check) {
    const Ending ending = run("check m.ode");
    EXPECT_EQ(ending.status, 0);
    EXPECT_THAT(ending.out, StartsWith("states: 3\n  x(0) = 1\n  u(0) = 1\n  v(0) = 0\n"
                                       "parameters: 2\n  p = -1\n  w = 0\n"
                                       "aux outputs: 1\n  twice\n"
                                       "time: 0 to 2, grid spacing 0.5\n"
                                       "Jacobian: 3 nonzeros of 9\n"
                                       "  x'  * . .\n  u'  . . *\n  v'  . * .\n"
                                       "iteration: auto picks "));
}

TEST_F(Command, Compile) {
    const Ending generated = run("compile m.ode");
    EXPECT_EQ(generated.status, 0);
    EXPECT_THAT(generated.out,
                AllOf(ContainsRegex("\n// target: [^\n]+\n$"), Not(HasSubstr("spill"))));
    EXPECT_GT(run("compile m.ode --arch cpu --emit source").out.size(), generated.out.size());
}

TEST_F(Command, CompileForAGpu) {
    const Ending ending = run("compile m.ode --arch sm_80 --emit ptx");
    if (ending.status == 2 && ending.err.find("NVRTC") != std::string::npos) {
        GTEST_SKIP() << ending.err;
    }
    EXPECT_THAT(ending.out, AllOf(HasSubstr(".target sm_80"), ContainsRegex("// registers: [1-9]"),
                                  HasSubstr("// spill loads: ")));
}

// The advice is checked against the exact solution. No time is.
TEST_F(Command, BenchFindsATolerance) {
    const std::string members = "m.ode --sweep w=1:9:5 --set p=-2";
    const Ending table =
        run("bench " + members + " --method radau5 --accuracy 1e-7 --seconds 0.001");
    ASSERT_EQ(table.status, 0) << table.err;
    EXPECT_THAT(table.out, HasSubstr("members in a batch"));
    const std::string advice = split(table.out.substr(table.out.find("Fastest: ") + 9), '\n').at(0);
    const std::vector<std::string> last =
        split(split(run("run " + members + " " + advice).out, '\n').at(5), ',');
    const double error = std::max(std::abs(std::stod(last.at(4)) - std::cos(18)),
                                  std::abs(std::stod(last.at(5)) + std::sin(18)));
    EXPECT_LT(error, 1e-7);
    EXPECT_GT(error, 1e-8);

    const Ending beyond = run("bench " + members + " --method radau5 --accuracy 1e-20 --json");
    EXPECT_EQ(beyond.status, 1);
    EXPECT_THAT(beyond.out, HasSubstr("\"fastest\": null"));
    EXPECT_THAT(beyond.err, HasSubstr("two tight solutions differ"));
    EXPECT_THAT(run("bench m.ode --set p=1 --sweep w=0:1:2").err, HasSubstr("every member fails"));
    EXPECT_THAT(run("bench m.ode --method radau6").err, HasSubstr("unknown method"));
}

TEST_F(Command, TheManualHasEveryFlagOfTheHelp) {
    EXPECT_EQ(run("--version").out, "contrakt " CRK_VERSION "\n");
    EXPECT_EQ(run("").status, 2);
    const std::string manual = read_file(SOURCE_DIR "/docs/command-line.md");
    for (const std::string command : {"run", "check", "compile", "method", "certify", "bench"}) {
        EXPECT_THAT(run("--help").out, HasSubstr("  " + command));
        const Ending help = run(command + " --help");
        EXPECT_THAT(help.out, StartsWith("Usage: contrakt " + command));
        for (const std::string &line : split(help.out, '\n')) {
            EXPECT_LE(line.size(), 80) << line;
            if (line.rfind("  --", 0) == 0) {
                EXPECT_NE(manual.find(split(line, ' ').at(2)), std::string::npos) << line;
            }
        }
    }
}

} // namespace
