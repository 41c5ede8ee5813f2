// --summary and --plot, as a user meets them.
#include <cmath>
#include <future>

#include <gmock/gmock.h>

#include "support/ensemble.h"
#include "support/process.h"

namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

class Reduction : public testing::Test {
protected:
    void SetUp() override {
        // x = x(0)/(1 - p x(0) t) has a pole for p > 0.
        folder.write("m.ode", "par p=-1, w=0\ninit x=1, u=1\nx'=p*x*x\nu'=w*v\nv'=-w*u\n"
                              "aux twice=2*x\n@ total=2, dt=0.5\n");
    }

    Ending run(const std::string &arguments) const {
        return Process(folder, "run m.ode --device cpu --quiet " + arguments).wait();
    }

    // The picture's texts, each with its parts joined.
    std::vector<std::string> plot(const std::string &arguments, int status = 0) const {
        const Ending ending = run("--plot p.svg " + arguments);
        EXPECT_EQ(ending.status, status) << ending.err;
        EXPECT_THAT(ending.err, Not(HasSubstr("PLPLOT")));
        std::vector<std::string> texts;
        for (const std::string &piece : split(folder.read("p.svg"), '<')) {
            if (piece.rfind("text\n", 0) == 0) {
                texts.emplace_back();
            } else if (piece.rfind("tspan", 0) == 0 || piece.rfind("/tspan", 0) == 0) {
                texts.back() += piece.substr(piece.find('>') + 1);
            }
        }
        return texts;
    }

    // The corners of the first line in the colour of the first series, as shares of its extent.
    std::vector<std::pair<double, double>> first_line() const {
        const std::string svg = folder.read("p.svg");
        const size_t start = svg.find("points=\"", svg.rfind("stroke=\"#0B5394\"")) + 8;
        std::istringstream numbers(svg.substr(start, svg.find('"', start) - start));
        std::vector<std::pair<double, double>> corners;
        char comma = 0;
        for (double x = 0, y = 0; numbers >> x >> comma >> y;) {
            corners.emplace_back(x, y);
        }
        const auto [left, top] = corners.at(0);
        const auto [right, bottom] = corners.back();
        for (auto &[x, y] : corners) {
            x = (x - left) / (right - left);
            y = (y - bottom) / (top - bottom);
        }
        return corners;
    }

    Scratch folder;
};

TEST_F(Reduction, SummarizesTheMembersThatDidNotFail) {
    folder.write("in.csv", "p\n0\n-1\n1\n-3\n");
    const Ending ending =
        run("--members in.csv --save 0,1 --t1 2 --rtol 1e-10 --summary s.csv --summary-of Twice,u");
    EXPECT_EQ(ending.status, 1);
    EXPECT_EQ(ending.out, "");
    const std::vector<std::string> rows = split(folder.read("s.csv"), '\n');
    ASSERT_GE(rows.size(), 5U);
    EXPECT_EQ(rows[0], "t,variable,count,mean,std,min,q05,q50,q95,max");
    EXPECT_EQ(rows[1], "0,twice,3,2,0,2,2,2,2,2");
    EXPECT_EQ(rows[4], "1,u,3,1,0,1,1,1,1,1");
    const std::vector<std::string> cells = split(rows[3], ',');
    const double exact[] = {3, 7.0 / 6, std::sqrt(7.0 / 12), 0.5, 0.55, 1, 1.9, 2};
    for (size_t i = 0; i < std::size(exact); i++) {
        EXPECT_NEAR(std::stod(cells.at(i + 2)), exact[i], 1e-7) << i;
    }
}

TEST_F(Reduction, IsTheSameWithResultsAndOnAnyThreads) {
    const std::string flags =
        "--sample p=uniform:-2:0 --count 20000 --save grid --summary s.csv --plot p.svg ";
    ASSERT_EQ(run(flags + "--threads 1").status, 0);
    const std::string summary = folder.read("s.csv");
    const std::string picture = folder.read("p.svg");
    ASSERT_EQ(run(flags + "--threads 3 --out r.npy").status, 0);
    EXPECT_EQ(folder.read("s.csv"), summary);
    EXPECT_TRUE(folder.read("p.svg") == picture);
}

TEST_F(Reduction, ChoosesTheKindOfPicture) {
    const struct {
        const char *flags;
        int status;
        std::vector<std::string> texts;
    } cases[] = {
        {"", 0, {"m.ode", "t", "x", "twice"}},
        {"--t1 0", 0, {"m.ode", "t"}},
        {"--sweep p=0:1:2 --save grid", 1, {"p = 0", "p = 1 (failed)", "1 of 2 failed"}},
        {"--sweep p=-1:1:400", 1, {"m.ode: 400 members at t = 2", "p", "100 of 400 failed"}},
        {"--sweep p=-1:0:45 --plot-as lines", 0, {"m.ode: 12 of 45 members", "p = -1", "p = 0"}},
        {"--sweep p=-1:0:150 --sweep x=1:2:3 --plot-of twice", 0, {"p", "x(0)", "twice"}},
        {"--sweep p=0:0.8:20 --save grid", 1, {"median", "8 of 20 failed, and left out"}},
        {"--sample p=normal:-9:1 --count 3000", 0, {"m.ode: 2048 of 3000 members", "5% to 95%"}},
    };
    for (const auto &[flags, status, texts] : cases) {
        EXPECT_THAT(plot(flags, status), testing::IsSupersetOf(texts)) << flags;
    }
}

