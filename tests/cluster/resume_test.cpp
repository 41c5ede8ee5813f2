// Runs that are killed, stopped or out of space, and then resumed.
#include <array>
#include <csignal>
#include <iomanip>
#include <list>
#include <random>
#include <sstream>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "cluster/fixture.h"
#include "cluster/launched.h"
#include "support/tensors.h"

extern "C" {
#include "solve/fingerprint.h"
}

namespace {

using testing::ContainsRegex;
using testing::HasSubstr;

class Resume : public Unbroken {
protected:
    void fill_the_disk(const std::string &outputs) {
        const Ending full = run(job(outputs + " --threads 1"), {-1, -1, 1000000});
        ASSERT_EQ(full.status, 2);
        ASSERT_THAT(full.err,
                    ContainsRegex("File too large\n[1-9][0-9]* of 12000 members are kept"));
    }

    void expect_refusal(const std::string &arguments, const std::string &text) const {
        const Ending ending = run(arguments);
        EXPECT_EQ(ending.status, 2) << arguments;
        EXPECT_THAT(ending.err, HasSubstr(text));
    }
};

TEST_F(Resume, AfterTwentyKills) {
    const bool plots = run("run m.ode --plot try.svg").status == 0;
    const std::string outputs =
        std::string("--out r.csv --summary s.csv") + (plots ? " --plot p.svg" : "");
    ASSERT_NO_FATAL_FAILURE(run_unbroken(outputs));
    folder.write("r.csv", "old");
    std::mt19937 random(8); // NOLINT(cert-msc32-c,cert-msc51-cpp): the same points each time
    for (int kills = 0, attempts = 0; kills < 20; attempts++) {
        ASSERT_LT(attempts, 100);
        const long before = saved("r.csv");
        // One in four is killed as it starts, and the others at some moment after a new state.
        const long target = random() % 4 == 0 ? 0 : before + 1 + static_cast<long>(random() % 300);
        Process process(folder, job(outputs + " --resume --checkpoint 0 --threads " +
                                    std::to_string(1 + kills % 2)));
        wait_until([&] { return saved("r.csv") >= target || exists("r.json"); });
        usleep(static_cast<useconds_t>(random() % (target == 0 ? 20000 : 3000)));
        process.signal_group(SIGKILL);
        const Ending ending = process.wait();
        if (folder.read("r.csv") != "old") { // it got to the end first
            EXPECT_TRUE(take_outputs() == expected) << "after " << kills << " kills";
            folder.write("r.csv", "old");
            std::filesystem::remove_all(folder.path("r.csv.unfinished"));
            continue;
        }
        ASSERT_EQ(ending.signal, SIGKILL) << ending.err;
        ASSERT_GE(saved("r.csv"), before) << "members were lost";
        std::filesystem::remove(folder.path("r.json"));
        kills++;
    }
    const std::string kept = std::to_string(saved("r.csv"));
    const Ending last = run(job(outputs + " --resume"));
    EXPECT_THAT(last.err,
                HasSubstr(kept == "0" ? "nothing to resume" : "resuming after " + kept + " of"));
    expect_as_unbroken(last);
    EXPECT_FALSE(exists("r.csv.unfinished"));
}

TEST_F(Resume, ASummaryAloneAfterCtrlC) {
    ASSERT_NO_FATAL_FAILURE(run_unbroken("--summary s.csv"));
    // Again if it got to the end first.
    for (int attempts = 0; attempts < 10 && saved("s.csv") == 0; attempts++) {
        Process process(folder, job("--summary s.csv --checkpoint 0 --threads 1"));
        wait_until([&] { return saved("s.csv") > 0 || exists("s.csv"); });
        process.signal(SIGINT);
        EXPECT_EQ(process.wait().out, "");
        take_outputs();
    }
    const Ending ending = run(job("--summary s.csv --resume"));
    EXPECT_THAT(ending.err, HasSubstr("resuming after "));
    expect_as_unbroken(ending);
    EXPECT_FALSE(has_temporary());
}

TEST_F(Resume, AfterAFullDiskUnlessTheRunChanged) {
    ASSERT_NO_FATAL_FAILURE(run_unbroken("--out r.npy"));
    ASSERT_NO_FATAL_FAILURE(fill_the_disk("--out r.npy"));
    EXPECT_FALSE(exists("r.npy"));
    const std::string again = job("--out r.npy --resume");
    const std::pair<const char *, const char *> changes[] = {
        {" --seed 1", "differs in: members."},
        {" --set x=2", "differs in: members."},
        {" --rtol 1e-5", "differs in: rtol (1e-05 in place of 1e-06)."},
        {" --atol u=1e-12", "differs in: atol by state."},
        {" --atol 1e-9", "differs in: atol for all states."},
        {" --t1 3", "differs in: t1 (3 in place of 2); saved times"},
        {" --largest-step 1", "differs in: largest step (1 in place of "},
        {" --precision single", "differs in: precision (single in place of double)"},
        {" --summary s.csv", "differs in: --summary (given in place of not given)."},
    };
    for (const auto &[flags, text] : changes) {
        expect_refusal(again + flags, text);
    }
    const std::string model = folder.read("m.ode");
    folder.write("m.ode", model + "init v=1\n");
    expect_refusal(again, "differs in: model.");

    folder.write("m.ode",
                 model + "# A comment changes nothing, nor does a default that is spelled out.\n");
    const Ending ending = run(again + " --rtol 1e-6 --method radau5");
    EXPECT_THAT(ending.err, HasSubstr("resuming after "));
    expect_as_unbroken(ending);
}

TEST_F(Resume, TheTolerancesOfStatesMustStay) {
    ASSERT_NO_FATAL_FAILURE(fill_the_disk("--out r.npy --atol u=1e-12"));
    for (const char *flags :
         {"", " --atol v=1e-12", " --atol u=1e-11", " --atol u=1e-12 --atol 1e-9"}) {
        expect_refusal(job("--out r.npy --resume") + flags, "differs in: atol by state.");
    }
    EXPECT_THAT(run(job("--out r.npy --resume --atol U=1e-12")).err, HasSubstr("resuming after "));
}

TEST_F(Resume, DamageIsNoticed) {
    ASSERT_NO_FATAL_FAILURE(run_unbroken("--out r.npy"));
    ASSERT_NO_FATAL_FAILURE(fill_the_disk("--out r.npy"));
    const std::string again = job("--out r.npy --resume");
    const std::string state = folder.read("r.npy.unfinished/state");
    std::string changed = state;
    changed[state.find("\"steps\":") + strlen("\"steps\":") + 1] ^= 1;
    for (const std::string &bytes : {changed, state.substr(0, state.size() / 2), std::string()}) {
        folder.write("r.npy.unfinished/state", bytes);
        expect_refusal(again, "the resume state is damaged");
    }
    folder.write("r.npy.unfinished/state", "contrakt-resume 2\n");
    expect_refusal(again, "has format 2");
    folder.write("r.npy.unfinished/state", state);
    std::filesystem::resize_file(folder.path("r.npy.unfinished/results.part"), 1000);
    expect_refusal(again, "cut short or changed");

    // So little work is not worth a refusal.
    const Ending anew = run(job("--out r.npy"));
    EXPECT_THAT(anew.err, HasSubstr("dropping the "));
    expect_as_unbroken(anew);
    expect_refusal("run m.ode --resume", "--resume needs a regular file");
}

// The sample is never made again: every release must read it. It has two hours of work in it.
TEST_F(Resume, AStateOfFormatOneOpens) {
    const std::string sample = read_file(SOURCE_DIR "/tests/cluster/state-1");
    std::filesystem::create_directory(folder.path("s.csv.unfinished"));
    folder.write("s.csv.unfinished/state", sample);
    expect_refusal("run m.ode --summary s.csv",
                   "holds 64 of 1000 members of an unfinished run; add --resume");
    expect_refusal("run m.ode --summary s.csv --resume", "differs in: model; ");
    expect_refusal("run m.ode --summary s.csv --resume", "rtol (1e-06 in place of 0.001)");
    EXPECT_EQ(folder.read("s.csv.unfinished/state"), sample);
}

// The state as a release would write it that has another graph for the model, and other defaults.
std::string as_of_another_release(std::string state) {
    constexpr size_t TRAILER = 17;
    state.resize(state.size() - TRAILER);
    for (size_t at = 0; (at = state.find("\"" CRK_VERSION "\"")) != std::string::npos;) {
        state.replace(at + 1, strlen(CRK_VERSION), "0.1.9");
    }
    for (const std::string fact : {R"("model":"#)", R"("max steps":")", R"("rtol":")"}) {
        state.insert(state.find(fact) + fact.size(), "1");
    }
    std::ostringstream trailer;
    trailer << std::hex << std::setfill('0') << std::setw(TRAILER - 1)
            << XXH3_64bits(state.data(), state.size()) << '\n';
    return state + trailer.str();
}

TEST_F(Resume, AnotherReleaseIsKnownByTheTextAndTheFlags) {
    const std::string begun = "run m.ode --sweep p=-3:-1:12000 --save grid --out r.npy --threads 1";
    ASSERT_EQ(run(begun, {-1, -1, 1000000}).status, 2);
    folder.write("r.npy.unfinished/state",
                 as_of_another_release(folder.read("r.npy.unfinished/state")));
    expect_refusal(begun + " --resume --rtol 1e-6", "differs in: rtol (1e-06 in place of 11e-06).");
    const std::string model = folder.read("m.ode");
    folder.write("m.ode", model + "init v=1\n");
    expect_refusal(begun + " --resume", "differs in: model.");

    folder.write("m.ode", "# A comment.\n\n" + model);
    const std::string first = std::to_string(saved("r.npy"));
    EXPECT_THAT(run(begun + " --resume --quiet", {-1, -1, 2000000}).err,
                testing::AllOf(HasSubstr("contrakt 0.1.9 left this run after " + first),
                               HasSubstr("are computed by contrakt " CRK_VERSION)));
    EXPECT_EQ(run(begun + " --resume --report r.json").status, 0);
    EXPECT_THAT(folder.read("r.json"),
                ContainsRegex("\"0.1.9\",\\s*\"first_member\": 0\\s*[}],[^}]*\"" CRK_VERSION
                              "\",\\s*\"first_member\": " +
                              first + "\\s*[}]\\s*]"));
}

TEST_F(Resume, TwoRunsCannotWriteOneFile) {
    ASSERT_EQ(mkfifo(folder.path("pipe").c_str(), 0600), 0);
    ASSERT_EQ(symlink("old.csv", folder.path("link.csv").c_str()), 0);
    // It waits for a reader of its report.
    Process first(folder, "run m.ode --out old.csv --report pipe");
    wait_until([&] { return exists("old.csv.unfinished/lock"); });
    expect_refusal("run m.ode --out link.csv", "link.csv: another run is writing it");
    const int reader = open(folder.path("pipe").c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    EXPECT_EQ(first.wait().status, 0);
    close(reader);
    EXPECT_FALSE(has_temporary());
}

TEST_F(Resume, SeventyGigabytesStreamInBoundedMemory) {
    const std::string times = " --save every:0.002 --threads 2 --out r.npy";
    expect_refusal("run m.ode --sweep w=0:1:2.2e12" + times, "not enough space");
    ASSERT_EQ(mkfifo(folder.path("r.npy").c_str(), 0600), 0);
    const int reader = open(folder.path("r.npy").c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC);
    const Launched launched(folder, "exec \"$CONTRAKT\" run m.ode --sweep w=0:1:2.2e6" + times);
    std::vector<char> block(1 << 20);
    (void)fcntl(reader, F_SETPIPE_SZ, block.size());
    long total = 0;
    wait_until([&] {
        for (ssize_t count = 0;
             total < 300000000 && (count = read(reader, block.data(), block.size())) > 0;) {
            total += count;
        }
        return total >= 300000000;
    });
    EXPECT_LT(launched.peak_memory(), 200000);
    close(reader);
}

TEST_F(Resume, SeveralProcessesFillOneKernelCache) {
    const Scratch cache;
    const ScopedVariable empty_cache("CONTRAKT_CACHE", cache.path().c_str());
    folder.write("decay.ode", "init x=1\nx'=-x\n");
    const std::string arguments = "run decay.ode --t1 1 --method tsit5 --quiet";
    std::list<Process> processes;
    for (int i = 0; i < 3; i++) {
        processes.emplace_back(folder, arguments);
    }
    for (Process &process : processes) {
        const Ending ending = process.wait();
        EXPECT_THAT(ending.out, HasSubstr("\n0,1,0.367879")) << ending.err;
    }
    EXPECT_EQ(cache.list().size(), 1);
    EXPECT_THAT(run(arguments + " --report r.json").out, HasSubstr("\n0,1,0.367879"));
    EXPECT_THAT(folder.read("r.json"), HasSubstr("\"compile_seconds\": 0.0,"));
}

std::string hex(const crk_fingerprint &hash) {
    return testing::PrintToString(hash.bytes);
}

// Each edit must show in the one fingerprint that names it.
TEST(Fingerprint, FollowsTheContentOfEachFile) {
    const Scratch folder;
    const std::string text =
        "tensors \"w.safetensors\"\nmeasured u = interpolated(\"u.csv\", \"t\", \"u\")\n"
        "vector y[0..1]\ny' = linear(\"a\", y)\nx' = u\nglobal 1 x-1 {x=0}\naux e=x\n";
    const std::array<std::array<std::string, 3>, 5> files = {{
        {"m.ode", text, std::string(text).replace(text.find("global 1"), 8, "global -1")},
        {"w.safetensors", safetensors({{"a.weight", 2, {1, 2, 3, 4}}}),
         safetensors({{"a.weight", 2, {1, 2, 3, 5}}})},
        {"u.csv", "t,u\n0,1\n20,2\n", "t,u\n0,1\n20,3\n"},
        {"m.ode", text, std::string(text).replace(text.find("aux e"), 5, "aux f")},
        {"method", "0 | 0\n1 | 1 0\n--+--\n| 1/2 1/2\n", "0 | 0\n1/2 | 1/2 0\n--+--\n| 0 1\n"},
    }};
    const auto fingerprints = [&](size_t edited) {
        for (const auto &file : files) {
            folder.write(file[0], file[1]);
        }
        if (edited < files.size()) {
            folder.write(files.at(edited)[0], files.at(edited)[2]);
        }
        crk_model *model = nullptr;
        crk_method *method = nullptr;
        if (crk_model_load(folder.path("m.ode").c_str(), &model) != CRK_OK ||
            crk_method_load(folder.path("method").c_str(), &method) != CRK_OK) {
            throw std::runtime_error(crk_error_message());
        }
        std::array<std::string, 5> hashes = {
            hex(crk_fingerprint_equations(model)), hex(crk_fingerprint_weights(model)),
            hex(crk_fingerprint_tables(model)), hex(crk_fingerprint_columns(model)),
            hex(crk_fingerprint_method(method))};
        crk_method_free(method);
        crk_model_free(model);
        return hashes;
    };
    const auto before = fingerprints(files.size());
    for (size_t edited = 0; edited < files.size(); edited++) {
        const auto after = fingerprints(edited);
        for (size_t i = 0; i < files.size(); i++) {
            EXPECT_EQ(after.at(i) != before.at(i), i == edited)
                << "edit " << edited << ", fingerprint " << i;
        }
    }
}

} // namespace
