// Vector widths, the compiler and the cache.
#include <cmath>
#include <csignal>
#include <filesystem>
#include <fstream>

#include <gmock/gmock.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/ensemble.h"
#include "support/process.h"
#include "support/scratch.h"

extern "C" {
#include "device/cache.h"
#include "device/cpu/isa.h"
}

namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

Ensemble on_cpu(const std::string &text, int bits = 0, crk_precision precision = CRK_DOUBLE) {
    Ensemble made(text);
    made.options.device = "cpu";
    made.options.vector_bits = bits;
    made.options.precision = precision;
    return made;
}

// y = log(t + 1 + u) for u = 0 or 1, whatever k is. It has math on states and on the time.
constexpr char LOGARITHM[] = "par k=1, u=0\ny(0)=log(1 + u)\n"
                             "y' = exp(-y) - k*sqrt(abs(y) + 1)*(y - log(t + 1 + u))";

Solution solve_logarithm(int bits, crk_precision precision) {
    Ensemble made = on_cpu(LOGARITHM, bits, precision);
    check(crk_members_sweep(made.members.get(), "k", 1e-2, 1e6, 21, CRK_LOGARITHMIC));
    check(crk_members_sweep(made.members.get(), "u", 0, 1, 2, CRK_LINEAR));
    return made.span(0, 10).save_every(1).solve();
}

class Width : public testing::TestWithParam<std::tuple<int, crk_precision>> {};

TEST_P(Width, GivesTheExactSolution) {
    const auto [bits, precision] = GetParam();
    const crk_isa *isa = nullptr;
    if (crk_isa_choose(bits, false, &isa) != CRK_OK) {
        GTEST_SKIP() << "this architecture has no vectors of " << bits << " bits";
    }
    if (!isa->present()) {
        Ensemble made = on_cpu(LOGARITHM, bits, precision);
        EXPECT_THROW(made.solver(), std::runtime_error);
        crk_kernel *kernel = nullptr;
        EXPECT_EQ(crk_kernel_compile(made.model.get(), &made.options, "cpu", &kernel), CRK_OK);
        crk_kernel_free(kernel);
        GTEST_SKIP() << isa->name << " was compiled, but this processor cannot run it";
    }
    const Solution solution = solve_logarithm(bits, precision);
    for (size_t i = 0; i < 42; i++) {
        for (size_t k = 0; k <= 10; k++) {
            ASSERT_LT(relative_error(solution.at(i, k, 0), std::log(k + 1 + i % 2), 1e-2),
                      5 * solution.report.rtol);
        }
    }
    // SSE2 alone has no fused multiply-add.
    if (std::string(isa->name) != "SSE2") {
        EXPECT_EQ(solution.values, solve_logarithm(0, precision).values);
    }
}

INSTANTIATE_TEST_SUITE_P(Cpu, Width,
                         testing::Combine(testing::Values(128, 256, 512),
                                          testing::Values(CRK_DOUBLE, CRK_SINGLE)));

class Cache : public testing::Test {
protected:
    // Gives whether the compiler ran.
    static bool solve_decay(double rate = 1, double end = 1, double rtol = 1e-6, size_t count = 1) {
        Ensemble made =
            on_cpu("par k=" + std::to_string(rate) + "\ny' = -k*y\n@ total=" + std::to_string(end));
        const Solution solution =
            made.vary("y", std::vector<double>(count, 1)).tolerances(rtol, 1e-9).solve();
        EXPECT_NEAR(solution.last(), std::exp(-rate * end), rtol);
        return solution.report.compile_seconds > 0;
    }

    Scratch scratch;
    ScopedVariable folder{"CONTRAKT_CACHE", scratch.path("a b/$(c)").c_str()};
    ScopedVariable temporary{"TMPDIR", scratch.path().c_str()};
    std::string kernels = "a b/$(c)/kernels-1";
};

TEST_F(Cache, CompilesOnceAndSurvivesDamage) {
    EXPECT_TRUE(solve_decay());
    EXPECT_FALSE(solve_decay(2, 3, 1e-8, 100));
    EXPECT_THAT(scratch.list(), testing::ElementsAre("a b"));
    ASSERT_EQ(scratch.list(kernels).size(), 1U);

    const std::string entry = kernels + "/" + scratch.list(kernels)[0];
    std::string bytes = scratch.read(entry);
    bytes[bytes.size() / 2] ^= 1;
    scratch.write(entry, bytes);
    EXPECT_TRUE(solve_decay());
    EXPECT_FALSE(solve_decay());

    fs::permissions(scratch.path(kernels), fs::perms::others_write, fs::perm_options::add);
    EXPECT_TRUE(solve_decay());
}