TEST_F(Reduction, DrawsTheSolutionOnTheAxesThatItNeeds) {
    const struct {
        const char *flags;
        double (*exact)(double share);
    } cases[] = {
        {"", [](double s) { return (1 / (1 + 2 * s) - 1.0 / 3) * 1.5; }},
        // Both axes are logarithmic, from t = 1 on, where x = 1/t.
        {"--t0 1 --t1 1e9 --atol 1e-20", [](double s) { return 1 - s; }},
        {"--sweep p=0:-4:10000", [](double s) { return (1 / (1 + 8 * s) - 1.0 / 9) * 9 / 8; }},
    };
    for (const auto &[flags, exact] : cases) {
        plot(std::string("--plot-of x ") + flags);
        const auto corners = first_line();
        EXPECT_LT(corners.size(), 100U);
        for (const auto &[x, y] : corners) {
            EXPECT_NEAR(y, exact(x), 0.005) << flags;
        }
    }
}

// The picture of 45 members, or the message of the failure.
std::string library_plot(const std::string &model, const char *kind,
                         const char *variables = "x,u") {
    crk_solver_options solver = CRK_SOLVER_OPTIONS_INIT;
    solver.device = "cpu";
    Ensemble ensemble(model, solver);
    check(crk_members_sweep(ensemble.set("w", 3).members.get(), "p", -1, 1, 45, CRK_LINEAR));
    const crk_plot_options options = {sizeof options, "m.ode", variables, kind, 1};
    char *svg = nullptr;
    if (crk_solver_plot(ensemble.solver(), ensemble.members.get(), nullptr, &options, &svg,
                        nullptr) != CRK_OK) {
        return crk_error_message();
    }
    const std::string text = svg;
    free(svg);
    return text + "\n";
}

TEST_F(Reduction, TheLibraryDrawsTheSameOnSeveralThreads) {
    const std::string model = folder.read("m.ode");
    const char *const kinds[] = {"lines", "bands", "sweep"};
    std::vector<std::future<std::string>> pictures;
    for (const char *kind : kinds) {
        pictures.push_back(std::async(std::launch::async, library_plot, model, kind, "x,u"));
    }
    for (size_t i = 0; i < std::size(kinds); i++) {
        const std::string picture = pictures[i].get();
        plot(std::string("--set w=3 --sweep p=-1:1:45 --plot-of x,u --plot-as ") + kinds[i], 1);
        EXPECT_TRUE(picture == folder.read("p.svg")) << kinds[i];
    }
    EXPECT_EQ(library_plot(model, "pie"), "the kind pie: it must be auto, lines, bands or sweep");
    EXPECT_THAT(library_plot(model, nullptr, "y"), HasSubstr("variables: 'y' is not a column"));
}

TEST_F(Reduction, KeepsUsersTextAsText) {
    folder.write("in.csv", "id,p\n<b>#u&,-1\n\"#(850)\xf0\x9f\x98\x80\xc3\xa9\",-2\n");
    EXPECT_THAT(plot("--members in.csv"), AllOf(Contains("&#x3c;b&#x3e;#u&#x26;, p = -1"),
                                                Contains("#(850)&#x1f600;&#xe9;, p = -2")));
}

TEST_F(Reduction, RefusesBadRequestsAndWritesNothing) {
    const std::pair<const char *, const char *> cases[] = {
        {"--plot p.png", "ends in .svg"},
        {"--plot p.svg --plot-of x,y", "'y' is not a column of the results; choose among x, u"},
        {"--plot p.svg --plot-as pie", "auto, lines, bands or sweep"},
        {"--plot p.svg --plot-as sweep", "needs one or two --sweep"},
        {"--plot-of x", "add --plot FILE.svg"},
        {"--summary s.csv --summary-of x,X", "x is there twice"},
        {"--summary s.csv --save every:1e-5", "save fewer times"},
        {"--summary s.csv --summary-of u --plot p.svg --plot-of x --plot-as bands --save grid",
         "add x to --summary-of"},
        {"--summary m.ode", "same file"},
        {"--summary none/s.csv", "cannot write"},
    };
    for (const auto &[flags, message] : cases) {
        const Ending ending = run(flags);
        EXPECT_EQ(ending.status, 2) << flags;
        EXPECT_THAT(ending.err, HasSubstr(message));
    }
    const ScopedVariable missing("CONTRAKT_PLPLOT", folder.path("none.so").c_str());
    EXPECT_THAT(run("--plot p.svg").err, HasSubstr("apt install libplplot17"));
    EXPECT_THAT(folder.list(), ElementsAre("m.ode"));
    EXPECT_EQ(run("--summary s.csv").status, 0);
}

} // namespace