TEST_F(Cache, DropsTheLeastRecentlyUsed) {
    crk_cache_entry entries[3];
    crk_text contents = {};
    for (int i = 0; i < 3; i++) {
        crk_text_format(&contents, "%d", i);
        crk_cache_locate(&contents, &contents, &entries[i]);
        crk_cache_write(&entries[i], &contents, 22);
        fs::last_write_time(entries[i].path,
                            fs::file_time_type::clock::now() - std::chrono::hours(3 - i));
        crk_text read = {};
        EXPECT_TRUE(crk_cache_read(&entries[0], &read));
        EXPECT_STREQ(crk_text_string(&read), "0");
        crk_text_free(&read);
    }
    crk_text_free(&contents);
    EXPECT_FALSE(fs::exists(entries[1].path));
    EXPECT_TRUE(fs::exists(entries[2].path));
}

TEST_F(Cache, AMissingOrBrokenCompilerIsNamed) {
    const auto message_with = [](const char *variable, const std::string &value) {
        const ScopedVariable unset("CONTRAKT_CC", nullptr);
        const ScopedVariable setting(variable, value.c_str());
        crk_solver *solver = nullptr;
        const Ensemble made = on_cpu("y' = -y");
        EXPECT_EQ(crk_solver_create(made.model.get(), &made.options, &solver), CRK_ERROR_COMPILER);
        return std::string(crk_error_message());
    };
    EXPECT_THAT(message_with("PATH", scratch.path()), HasSubstr("install gcc or clang"));
    EXPECT_THAT(message_with("CONTRAKT_CC", "no-such-cc"), HasSubstr("'no-such-cc'"));
    const std::string broken = scratch.write("broken", "#!/bin/sh\necho out of cheese\nexit 1\n");
    chmod(broken.c_str(), S_IRWXU);
    EXPECT_THAT(message_with("CONTRAKT_CC", broken), HasSubstr("out of cheese"));
}

TEST_F(Cache, TheCallbackStopsTheCompiler) {
    const std::string slow = scratch.write("slow", "#!/bin/sh\nsleep 3600\n");
    chmod(slow.c_str(), S_IRWXU);
    const ScopedVariable setting("CONTRAKT_CC", slow.c_str());
    Ensemble made = on_cpu("y' = -y");
    made.options.progress = [](void *, size_t, size_t) { return false; };
    crk_solver *solver = nullptr;
    EXPECT_EQ(crk_solver_create(made.model.get(), &made.options, &solver), CRK_CANCELLED);
    EXPECT_THAT(scratch.list(), testing::ElementsAre("a b", "slow"));
}

TEST_F(Cache, FoldersMayHaveAnyName) {
    const std::string name = "\"q' \\ \n%s,@:*$LIB`é\xff";
    fs::create_directory(scratch.path(name));
    const ScopedVariable odd_temporary("TMPDIR", scratch.path(name).c_str());
    const ScopedVariable odd_cache("CONTRAKT_CACHE", scratch.path(name).c_str());
    EXPECT_TRUE(solve_decay());
    EXPECT_THAT(scratch.list(name), testing::ElementsAre("kernels-1"));
    const ScopedVariable none("TMPDIR", scratch.path("absent").c_str());
    EXPECT_FALSE(solve_decay());
}

TEST_F(Cache, TheCompilerMayHaveARelativePath) {
    chmod(scratch.write("wrapper", "#!/bin/sh\nexec cc \"$@\"\n").c_str(), S_IRWXU);
    const ScopedVariable setting("CONTRAKT_CC", "./wrapper");
    const fs::path before = fs::current_path();
    fs::current_path(scratch.path());
    EXPECT_NO_THROW(solve_decay());
    fs::current_path(before);
}

// One that has ended may not have been reaped yet.
bool is_running(const std::string &process) {
    std::string facts;
    std::getline(std::ifstream("/proc/" + process + "/stat"), facts);
    return !facts.empty() && facts.find(") Z ") == std::string::npos;
}

TEST_F(Cache, TheCompilerAndItsFolderGoWithAProgramThatIsKilled) {
    const std::string slow = scratch.write(
        "slow", "#!/bin/sh\ntrap '' TERM\nsleep 60 &\necho $! >\"${0%/*}/pass\"\nwait\n");
    chmod(slow.c_str(), S_IRWXU);
    const ScopedVariable setting("CONTRAKT_CC", slow.c_str());
    for (const int number : {SIGTERM, SIGKILL}) {
        scratch.write("pass", "");
        const pid_t program = fork();
        ASSERT_GE(program, 0);
        if (program == 0) {
            setpgid(0, 0);
            Ensemble made = on_cpu("y' = -y");
            made.options.progress = [](void *context, size_t, size_t) {
                const bool compiles = !static_cast<Scratch *>(context)->read("pass").empty();
                return !compiles || raise(SIGSTOP) == 0;
            };
            made.options.progress_context = &scratch;
            crk_solver *solver = nullptr;
            _exit(crk_solver_create(made.model.get(), &made.options, &solver));
        }
        waitpid(program, nullptr, WUNTRACED);
        const std::string pass = split(scratch.read("pass"), '\n').at(0);
        EXPECT_TRUE(is_running(pass));
        EXPECT_EQ(scratch.list().size(), 4U);
        kill(-program, number);
        kill(program, SIGCONT);
        waitpid(program, nullptr, 0);
        wait_until([&] { return !is_running(pass) && scratch.list().size() == 3; });
    }
}

} // namespace
